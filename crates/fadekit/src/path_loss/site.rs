//! The models that a frequency and a site's geometry settle.

use fadekit_propagation::large_scale::path_loss::{
    Cost231Hata, Environment, FreeSpace, Ground, Hata, Lee, LeeArea, MacielBertoniXia, Okumura,
    PathLoss, Scenario, Street, Terminals, Tgn, TgnModel, Tr38901, TwoRay, WalfischBertoni,
    WalfischIkegami,
};
use serde::{Deserialize, Serialize};

use crate::error::{Result, usage};
use crate::require;

// TR 38.901's own values for its rural scenario.
const RURAL_ROOF_HEIGHT_M: f64 = 5.0;
const RURAL_STREET_WIDTH_M: f64 = 20.0;

/// A standard model, less its site.
#[derive(Clone, Copy)]
pub enum Standard {
    FreeSpace,
    TwoRay,
    Okumura(Environment),
    Hata(Environment),
    Cost231Hata(Environment),
    Lee(LeeArea),
    WalfischBertoni,
    MacielBertoniXia,
    MacielBertoniXiaSeries,
    WalfischIkegami(Environment),
    WalfischIkegamiLos,
    Tgn(TgnModel),
    Los(Scenario),
    Nlos(Scenario),
}

/// Each under its name.
pub const STANDARD: &[(&str, Standard)] = {
    use Environment::{LargeCity, MediumCity, Open, QuasiOpen, Suburban};
    &[
        ("free-space", Standard::FreeSpace),
        ("two-ray", Standard::TwoRay),
        ("okumura", Standard::Okumura(MediumCity)),
        ("okumura-suburban", Standard::Okumura(Suburban)),
        ("okumura-quasi-open", Standard::Okumura(QuasiOpen)),
        ("okumura-open", Standard::Okumura(Open)),
        ("hata", Standard::Hata(MediumCity)),
        ("hata-large-city", Standard::Hata(LargeCity)),
        ("hata-suburban", Standard::Hata(Suburban)),
        ("hata-quasi-open", Standard::Hata(QuasiOpen)),
        ("hata-open", Standard::Hata(Open)),
        ("cost231-hata", Standard::Cost231Hata(MediumCity)),
        ("cost231-hata-large-city", Standard::Cost231Hata(LargeCity)),
        ("lee-open", Standard::Lee(LeeArea::Open)),
        ("lee-suburban", Standard::Lee(LeeArea::Suburban)),
        ("lee-philadelphia", Standard::Lee(LeeArea::Philadelphia)),
        ("lee-newark", Standard::Lee(LeeArea::Newark)),
        ("lee-tokyo", Standard::Lee(LeeArea::Tokyo)),
        ("lee-new-york", Standard::Lee(LeeArea::NewYork)),
        ("walfisch-bertoni", Standard::WalfischBertoni),
        ("maciel-bertoni-xia", Standard::MacielBertoniXia),
        ("maciel-bertoni-xia-series", Standard::MacielBertoniXiaSeries),
        ("walfisch-ikegami", Standard::WalfischIkegami(MediumCity)),
        ("walfisch-ikegami-large-city", Standard::WalfischIkegami(LargeCity)),
        ("walfisch-ikegami-los", Standard::WalfischIkegamiLos),
        ("tgn-a", Standard::Tgn(TgnModel::A)),
        ("tgn-b", Standard::Tgn(TgnModel::B)),
        ("tgn-c", Standard::Tgn(TgnModel::C)),
        ("tgn-d", Standard::Tgn(TgnModel::D)),
        ("tgn-e", Standard::Tgn(TgnModel::E)),
        ("tgn-f", Standard::Tgn(TgnModel::F)),
        ("rma-los", Standard::Los(Scenario::Rma)),
        ("rma-nlos", Standard::Nlos(Scenario::Rma)),
        ("uma-los", Standard::Los(Scenario::Uma)),
        ("uma-nlos", Standard::Nlos(Scenario::Uma)),
        ("umi-los", Standard::Los(Scenario::Umi)),
        ("umi-nlos", Standard::Nlos(Scenario::Umi)),
        ("inh-los", Standard::Los(Scenario::InhMixed)),
        ("inh-nlos", Standard::Nlos(Scenario::InhMixed)),
        ("inh-open-los", Standard::Los(Scenario::InhOpen)),
        ("inh-open-nlos", Standard::Nlos(Scenario::InhOpen)),
    ]
};

impl Standard {
    /// Whether it competes on a drive test. The series costs too much at each of many readings,
    /// and differs only near roof level. The open office has the mixed one's loss.
    pub fn is_ranked(self) -> bool {
        !matches!(
            self,
            Self::MacielBertoniXiaSeries
                | Self::Los(Scenario::InhOpen)
                | Self::Nlos(Scenario::InhOpen)
        )
    }

    pub(super) fn uses_base_height(self) -> bool {
        !matches!(self, Self::FreeSpace | Self::Tgn(_))
    }

    pub(super) fn uses_rows_of_buildings(self) -> bool {
        matches!(
            self,
            Self::WalfischBertoni
                | Self::MacielBertoniXia
                | Self::MacielBertoniXiaSeries
                | Self::WalfischIkegami(_)
        )
    }

    pub(super) fn uses_roofs_and_streets(self) -> bool {
        self.uses_rows_of_buildings()
            || matches!(self, Self::Los(Scenario::Rma) | Self::Nlos(Scenario::Rma))
    }

    pub fn at(self, site: &Site) -> Result<Box<dyn PathLoss>> {
        let link = || site.terminals(None);
        Ok(match self {
            Self::FreeSpace => Box::new(FreeSpace::new(site.frequency()?)?),
            Self::TwoRay => Box::new(TwoRay::new(link()?, Ground::Coefficient((-1.0).into()))?),
            Self::Okumura(area) => Box::new(Okumura::new(link()?, area)),
            Self::Hata(area) => Box::new(Hata::new(link()?, area)),
            Self::Cost231Hata(area) => Box::new(Cost231Hata::new(link()?, area)),
            Self::Lee(area) => Box::new(Lee::new(link()?, area)),
            Self::WalfischBertoni => Box::new(WalfischBertoni::new(link()?, site.street()?)?),
            Self::MacielBertoniXia => Box::new(MacielBertoniXia::new(link()?, site.street()?)?),
            Self::MacielBertoniXiaSeries => {
                Box::new(MacielBertoniXia::new(link()?, site.street()?)?.with_series())
            }
            Self::WalfischIkegami(area) => {
                Box::new(WalfischIkegami::new(link()?, site.street()?, area)?)
            }
            Self::WalfischIkegamiLos => Box::new(WalfischIkegami::line_of_sight(link()?)),
            Self::Tgn(model) => Box::new(Tgn::new(model, site.frequency()?)?),
            Self::Los(scenario) => Box::new(site.tr38901(scenario, true)?),
            Self::Nlos(scenario) => Box::new(site.tr38901(scenario, false)?),
        })
    }

    /// The same model, if it is a scenario of TR 38.901, which tells more than a loss.
    pub(super) fn scenario_at(self, site: &Site) -> Result<Option<Tr38901>> {
        match self {
            Self::Los(scenario) => site.tr38901(scenario, true).map(Some),
            Self::Nlos(scenario) => site.tr38901(scenario, false).map(Some),
            _ => Ok(None),
        }
    }
}

/// The frequency and geometry that the standard path loss models draw on, all positive.
/// [`PathLossParameters`](crate::options::PathLossParameters) has an example.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Site {
    /// The carrier frequency.
    pub carrier_hz: Option<f64>,
    /// The height of the base antenna; a scenario of TR 38.901 has its own by default.
    pub base_height_m: Option<f64>,
    /// The height of the mobile antenna; by default 1.5.
    pub mobile_height_m: f64,
    /// The height of the buildings; for RMa by default 5.
    pub roof_height_m: Option<f64>,
    /// From one row of buildings to the next.
    pub building_spacing_m: Option<f64>,
    /// The width of the streets; by default half the spacing, and for RMa 20.
    pub street_width_m: Option<f64>,
    /// The angle between the street and the path, from 0 to 90; by default 90.
    pub street_angle_deg: f64,
}

impl Default for Site {
    fn default() -> Self {
        Self {
            carrier_hz: None,
            base_height_m: None,
            mobile_height_m: 1.5,
            roof_height_m: None,
            building_spacing_m: None,
            street_width_m: None,
            street_angle_deg: 90.0,
        }
    }
}

pub(super) fn needed<T>(flag: &str, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| usage(format!("this model needs {flag}")))
}

impl Site {
    pub(crate) fn check(&self) -> Result<()> {
        require::positive("--carrier-hz", self.carrier_hz)?;
        require::positive("--base-height-m", self.base_height_m)?;
        require::positive("--mobile-height-m", [self.mobile_height_m])?;
        require::positive("--roof-height-m", self.roof_height_m)?;
        require::positive("--building-spacing-m", self.building_spacing_m)?;
        require::positive("--street-width-m", self.street_width_m)?;
        require::non_negative("--street-angle-deg", [self.street_angle_deg])
    }

    pub(super) fn frequency(&self) -> Result<f64> {
        needed("--carrier-hz", self.carrier_hz)
    }

    fn terminals(&self, usual_base_m: Option<f64>) -> Result<Terminals> {
        let frequency = self.frequency()?;
        let base_m = needed("--base-height-m", self.base_height_m.or(usual_base_m))?;
        Ok(Terminals::new(frequency, base_m, self.mobile_height_m)?)
    }

    fn street(&self) -> Result<Street> {
        let roof_m = needed("--roof-height-m", self.roof_height_m)?;
        let spacing_m = needed("--building-spacing-m", self.building_spacing_m)?;
        let mut street = Street::new(roof_m, spacing_m)?;
        if let Some(width_m) = self.street_width_m {
            street = street.with_width(width_m)?;
        }
        Ok(street.with_angle(self.street_angle_deg.to_radians())?)
    }

    fn tr38901(&self, scenario: Scenario, line_of_sight: bool) -> Result<Tr38901> {
        let terminals = self.terminals(Some(scenario.base_height()))?;
        let roof_m = self.roof_height_m.unwrap_or(RURAL_ROOF_HEIGHT_M);
        let width_m = self.street_width_m.unwrap_or(RURAL_STREET_WIDTH_M);
        Ok(Tr38901::new(scenario, terminals, line_of_sight).with_buildings(roof_m, width_m)?)
    }
}

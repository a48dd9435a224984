//! Path loss models by name, and the flags that they draw on.

use anyhow::{Result, bail};
use fadekit_propagation::large_scale::path_loss::*;

use crate::flags::{self, Sweep, usage};
use crate::run::Run;

/// The models that a frequency and a site's geometry settle.
pub const STANDARD: [&str; 39] = [
    "free-space",
    "two-ray",
    "okumura",
    "okumura-suburban",
    "okumura-quasi-open",
    "okumura-open",
    "hata",
    "hata-large-city",
    "hata-suburban",
    "hata-quasi-open",
    "hata-open",
    "cost231-hata",
    "cost231-hata-large-city",
    "lee-open",
    "lee-suburban",
    "lee-philadelphia",
    "lee-newark",
    "lee-tokyo",
    "lee-new-york",
    "walfisch-bertoni",
    "maciel-bertoni-xia",
    "maciel-bertoni-xia-series",
    "walfisch-ikegami",
    "walfisch-ikegami-large-city",
    "walfisch-ikegami-los",
    "tgn-a",
    "tgn-b",
    "tgn-c",
    "tgn-d",
    "tgn-e",
    "tgn-f",
    "rma-los",
    "rma-nlos",
    "uma-los",
    "uma-nlos",
    "umi-los",
    "umi-nlos",
    "inh-los",
    "inh-nlos",
];

const OTHERS: [&str; 5] =
    ["inh-open-los", "inh-open-nlos", "log-distance", "piecewise", "knife-edge"];

#[derive(clap::Args)]
#[command(next_help_heading = "Site")]
pub struct SiteFlags {
    /// The carrier frequency
    #[arg(long, value_name = "F", value_parser = flags::positive)]
    pub carrier_hz: Option<f64>,
    /// Height of the base antenna [default: that of a TR 38.901 scenario]
    #[arg(long, value_name = "H", value_parser = flags::positive)]
    base_height_m: Option<f64>,
    /// Height of the mobile antenna
    #[arg(long, value_name = "H", default_value = "1.5", value_parser = flags::positive)]
    mobile_height_m: f64,
    /// Height of the buildings [default for RMa: 5]
    #[arg(long, value_name = "H", value_parser = flags::positive)]
    roof_height_m: Option<f64>,
    /// From one row of buildings to the next
    #[arg(long, value_name = "B", value_parser = flags::positive)]
    building_spacing_m: Option<f64>,
    /// Width of the streets [default: half the spacing; for RMa 20]
    #[arg(long, value_name = "W", value_parser = flags::positive)]
    street_width_m: Option<f64>,
    /// Angle between the street and the path
    #[arg(long, value_name = "A", default_value = "90", value_parser = flags::non_negative)]
    street_angle_deg: f64,
}

fn needed<T>(value: Option<T>, flag: &str) -> Result<T> {
    value.ok_or_else(|| usage(format!("this model needs {flag}")))
}

pub fn tgn_model(name: &str) -> Option<TgnModel> {
    let models = [TgnModel::A, TgnModel::B, TgnModel::C, TgnModel::D, TgnModel::E, TgnModel::F];
    ["tgn-a", "tgn-b", "tgn-c", "tgn-d", "tgn-e", "tgn-f"]
        .into_iter()
        .zip(models)
        .find(|(each, _)| *each == name)
        .map(|found| found.1)
}

impl SiteFlags {
    fn frequency(&self) -> Result<f64> {
        needed(self.carrier_hz, "--carrier-hz")
    }

    fn link(&self, usual_base: Option<f64>) -> Result<Terminals> {
        Ok(Terminals::new(
            self.frequency()?,
            needed(self.base_height_m.or(usual_base), "--base-height-m")?,
            self.mobile_height_m,
        )?)
    }

    fn street(&self) -> Result<Street> {
        let street = Street::new(
            needed(self.roof_height_m, "--roof-height-m")?,
            needed(self.building_spacing_m, "--building-spacing-m")?,
        )?;
        Ok(self
            .street_width_m
            .map_or(Ok(street), |width| street.with_width(width))?
            .with_angle(self.street_angle_deg.to_radians())?)
    }

    pub fn tr38901(&self, name: &str) -> Result<Option<Tr38901>> {
        let (scenario, sight) = name.rsplit_once('-').unwrap_or_default();
        let scenario = match scenario {
            "rma" => Scenario::Rma,
            "uma" => Scenario::Uma,
            "umi" => Scenario::Umi,
            "inh" => Scenario::InhMixed,
            "inh-open" => Scenario::InhOpen,
            _ => return Ok(None),
        };
        let model =
            Tr38901::new(scenario, self.link(Some(scenario.base_height()))?, sight == "los");
        Ok(Some(model.with_buildings(
            self.roof_height_m.unwrap_or(5.0),
            self.street_width_m.unwrap_or(20.0),
        )?))
    }

    /// One of the [`STANDARD`] models.
    pub fn standard(&self, name: &str) -> Result<Box<dyn PathLoss>> {
        if let Some(model) = self.tr38901(name)? {
            return Ok(Box::new(model));
        }
        if let Some(model) = tgn_model(name) {
            return Ok(Box::new(Tgn::new(model, self.frequency()?)?));
        }
        let areas = [
            ("-large-city", Environment::LargeCity),
            ("-suburban", Environment::Suburban),
            ("-quasi-open", Environment::QuasiOpen),
            ("-open", Environment::Open),
        ];
        let in_area =
            areas.into_iter().find_map(|(suffix, area)| Some((name.strip_suffix(suffix)?, area)));
        let (family, area) = in_area
            .filter(|(family, _)| *family != "lee")
            .unwrap_or((name, Environment::MediumCity));
        let link = || self.link(None);
        Ok(match family {
            "free-space" => Box::new(FreeSpace::new(self.frequency()?)?),
            "two-ray" => Box::new(TwoRay::new(link()?, Ground::Coefficient((-1.0).into()))?),
            "okumura" => Box::new(Okumura::new(link()?, area)),
            "hata" => Box::new(Hata::new(link()?, area)),
            "cost231-hata" => Box::new(Cost231Hata::new(link()?, area)),
            "lee-open" => Box::new(Lee::new(link()?, LeeArea::Open)),
            "lee-suburban" => Box::new(Lee::new(link()?, LeeArea::Suburban)),
            "lee-philadelphia" => Box::new(Lee::new(link()?, LeeArea::Philadelphia)),
            "lee-newark" => Box::new(Lee::new(link()?, LeeArea::Newark)),
            "lee-tokyo" => Box::new(Lee::new(link()?, LeeArea::Tokyo)),
            "lee-new-york" => Box::new(Lee::new(link()?, LeeArea::NewYork)),
            "walfisch-bertoni" => Box::new(WalfischBertoni::new(link()?, self.street()?)?),
            "maciel-bertoni-xia" => Box::new(MacielBertoniXia::new(link()?, self.street()?)?),
            "maciel-bertoni-xia-series" => {
                Box::new(MacielBertoniXia::new(link()?, self.street()?)?.with_series())
            }
            "walfisch-ikegami" => Box::new(WalfischIkegami::new(link()?, self.street()?, area)?),
            "walfisch-ikegami-los" => Box::new(WalfischIkegami::line_of_sight(link()?)),
            _ => bail!("'{name}' is not a path loss model"),
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Path loss model")]
pub struct PathLossFlags {
    /// The model
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = clap::builder::PossibleValuesParser::new(STANDARD.into_iter().chain(OTHERS)))]
    model: Option<String>,
    /// Use the model outside its range of validity
    #[arg(long, requires = "model")]
    extrapolate: bool,
    /// The loss at 1 m [default: that of free space]
    #[arg(long, value_name = "L", value_parser = flags::finite, allow_hyphen_values = true)]
    intercept_db: Option<f64>,
    /// The path loss exponent; for piecewise, one for each stretch
    #[arg(long, value_name = "N", value_parser = flags::sweep(flags::positive))]
    exponent: Option<Sweep>,
    /// Where the stretches of piecewise meet
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::positive))]
    breakpoints_m: Option<Sweep>,
    /// An exponential tail from the last breakpoint on
    #[arg(long, value_name = "A", value_parser = flags::non_negative)]
    tail_db_per_m: Option<f64>,
    /// From the base to the knife edge
    #[arg(long, value_name = "D", value_parser = flags::positive)]
    edge_distance_m: Option<f64>,
    /// Height of the knife edge above the direct line
    #[arg(long, value_name = "H", value_parser = flags::finite, allow_hyphen_values = true)]
    edge_height_m: Option<f64>,
    #[command(flatten)]
    pub site: SiteFlags,
}

impl PathLossFlags {
    pub fn name(&self) -> Option<String> {
        self.model.as_deref().map(str::to_lowercase)
    }

    /// The one exponent that the closed forms take.
    pub fn exponent(&self) -> Result<f64> {
        if let Some(name) = self.name().filter(|name| name != "log-distance") {
            return Err(usage(format!(
                "{name} has no single exponent; it takes --max-loss-db, and --interferers-db for the interference"
            )));
        }
        match self.exponent.as_ref().map(|list| &list.0[..]) {
            Some(&[exponent]) => Ok(exponent),
            _ => Err(usage("give one --exponent, or --model with --max-loss-db")),
        }
    }

    pub fn build(&self, run: &mut Run) -> Result<Box<dyn PathLoss>> {
        let name = self.name().ok_or_else(|| usage("give --model; --help lists the names"))?;
        let is = |families: &[&str]| families.iter().any(|family| name.starts_with(family));
        let (site, street) = (&self.site, is(&["walfisch", "maciel"]) && !name.ends_with("los"));
        for (flag, given, used) in [
            ("--tail-db-per-m", self.tail_db_per_m, is(&["log-distance", "piecewise"])),
            ("--edge-distance-m", self.edge_distance_m, is(&["knife-edge"])),
            ("--edge-height-m", self.edge_height_m, is(&["knife-edge"])),
            (
                "--base-height-m",
                site.base_height_m,
                !is(&["log-distance", "piecewise", "knife-edge", "free-space", "tgn"]),
            ),
            ("--roof-height-m", site.roof_height_m, street || is(&["rma"])),
            ("--street-width-m", site.street_width_m, street || is(&["rma"])),
            ("--building-spacing-m", site.building_spacing_m, street),
        ] {
            if given.is_some() && !used {
                run.warn(format!("{name} does not use {flag}"));
            }
        }
        let model: Box<dyn PathLoss> = match name.as_str() {
            "log-distance" | "piecewise" => Box::new(self.piecewise().map_err(usage)?),
            _ if self.intercept_db.is_some()
                || self.exponent.is_some()
                || self.breakpoints_m.is_some() =>
            {
                return Err(usage(format!("{name} has its own intercept and slopes")));
            }
            "knife-edge" => {
                let (distance, height) = (
                    needed(self.edge_distance_m, "--edge-distance-m")?,
                    needed(self.edge_height_m, "--edge-height-m")?,
                );
                Box::new(KnifeEdge::new(self.site.frequency()?, distance, height)?)
            }
            _ => self.site.standard(&name).map_err(usage)?,
        };
        Ok(if self.extrapolate { Box::new(Extrapolated(model)) } else { model })
    }

    fn piecewise(&self) -> Result<Piecewise> {
        let intercept_db = match self.intercept_db {
            Some(loss) => loss,
            None => {
                FreeSpace::new(needed(self.site.carrier_hz, "--intercept-db or --carrier-hz")?)?
                    .formula_db(1.0)?
            }
        };
        let exponents = &needed(self.exponent.as_ref(), "--exponent")?.0;
        let breakpoints = self.breakpoints_m.as_ref().map_or(&[][..], |list| &list.0);
        if breakpoints.len() + 1 != exponents.len() + usize::from(self.tail_db_per_m.is_some()) {
            bail!("give one breakpoint between every two exponents, and one before the tail");
        }
        let first = Piecewise::from(LogDistance::new(intercept_db, exponents[0])?);
        let model = breakpoints
            .iter()
            .zip(&exponents[1..])
            .try_fold(first, |model, (&at, &exponent)| model.then_slope(at, exponent))?;
        Ok(match self.tail_db_per_m.zip(breakpoints.last()) {
            Some((tail, &at)) => model.then_exponential(at, tail)?,
            None => model,
        })
    }
}

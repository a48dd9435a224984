//! A path loss model from its name and parameters.

use fadekit_propagation::large_scale::path_loss::{
    Extrapolated, FreeSpace, KnifeEdge, LogDistance, PathLoss, Piecewise, Tr38901,
};
use serde::{Deserialize, Serialize};

use super::site::{STANDARD, Site, Standard, needed};
use crate::error::{Result, ensure_usage, usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::plausible::{self, Frequency};
use crate::require;
use crate::text::joined;

#[derive(Clone, Copy)]
enum Family {
    Standard(Standard),
    Slopes,
    KnifeEdge,
}

fn families() -> impl Iterator<Item = (&'static str, Family)> {
    let standard = STANDARD.iter().map(|&(name, model)| (name, Family::Standard(model)));
    standard.chain([
        ("log-distance", Family::Slopes),
        ("piecewise", Family::Slopes),
        ("knife-edge", Family::KnifeEdge),
    ])
}

/// A path loss model by name, and what fills it in.
///
/// ```
/// let mut hata = fadekit::options::PathLossParameters::default();
/// hata.model = Some("hata".into());
/// hata.site.carrier_hz = Some(900e6);
/// hata.site.base_height_m = Some(30.0);
/// // 69.55 + 26.16 log 900 − 13.82 log 30 − 0.016, at 1 km.
/// assert!((hata.build()?.loss_db(1000.0)? - 126.40).abs() < 0.01);
/// # Ok::<(), fadekit::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PathLossParameters {
    /// One of the [`names`](Self::names), in any letter case.
    pub model: Option<String>,
    /// Use the model outside its range of validity.
    pub extrapolate: bool,
    /// For `log-distance` and `piecewise`, the loss at 1 m; by default that of free space.
    pub intercept_db: Option<f64>,
    /// Their positive exponent n, one for each stretch: the loss grows by 10n dB a decade.
    pub exponent: Vec<f64>,
    /// Where the stretches meet.
    pub breakpoints_m: Vec<f64>,
    /// An exponential tail from the last breakpoint on.
    pub tail_db_per_m: Option<f64>,
    /// From the base to the `knife-edge`.
    pub edge_distance_m: Option<f64>,
    /// The height of that edge above the direct line.
    pub edge_height_m: Option<f64>,
    /// The frequency and geometry.
    pub site: Site,
}

impl PathLossParameters {
    /// The name of every model.
    pub fn names() -> Vec<&'static str> {
        families().map(|(name, _)| name).collect()
    }

    /// The model. It ignores a height or a length that it has no use for; a job gives notice of that.
    pub fn build(&self) -> Result<Box<dyn PathLoss>> {
        self.check()?;
        let (name, family) = self.family()?;
        let has_slopes = self.intercept_db.is_some()
            || !self.exponent.is_empty()
            || !self.breakpoints_m.is_empty();
        let model: Box<dyn PathLoss> = match family {
            Family::Slopes => Box::new(self.piecewise().map_err(usage)?),
            _ if has_slopes => {
                return Err(usage(format!("{name} has its own intercept and slopes")));
            }
            Family::KnifeEdge => {
                let distance_m = needed("--edge-distance-m", self.edge_distance_m)?;
                let height_m = needed("--edge-height-m", self.edge_height_m)?;
                Box::new(KnifeEdge::new(self.site.frequency()?, distance_m, height_m)?)
            }
            Family::Standard(model) => model.at(&self.site).map_err(usage)?,
        };
        Ok(if self.extrapolate { Box::new(Extrapolated(model)) } else { model })
    }

    /// The model, with a notice for each parameter that it does not use.
    pub(crate) fn build_in(&self, job: &mut Job) -> Result<Box<dyn PathLoss>> {
        plausible::frequency(Frequency::Carrier, self.site.carrier_hz, job);
        let (name, family) = self.family()?;
        let uses =
            |what: fn(Standard) -> bool| matches!(family, Family::Standard(model) if what(model));
        let is_edge = matches!(family, Family::KnifeEdge);
        let site = &self.site;
        for (flag, value, is_used) in [
            ("--tail-db-per-m", self.tail_db_per_m, matches!(family, Family::Slopes)),
            ("--edge-distance-m", self.edge_distance_m, is_edge),
            ("--edge-height-m", self.edge_height_m, is_edge),
            ("--base-height-m", site.base_height_m, uses(Standard::uses_base_height)),
            ("--roof-height-m", site.roof_height_m, uses(Standard::uses_roofs_and_streets)),
            ("--street-width-m", site.street_width_m, uses(Standard::uses_roofs_and_streets)),
            (
                "--building-spacing-m",
                site.building_spacing_m,
                uses(Standard::uses_rows_of_buildings),
            ),
        ] {
            if value.is_some() && !is_used {
                job.notice(NoticeCode::UnusedOption, format!("{name} does not use {flag}"));
            }
        }
        self.build()
    }

    pub(crate) fn check(&self) -> Result<()> {
        require::needs(("--extrapolate", self.extrapolate), ("--model", self.model.is_some()))?;
        require::finite("--intercept-db", self.intercept_db)?;
        require::positive("--exponent", &self.exponent)?;
        require::positive("--breakpoints-m", &self.breakpoints_m)?;
        require::non_negative("--tail-db-per-m", self.tail_db_per_m)?;
        require::positive("--edge-distance-m", self.edge_distance_m)?;
        require::finite("--edge-height-m", self.edge_height_m)?;
        self.site.check()
    }

    pub(crate) fn name(&self) -> Result<&'static str> {
        self.family().map(|(name, _)| name)
    }

    /// The model again, if it is a scenario of TR 38.901.
    pub(crate) fn scenario(&self) -> Result<Option<Tr38901>> {
        match self.family()? {
            (_, Family::Standard(model)) => model.scenario_at(&self.site),
            _ => Ok(None),
        }
    }

    /// The one exponent that the closed forms of coverage take.
    pub(crate) fn single_exponent(&self) -> Result<f64> {
        if self.model.is_some() {
            let name = self.name()?;
            ensure_usage!(
                name == "log-distance",
                "{name} has no single exponent; it takes --max-loss-db, \
                 and --interferers-db for the interference"
            );
        }
        match self.exponent[..] {
            [exponent] => Ok(exponent),
            _ => Err(usage("give one --exponent, or --model with --max-loss-db")),
        }
    }

    fn family(&self) -> Result<(&'static str, Family)> {
        let Some(given) = &self.model else {
            return Err(usage("give --model; --help lists the names"));
        };
        families().find(|(name, _)| name.eq_ignore_ascii_case(given)).ok_or_else(|| {
            let names = joined(Self::names(), ", ");
            usage(format!("'{given}' is not one of the path loss models {names}"))
        })
    }

    fn piecewise(&self) -> Result<Piecewise> {
        let intercept_db = match self.intercept_db {
            Some(loss_db) => loss_db,
            None => {
                let frequency = needed("--intercept-db or --carrier-hz", self.site.carrier_hz)?;
                FreeSpace::new(frequency)?.formula_db(1.0)?
            }
        };
        let (&first, later) = needed("--exponent", self.exponent.split_first())?;
        ensure_usage!(
            self.breakpoints_m.len() == later.len() + usize::from(self.tail_db_per_m.is_some()),
            "give one breakpoint between every two exponents, and one before the tail"
        );
        let mut model = Piecewise::from(LogDistance::new(intercept_db, first)?);
        for (&from_m, &exponent) in self.breakpoints_m.iter().zip(later) {
            model = model.then_slope(from_m, exponent)?;
        }
        if let (Some(db_per_m), Some(&from_m)) = (self.tail_db_per_m, self.breakpoints_m.last()) {
            model = model.then_exponential(from_m, db_per_m)?;
        }
        Ok(model)
    }
}

//! Reliability, cell radius, fade margin and interference outage under shadowing.

mod options;
mod plots;

use fadekit_core_math::Draws;
use fadekit_propagation::amplitude::LogNormal;
use fadekit_propagation::large_scale::coverage::{
    Cell, Interference, area_reliability, edge_reliability_for_area, fade_margin_db,
};
pub use options::CoverageOptions;
use serde::Serialize;

use crate::error::Result;
use crate::job::Job;
use crate::outcome::Outcome;
use crate::report::{Plot, Table};
use crate::require;
use crate::text::significant;

/// They give an outage of 1 % to about 2 % of itself.
const DRAWS: u64 = 200_000;

/// The result of [`coverage`]. JSON leaves out what was not asked for.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// With a link budget, the cell's radius.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius_m: Option<f64>,
    /// The probability that the level at the cell's edge is enough.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edge_reliability: Option<f64>,
    /// The share of the cell's area in which it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area_reliability: Option<f64>,
    /// How far the median level at the edge is above what is needed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fade_margin_db: Option<f64>,
    /// The probability of falling short of the threshold, with the interferers' sum as log-normal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interference_outage: Option<f64>,
    /// The same from 200,000 draws.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulated_outage: Option<f64>,
    /// The standard error of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub standard_error: Option<f64>,
    /// The seed of those draws.
    pub seed: u64,
}

/// Reliability, cell radius, fade margin and interference outage under log-normal shadowing:
/// `fadekit coverage`.
///
/// ```
/// let mut options = fadekit::options::CoverageOptions::default();
/// options.sigma_db = Some(8.0);
/// options.edge_reliability = Some(0.9);
/// options.path_loss.exponent = vec![4.0];
/// let coverage = fadekit::coverage(&options)?;
/// // σ Q⁻¹(0.1)
/// assert!((coverage.fade_margin_db.unwrap() - 8.0 * 1.281_55).abs() < 1e-3);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn coverage(options: &CoverageOptions) -> Result<Outcome<Coverage>> {
    options.check()?;
    let sigma_db = require::given("--sigma-db", options.sigma_db)?;
    Job::run(&options.reporting, |job| {
        let mut plan = Plan {
            options,
            sigma_db,
            found: Coverage { seed: options.seed, ..Coverage::default() },
            plots: job.wants_plots().then(Vec::new),
        };
        if let Some(max_loss_db) = options.max_loss_db {
            plan.with_budget(max_loss_db, job)?;
        } else if options.edge_reliability.or(options.area_reliability).is_some() {
            plan.with_single_slope()?;
        }
        if let Some(threshold_db) = options.threshold_db {
            plan.with_interference(threshold_db)?;
        }
        job.report.set_title(format!("Coverage under {sigma_db} dB of shadowing"));
        job.report.table(table(&plan.found));
        job.plots("Curves", || Ok(plan.plots.unwrap_or_default()))?;
        Ok(plan.found)
    })
}

/// The figures and plots so far.
struct Plan<'a> {
    options: &'a CoverageOptions,
    sigma_db: f64,
    found: Coverage,
    /// `None` if none are wanted.
    plots: Option<Vec<Plot>>,
}

impl Plan<'_> {
    fn plot(&mut self, make: impl FnOnce() -> Plot) {
        if let Some(plots) = &mut self.plots {
            plots.push(make());
        }
    }

    fn with_single_slope(&mut self) -> Result<()> {
        let sigma_db = self.sigma_db;
        let exponent = self.options.path_loss.single_exponent()?;
        let edge = match self.options.area_reliability {
            Some(area) => edge_reliability_for_area(area, exponent, sigma_db)?,
            None => require::given("--edge-reliability", self.options.edge_reliability)?,
        };
        self.found.edge_reliability = Some(edge);
        self.found.area_reliability = Some(area_reliability(edge, exponent, sigma_db)?);
        self.found.fade_margin_db = Some(fade_margin_db(edge, sigma_db)?);
        self.plot(|| plots::area_against_edge(exponent, sigma_db));
        Ok(())
    }

    fn with_budget(&mut self, max_loss_db: f64, job: &mut Job) -> Result<()> {
        let model = self.options.path_loss.build_in(job)?;
        let cell = Cell::new(&model, self.sigma_db, max_loss_db)?;
        let radius_m = match (self.options.edge_reliability, self.options.area_reliability) {
            (Some(edge), _) => cell.radius_for_edge(edge)?,
            (_, Some(area)) => cell.radius_for_area(area)?,
            _ => require::given("--radius-m", self.options.radius_m)?,
        };
        self.found.radius_m = Some(radius_m);
        self.found.edge_reliability = Some(1.0 - cell.outage(radius_m)?);
        self.found.area_reliability = Some(cell.area_reliability(radius_m)?);
        self.found.fade_margin_db = Some(max_loss_db - model.loss_db(radius_m)?);
        self.plot(|| plots::against_radius(&cell, radius_m));
        Ok(())
    }

    fn with_interference(&mut self, threshold_db: f64) -> Result<()> {
        let CoverageOptions { reuse_ratio, interferers_db, path_loss, seed, .. } = self.options;
        let interference = match *reuse_ratio {
            Some(ratio) => {
                Interference::hexagonal(ratio, path_loss.single_exponent()?, self.sigma_db)?
            }
            None => {
                let level = |&median_db: &f64| LogNormal::from_median(median_db, self.sigma_db);
                let interferers: fadekit_core_math::Result<Vec<_>> =
                    interferers_db.iter().map(level).collect();
                Interference::new(level(&0.0)?, &interferers?)?
            }
        };
        let simulated =
            interference.simulated_outage(threshold_db, Draws::new(DRAWS).with_seed(*seed))?;
        self.found.interference_outage = Some(interference.outage(threshold_db)?);
        self.found.simulated_outage = Some(simulated.mean);
        self.found.standard_error = simulated.standard_error();
        self.plot(|| plots::against_threshold(&interference, threshold_db, simulated.mean));
        Ok(())
    }
}

fn table(found: &Coverage) -> Table {
    let mut table = Table::new(["figure", "value"]);
    for (label, value) in [
        ("cell radius (m)", found.radius_m),
        ("edge reliability", found.edge_reliability),
        ("area reliability", found.area_reliability),
        ("fade margin (dB)", found.fade_margin_db),
        ("interference outage, by moment matching", found.interference_outage),
        ("interference outage, simulated", found.simulated_outage),
        ("its standard error", found.standard_error),
    ] {
        if let Some(value) = value {
            table.row([label.into(), significant(value, 5)]);
        }
    }
    table
}

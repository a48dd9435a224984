//! The options of coverage.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure_usage};
use crate::path_loss::PathLossParameters;
use crate::reporting::Reporting;
use crate::require;

/// The options of [`coverage`](crate::coverage), which has an example. Give one goal (a reliability
/// or a radius), or a threshold with its interferers, or both.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CoverageOptions {
    /// The positive standard deviation of the shadowing. It is required.
    pub sigma_db: Option<f64>,
    /// The wanted reliability at the cell's edge, strictly between 0 and 1.
    pub edge_reliability: Option<f64>,
    /// The wanted reliability over the cell's area, likewise.
    pub area_reliability: Option<f64>,
    /// The cell's radius, whose reliability is wanted. It needs the link budget.
    pub radius_m: Option<f64>,
    /// The link budget: transmit power and gains less the sensitivity. It needs a model.
    pub max_loss_db: Option<f64>,
    /// D/R of the six co-channel cells of a hexagonal grid.
    pub reuse_ratio: Option<f64>,
    /// Or the median levels of the interferers against the wanted signal.
    pub interferers_db: Vec<f64>,
    /// The signal-to-interference ratio that the link needs.
    pub threshold_db: Option<f64>,
    /// A model, or without a link budget just one exponent.
    pub path_loss: PathLossParameters,
    /// The seed of the simulated interference.
    pub seed: u64,
    /// How to report.
    pub reporting: Reporting,
}

impl CoverageOptions {
    pub(super) fn check(&self) -> Result<()> {
        require::positive("--sigma-db", self.sigma_db)?;
        require::probability("--edge-reliability", self.edge_reliability)?;
        require::probability("--area-reliability", self.area_reliability)?;
        require::positive("--radius-m", self.radius_m)?;
        require::finite("--max-loss-db", self.max_loss_db)?;
        require::positive("--reuse-ratio", self.reuse_ratio)?;
        require::finite("--interferers-db", &self.interferers_db)?;
        require::finite("--threshold-db", self.threshold_db)?;
        self.path_loss.check()?;

        let edge = ("--edge-reliability", self.edge_reliability.is_some());
        let area = ("--area-reliability", self.area_reliability.is_some());
        let radius = ("--radius-m", self.radius_m.is_some());
        let budget = ("--max-loss-db", self.max_loss_db.is_some());
        let has_goal = self.edge_reliability.or(self.area_reliability).or(self.radius_m).is_some();
        require::at_most_one(&[edge, area, radius])?;
        require::needs(radius, budget)?;
        require::needs(budget, ("--model", self.path_loss.model.is_some()))?;
        require::needs(budget, ("--edge-reliability, --area-reliability or --radius-m", has_goal))?;

        let grid = ("--reuse-ratio", self.reuse_ratio.is_some());
        let levels = ("--interferers-db", !self.interferers_db.is_empty());
        let threshold = ("--threshold-db", self.threshold_db.is_some());
        let has_interferers = self.reuse_ratio.is_some() || !self.interferers_db.is_empty();
        require::at_most_one(&[grid, levels])?;
        require::together(threshold, ("--reuse-ratio or --interferers-db", has_interferers))?;
        ensure_usage!(
            has_goal || has_interferers,
            "give --edge-reliability, --area-reliability, --radius-m or --threshold-db"
        );
        Ok(())
    }
}

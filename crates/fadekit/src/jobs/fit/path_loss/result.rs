//! The fit of a drive test.

use serde::Serialize;

use crate::input::{Group, group_table};
use crate::report::Table;
use crate::text::{joined, optional};

/// The result of [`fit_path_loss`](crate::fit_path_loss). Intervals are [low, high], and take the
/// readings as independent.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PathLossFit {
    /// The table.
    pub source: String,
    /// The readings in use, lost ones included.
    pub points: usize,
    /// The rows that were left out.
    pub skipped: usize,
    /// The readings that were lost.
    pub censored: usize,
    /// The exponent n of the nearest stretch, in L = L₁ + 10n log₁₀ d.
    pub exponent: f64,
    /// The loss L₁ at 1 m.
    pub intercept_db: f64,
    /// The standard deviation around the fit.
    pub sigma_db: f64,
    /// The level of the intervals.
    pub confidence: f64,
    /// Of the exponent.
    pub exponent_interval: [f64; 2],
    /// Of the intercept.
    pub intercept_interval_db: [f64; 2],
    /// Every stretch, nearest first.
    pub slopes: Vec<Slope>,
    /// One for each extra column that varies.
    pub extras: Vec<ExtraLoss>,
    /// 2k − 2 ln L, for k parameters.
    pub aic: Option<f64>,
    /// If the readings have positions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shadowing: Option<ShadowingFit>,
    /// If the site has a carrier: the standard models that it settles, least error first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub models: Option<Vec<RankedModel>>,
    /// With `group_by`: the fit of each group. The other fields are of all rows together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groups: Option<Vec<Group<PathLossFit>>>,
}

/// A stretch of distances with one exponent.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Slope {
    /// Where it begins.
    pub from_m: f64,
    /// The loss grows by 10 times this in a decade.
    pub exponent: f64,
    /// Of that exponent.
    pub interval: [f64; 2],
}

/// The loss for one unit of an extra column, such as a wall.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExtraLoss {
    /// The column.
    pub name: String,
    /// The estimate.
    pub loss_db: f64,
    /// Its interval.
    pub interval_db: [f64; 2],
}

/// The residuals, as a correlated part and an independent one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShadowingFit {
    /// The deviation of the correlated part; of everything if no correlation was found.
    pub sigma_db: f64,
    /// The deviation of the independent part.
    pub noise_db: f64,
    /// The distance at which the correlation is 1/e, if the readings show any.
    pub correlation_m: Option<f64>,
}

/// How far a standard model is from the readings.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RankedModel {
    /// Its name.
    pub model: &'static str,
    /// The root mean square of the measured less the model's loss.
    pub rms_db: f64,
    /// The mean of that.
    pub bias_db: f64,
    /// The share of the readings that are within its range of validity.
    pub valid_share: f64,
}

impl PathLossFit {
    fn interval_heading(&self) -> String {
        // Rounded, since 100 × 0.95 is not 95.
        let percent = 1e-4 * (1e6 * self.confidence).round();
        format!("{percent} % interval")
    }

    pub(super) fn table_of_groups(&self, column: &str, groups: &[Group<Self>]) -> Table {
        let interval = self.interval_heading();
        let headings = ["readings", "exponent", &interval, "loss at 1 m (dB)", "deviation (dB)"];
        group_table(column, groups, &headings, |fit| {
            let exponents = fit.slopes.iter().map(|slope| format!("{:.4}", slope.exponent));
            let intervals = fit.slopes.iter().map(|slope| slope.interval);
            vec![
                fit.points.to_string(),
                joined(exponents, ", "),
                joined(intervals.map(|[low, high]| format!("{low:.3} to {high:.3}")), ", "),
                format!("{:.4}", fit.intercept_db),
                format!("{:.4}", fit.sigma_db),
            ]
        })
    }

    pub(super) fn table(&self) -> Table {
        let mut table = Table::new(["parameter", "estimate", &self.interval_heading()]);
        let mut row = |name: String, value: f64, [low, high]: [f64; 2]| {
            table.row([name, format!("{value:.4}"), format!("{low:.3} to {high:.3}")]);
        };
        row("loss at 1 m (dB)".into(), self.intercept_db, self.intercept_interval_db);
        row("exponent".into(), self.exponent, self.exponent_interval);
        for slope in &self.slopes[1..] {
            row(format!("exponent from {:.1} m", slope.from_m), slope.exponent, slope.interval);
        }
        for extra in &self.extras {
            row(format!("dB for each {}", extra.name), extra.loss_db, extra.interval_db);
        }
        table.row(["deviation (dB)".into(), format!("{:.4}", self.sigma_db)]);
        if let Some(ShadowingFit { noise_db, correlation_m, .. }) = self.shadowing {
            table.row(["correlation distance (m)".into(), optional(correlation_m, 4)]);
            table.row(["uncorrelated part (dB)".into(), format!("{noise_db:.4}")]);
        }
        table
    }
}

pub(super) fn ranking_table(models: &[RankedModel]) -> Table {
    const SHOWN: usize = 10;
    let mut table = Table::new([
        "standard model",
        "RMS error (dB)",
        "measured − model (dB)",
        "readings in its range",
    ]);
    for ranked in models.iter().take(SHOWN) {
        table.row([
            ranked.model.into(),
            format!("{:.2}", ranked.rms_db),
            format!("{:+.2}", ranked.bias_db),
            format!("{:.0} %", 100.0 * ranked.valid_share),
        ]);
    }
    table
}

//! Evaluates a path loss model.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure_usage};
use crate::job::Job;
use crate::outcome::Outcome;
use crate::path_loss::PathLossParameters;
use crate::report::{Chart, Plot, Style, Table};
use crate::reporting::Reporting;
use crate::require;

/// The options of [`path_loss`], which has an example.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PathLossOptions {
    /// The positive ground distances; at least one.
    pub distance_m: Vec<f64>,
    /// The model.
    pub path_loss: PathLossParameters,
    /// How to report.
    pub reporting: Reporting,
}

/// The result of [`path_loss`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PathLossCurve {
    /// Its name.
    pub model: String,
    /// One for each distance.
    pub points: Vec<LossPoint>,
}

/// The loss at one distance.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LossPoint {
    /// Over the ground.
    pub distance_m: f64,
    /// The median loss between isotropic antennas.
    pub loss_db: f64,
    /// Only for a scenario of TR 38.901: the probability of a line of sight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub los_probability: Option<f64>,
    /// Likewise, the standard deviation of the shadowing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sigma_db: Option<f64>,
}

/// Evaluates a path loss model: `fadekit pathloss`. A distance outside the model's range of
/// validity is refused, unless it may extrapolate.
///
/// ```
/// let mut options = fadekit::options::PathLossOptions::default();
/// options.path_loss.model = Some("free-space".into());
/// options.path_loss.site.carrier_hz = Some(2.4e9);
/// options.distance_m = vec![100.0];
/// // 20 log(4πd/λ)
/// assert!((fadekit::path_loss(&options)?.points[0].loss_db - 80.05).abs() < 0.01);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn path_loss(options: &PathLossOptions) -> Result<Outcome<PathLossCurve>> {
    ensure_usage!(!options.distance_m.is_empty(), "give --distance-m");
    require::positive("--distance-m", &options.distance_m)?;
    Job::run(&options.reporting, |job| run(options, job))
}

fn run(options: &PathLossOptions, job: &mut Job) -> Result<PathLossCurve> {
    let model = options.path_loss.build_in(job)?;
    let scenario = options.path_loss.scenario()?;
    let mut points = Vec::new();
    for &distance_m in &options.distance_m {
        let loss_db = model.loss_db(distance_m)?;
        let mut point = LossPoint { distance_m, loss_db, los_probability: None, sigma_db: None };
        if let Some(scenario) = scenario {
            point.los_probability = Some(scenario.line_of_sight_probability(distance_m)?);
            point.sigma_db = Some(scenario.shadowing(distance_m)?.sigma_db());
        }
        points.push(point);
    }

    let name = options.path_loss.name()?;
    job.report.set_title(format!("Path loss of the model {name}"));
    job.report.table(table(&points, scenario.is_some()));
    job.plots("Loss against distance", || Ok(vec![chart(name, &points)]))?;
    Ok(PathLossCurve { model: name.into(), points })
}

fn table(points: &[LossPoint], is_scenario: bool) -> Table {
    let mut header = vec!["distance (m)", "loss (dB)"];
    if is_scenario {
        header.extend(["line of sight", "shadowing (dB)"]);
    }
    let mut table = Table::new(header);
    for point in points {
        let mut cells = vec![point.distance_m.to_string(), format!("{:.2}", point.loss_db)];
        cells.extend(point.los_probability.map(|probability| format!("{probability:.4}")));
        cells.extend(point.sigma_db.map(|sigma_db| sigma_db.to_string()));
        table.row(cells);
    }
    table
}

fn chart(name: &str, points: &[LossPoint]) -> Plot {
    let mut curve = Vec::from_iter(points.iter().map(|point| (point.distance_m, point.loss_db)));
    curve.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut chart =
        Chart::new("Median loss between isotropic antennas", "Distance (m)", "Loss (dB)");
    chart.add(name, Style::Line, curve);
    chart.log_x().plot()
}

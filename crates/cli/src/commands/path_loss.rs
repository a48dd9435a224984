//! `fadekit pathloss`.

use anyhow::Result;
use serde_json::{Value, json};

use crate::flags::{self, Sweep};
use crate::path_loss::PathLossFlags;
use crate::report::{Chart, Style, Table};
use crate::run::Run;

/// Evaluate a path loss model
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit pathloss --model hata --carrier-hz 900e6 --base-height-m 40 --distance-m 1000:1000:10000"
)]
pub struct PathLoss {
    /// Ground distances, as 100,500 or 100:100:1000
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::positive), allow_hyphen_values = true)]
    distance_m: Sweep,
    #[command(flatten)]
    model: PathLossFlags,
}

impl PathLoss {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (model, name) = (self.model.build(run)?, self.model.name().unwrap_or_default());
        let scenario = self.model.site.tr38901(&name)?;
        let extra = if scenario.is_some() { &["line of sight", "shadowing (dB)"][..] } else { &[] };
        let mut table = Table::new(["distance (m)", "loss (dB)"].iter().chain(extra));
        let (mut points, mut curve) = (Vec::new(), Vec::new());
        for &distance in &self.distance_m.0 {
            let loss = model.loss_db(distance)?;
            let (mut point, mut cells) = (
                json!({"distance_m": distance, "loss_db": loss}),
                vec![distance.to_string(), format!("{loss:.2}")],
            );
            if let Some(scenario) = scenario {
                let (probability, sigma_db) = (
                    scenario.line_of_sight_probability(distance)?,
                    scenario.shadowing(distance)?.sigma_db(),
                );
                (point["los_probability"], point["sigma_db"]) =
                    (probability.into(), sigma_db.into());
                cells.extend([format!("{probability:.4}"), sigma_db.to_string()]);
            }
            table.row(cells);
            points.push(point);
            curve.push((distance, loss));
        }
        curve.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chart =
            Chart::new("Median loss between isotropic antennas", "Distance (m)", "Loss (dB)")
                .log_x();
        chart.add(&name, Style::Line, curve);
        run.report.title = format!("Path loss of the model {name}");
        run.report.table(table);
        run.report.plots("Loss against distance", vec![Box::new(chart)]);
        Ok(json!({"model": name, "points": points}))
    }
}

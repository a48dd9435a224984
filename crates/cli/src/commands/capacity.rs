//! `fadekit capacity`.

use std::path::PathBuf;

use anyhow::Result;
use fadekit_core_math::{Realisations, db_to_power};
use fadekit_info_theory::{draws_needed_for_outage, mutual_information_statistics};
use serde_json::{Value, json};

use crate::arrays::ArrayFlags;
use crate::flags::{self, Sweep, usage};
use crate::model::{DrawFlags, ModelFlags, default_draws};
use crate::report::{Chart, Style, Table, optional, significant};
use crate::run::Run;

/// Mutual information and outage of measured matrices or of a model
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit capacity --model kronecker --rx 4 --tx 4 --rx-corr 0.7 --snr-db 0:5:30 --outage 0.01"
)]
pub struct Capacity {
    /// Measured channel matrices; they get one factor, to unit mean power
    #[arg(conflicts_with_all = ["model", "ModelFlags", "DrawFlags"], required_unless_present = "model")]
    file: Option<PathBuf>,
    /// Mean SNRs at a receive antenna, as 0,10,20 or 0:5:30
    #[arg(long, value_name = "LIST", default_value = "0,10,20,30", value_parser = flags::sweep(flags::snr_db), allow_hyphen_values = true)]
    snr_db: Sweep,
    /// Probabilities of falling short, as 0.01,0.1
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = flags::probability, allow_hyphen_values = true)]
    outage: Vec<f64>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    draws: DrawFlags,
    #[command(flatten)]
    array: ArrayFlags,
}

impl Capacity {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (measured, chosen);
        let (source, channels, dropped) = if let Some(path) = &self.file {
            measured = self.array.read_matrices(path, run)?;
            (path.display().to_string(), Realisations::stored(&measured.batch), measured.dropped)
        } else {
            chosen = self.model.choose(run)?;
            let (rx, tx) = chosen.model.shape();
            let draws = self.draws.draws(default_draws(rx * tx * rx.min(tx)), run)?;
            (format!("the model {}", chosen.name), Realisations::drawn(&chosen.model, draws), 0)
        };
        let ((rx, tx), count) = (channels.shape(), channels.count());
        for &p in &self.outage {
            let needed = draws_needed_for_outage(p).map_err(usage)?;
            if count < needed {
                run.warn(format!(
                    "outage level {p} is too rare for {count} realisations; about {needed} are needed"
                ));
            }
        }
        let snrs: Vec<f64> = self.snr_db.0.iter().copied().map(db_to_power).collect();
        let bar = run.progress(count);
        let points = mutual_information_statistics(
            channels.with_progress(&|done| bar.inc(done)),
            &snrs,
            &self.outage,
        )?;

        run.report.title = format!("Mutual information of {source}");
        run.report.note(format!("{count} matrices of {rx}×{tx} from {source}; rates in bit/s/Hz."));
        let mut table = Table::new(
            ["SNR (dB)", "ergodic MI", "± s.e."]
                .map(String::from)
                .into_iter()
                .chain(self.outage.iter().map(|p| format!("outage {p}"))),
        );
        let mut chart = Chart::new("Rate against SNR", "SNR (dB)", "Rate (bit/s/Hz)");
        chart.add(
            "ergodic",
            Style::Line,
            self.snr_db.0.iter().zip(&points).map(|(&snr, point)| (snr, point.mean)),
        );
        let mut rows = Vec::new();
        for (snr_db, point) in self.snr_db.0.iter().zip(&points) {
            let cells = [snr_db.to_string(), significant(point.mean, 5), optional(point.standard_error(), 2)];
            table.row(cells.into_iter().chain(point.quantiles.iter().map(|&rate| significant(rate, 5))));
            let outage = Vec::from_iter(
                self.outage.iter().zip(&point.quantiles).map(|(p, mi)| json!({"probability": p, "mi": mi})),
            );
            rows.push(json!({"snr_db": snr_db, "ergodic_mi": point.mean, "standard_error": point.standard_error(), "outage": outage}));
        }
        run.report.table(table);
        run.report.plots("Rates", vec![Box::new(chart)]);
        Ok(
            json!({"source": source, "rx": rx, "tx": tx, "realisations": count, "dropped": dropped, "points": rows}),
        )
    }
}

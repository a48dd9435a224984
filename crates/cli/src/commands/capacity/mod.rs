//! `fadekit capacity`.

mod rates;
mod theory;

use std::borrow::Cow;
use std::path::PathBuf;

use anyhow::Result;
use fadekit_core_math::{MatrixBatch, Realisations, db_to_power};
use fadekit_info_theory as information;
use rates::Rates;
use serde_json::{Value, json};
use theory::Theory;

use crate::arrays::ArrayFlags;
use crate::flags::{self, Sweep};
use crate::model::{DrawFlags, ModelFlags, default_draws, unusual_power};
use crate::report::{Chart, Style};
use crate::run::Run;
use crate::stored::ComplexMatrix;

/// Mutual information, outage, capacity and bounds, of measured matrices or of a model
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit capacity --model kronecker --rx 4 --tx 4 --rx-corr 0.7 --snr-db 0:5:30 --outage 0.01"
)]
pub struct Capacity {
    /// Measured channel matrices; they get one factor, to unit mean power
    #[arg(conflicts_with_all = ["model", "DrawFlags"], required_unless_present = "model", value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Mean SNRs at a receive antenna, as 0,10,20 or 0:5:30
    #[arg(long, value_name = "LIST", default_value = "0,10,20,30", value_parser = flags::sweep(flags::snr_db), allow_hyphen_values = true)]
    snr_db: Sweep,
    /// Probabilities of falling short, as 0.01,0.1
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = flags::probability, allow_hyphen_values = true)]
    outage: Vec<f64>,
    /// Add the capacity when the transmitter knows each matrix
    #[arg(long)]
    waterfilling: bool,
    /// Add the capacity when the transmitter knows only the statistics
    #[arg(long)]
    statistical: bool,
    /// Add the best outage rate over subsets of the transmit antennas (optimal only by conjecture)
    #[arg(long, requires = "outage")]
    outage_capacity: bool,
    /// Add the supremum, fading and multiplexing terms that make up the rate at high SNR
    #[arg(long)]
    high_snr_terms: bool,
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
        let mut drawn = None;
        let (source, channels, theory, dropped, stored);
        if !self.files.is_empty() {
            self.model.refuse_beside_file()?;
            measured = self.array.read_matrices(&self.files, run)?;
            (source, channels) =
                (crate::arrays::source(&self.files), Realisations::stored(&measured.batch));
            (theory, dropped, stored) =
                (Theory::None, measured.dropped, Some(Cow::Borrowed(&measured.batch)));
        } else {
            if self.array.any_given() {
                return Err(flags::usage("the flags of an array need a FILE"));
            }
            chosen = self.model.choose(run)?;
            let model = chosen.model.matrix();
            let (rx, tx) = model.shape();
            let draws = self.draws.draws(
                default_draws(rx * tx * rx.min(tx) + 20 * (rx + tx) * (chosen.model.taps() - 1)),
                run,
            )?;
            drawn = Some(draws);
            if let Some(power) = unusual_power(&chosen.model, draws)? {
                run.warn(format!("the model's mean power an entry is {power:.4e}, not 1, so the receive SNR is that many times --snr-db"));
            }
            (source, channels) =
                (format!("the model {}", chosen.name), Realisations::drawn(model, draws));
            stored = self
                .outage_capacity
                .then(|| model.draw_batch(draws).map(Cow::Owned))
                .transpose()?;
            (theory, dropped) = (Theory::of(&chosen.spec, (rx, tx))?, 0);
        }
        let ((rx, tx), count) = (channels.shape(), channels.count());
        for &p in &self.outage {
            let needed = information::draws_needed_for_outage(p)?;
            if count < needed {
                run.warn(format!(
                    "outage level {p} is too rare for {count} realisations; about {needed} are needed"
                ));
            }
        }

        let snrs: Vec<f64> = self.snr_db.0.iter().copied().map(db_to_power).collect();
        let bar = run.progress(count.saturating_mul(1 + u64::from(self.waterfilling)));
        let advance = |done| bar.inc(done);
        let simulated = information::mutual_information_statistics(
            channels.with_progress(&advance),
            &snrs,
            &self.outage,
        )?;
        let mut rates = Rates::new(&self.snr_db.0, &self.outage, &simulated);
        self.add_theory(&theory, rx.max(tx), &mut rates, run);
        if self.waterfilling {
            for (point, summary) in information::capacity_statistics(
                channels.with_progress(&advance),
                &snrs,
                &self.outage,
            )?
            .iter()
            .enumerate()
            {
                let column = ("waterfilling_mi", "water-filling");
                rates.points.set(point, column, summary.mean);
                summary
                    .quantiles
                    .iter()
                    .enumerate()
                    .for_each(|(level, &rate)| rates.set_outage(point, level, column, rate));
            }
        }
        for (point, &snr) in snrs.iter().enumerate() {
            self.add_extras(channels, stored.as_deref(), point, snr, &mut rates)?;
        }

        run.report.title = format!("Mutual information of {source}");
        run.report.note(format!("{count} matrices of {rx}×{tx} from {source}; rates in bit/s/Hz."));
        rates.add_tables(&mut run.report);
        if self.outage_capacity {
            run.report.note("That an equal-power subset is the best input under outage is a conjecture, and only for i.i.d. fading.");
        }
        if run.wants_plots() {
            run.report.plots(
                "Rates",
                vec![Box::new(rates.chart()), Box::new(self.distribution(channels, &theory)?)],
            );
        }
        Ok(
            json!({"source": source, "rx": rx, "tx": tx, "realisations": count, "dropped": dropped, "seed": drawn.map(|draws| draws.seed), "start": drawn.map(|draws| draws.start), "points": rates.json()}),
        )
    }

    fn add_theory(&self, theory: &Theory, antennas: usize, rates: &mut Rates, run: &mut Run) {
        for (point, &snr_db) in self.snr_db.0.iter().enumerate() {
            let snr = db_to_power(snr_db);
            let mut known = |value: fadekit_core_math::Result<f64>| {
                value.map_err(|error| run.warn(format!("at {snr_db} dB, {error}"))).ok()
            };
            for (key, heading, value) in theory.values(snr, antennas) {
                known(value).inspect(|&value| rates.points.set(point, (key, heading), value));
            }
            for ((level, &p), iid) in
                self.outage.iter().enumerate().filter_map(|level| Some(level).zip(theory.iid()))
            {
                known(iid.outage_rate(snr, p))
                    .inspect(|&rate| rates.set_outage(point, level, ("exact_mi", "exact"), rate));
            }
        }
    }

    fn add_extras(
        &self,
        channels: Realisations<'_>,
        stored: Option<&MatrixBatch>,
        point: usize,
        snr: f64,
        rates: &mut Rates,
    ) -> Result<()> {
        if self.statistical {
            let best = information::statistical_capacity(channels, snr)?;
            rates.points.set(point, ("statistical_mi", "statistics known"), best.rate);
            rates.points.attach(point, "input_covariance", json!(ComplexMatrix(best.covariance)));
        }
        if self.high_snr_terms {
            let terms = information::high_snr_statistics(channels, snr, &[])?;
            rates.points.set(point, ("supremum_term", "supremum"), terms.supremum);
            rates.points.set(point, ("fading_term", "fading"), terms.fading.mean);
            rates.points.set(point, ("multiplexing_term", "multiplexing"), terms.multiplexing.mean);
        }
        if let Some(batch) = stored.filter(|_| self.outage_capacity) {
            for (level, &p) in self.outage.iter().enumerate() {
                let best = information::outage_capacity(batch, snr, p)?;
                rates.set_outage(point, level, ("subset_mi", "best subset"), best.rate);
                rates.set_outage(point, level, ("subset_antennas", "its antennas"), best.antennas);
            }
        }
        Ok(())
    }

    /// The outage probability against rate, for up to four of the SNRs.
    fn distribution(&self, channels: Realisations<'_>, theory: &Theory) -> Result<Chart> {
        let shown: Vec<f64> =
            self.snr_db.0.iter().copied().step_by(self.snr_db.0.len().div_ceil(4)).collect();
        let rarest = (10.0 / channels.count() as f64).min(0.1);
        let levels: Vec<f64> =
            (1..=40).map(|k| rarest.powf((f64::from(k) / 40.0).powi(2))).collect();
        let snrs: Vec<f64> = shown.iter().copied().map(db_to_power).collect();
        let mut chart =
            Chart::new("Outage", "Rate (bit/s/Hz)", "Probability of falling short").log_y();
        let mut exact = Vec::new();
        for (snr_db, summary) in
            shown.iter().zip(information::mutual_information_statistics(channels, &snrs, &levels)?)
        {
            let probability = |rate: f64| {
                Some((rate, theory.iid()?.outage_probability(db_to_power(*snr_db), rate).ok()?))
            };
            exact
                .extend(summary.quantiles.iter().rev().step_by(5).copied().filter_map(probability));
            chart.add(
                &format!("{snr_db} dB"),
                Style::Line,
                summary.quantiles.into_iter().zip(levels.clone()),
            );
        }
        if !exact.is_empty() {
            chart.add("exact", Style::Dots, exact);
        }
        Ok(chart)
    }
}

//! `fadekit fit fading`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_estimation::Bootstrap;
use fadekit_estimation::amplitude::{Law, LawFit, Record, rank_laws};
use serde_json::{Map, Value, json};

use super::amplitudes::AmplitudeFlags;
use crate::report::{Chart, Plot, Style, Table, optional, significant};
use crate::run::Run;

/// Fit the fading laws to amplitudes, complex gains or levels in dB, and rank them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit fit fading gains.npy --report fading.html")]
pub struct Fading {
    /// A table or an array; all of an array's values form one record
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The laws to try [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = law)]
    laws: Vec<Law>,
    /// Add 95 % intervals from this many resamples, each of which repeats every fit
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(20..=1_000_000))]
    bootstrap: Option<u32>,
    #[command(flatten)]
    input: AmplitudeFlags,
}

fn law(name: &str) -> Result<Law, String> {
    let found = Law::ALL.iter().find(|law| law.name() == name.to_lowercase().replace('-', "_"));
    found.copied().ok_or_else(|| {
        format!("the laws are {}", Vec::from_iter(Law::ALL.iter().map(|law| law.name())).join(", "))
    })
}

impl Fading {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let source = crate::arrays::source(&self.files);
        let (amplitudes, skipped) = self.input.read(&self.files, run)?;
        let record = Record::new(&amplitudes).context(source.clone())?;
        let ranking = rank_laws(&record, if self.laws.is_empty() { Law::ALL } else { &self.laws });
        ranking.failures.iter().for_each(|(law, error)| {
            run.warn(format!("{} could not be fitted: {error}", law.name()))
        });
        let Some((best, best_distance)) = ranking.fits.first() else {
            bail!("{source}: no law could be fitted")
        };
        let count = record.count();
        if *best_distance > 0.02 + 1.63 / (count as f64).sqrt() {
            run.warn(format!(
                "even the best law fits poorly, with a Kolmogorov–Smirnov distance of {best_distance:.3}"
            ));
        }

        let mut table = Table::new(["law", "ΔAIC", "KS", "parameters"]);
        let mut fits = Vec::new();
        let bar = run.progress(ranking.fits.len() as u64);
        for (fit, distance) in &ranking.fits {
            let mut entry = json!({
                "distribution": fit.law.name(),
                "parameters": Map::from_iter(fit.parameters.iter().map(|&(name, value)| (name.into(), value.into()))),
                "aic": fit.goodness.aic(), "ks": distance, "log_likelihood": fit.goodness.log_likelihood,
            });
            let mut cells = Vec::from_iter(
                fit.parameters
                    .iter()
                    .map(|(name, value)| format!("{name} = {}", significant(*value, 4))),
            );
            if let Some(replicates) = self.bootstrap {
                let mut bootstrap = Bootstrap::default();
                (bootstrap.replicates, bootstrap.seed) = (replicates as usize, run.seed);
                match fit.law.intervals(&record, &bootstrap) {
                    Ok(intervals) => {
                        for ((cell, (name, _)), interval) in
                            cells.iter_mut().zip(&fit.parameters).zip(intervals)
                        {
                            *cell += &format!(
                                " [{}, {}]",
                                significant(interval.low, 4),
                                significant(interval.high, 4)
                            );
                            entry["intervals"][name] = json!([interval.low, interval.high]);
                        }
                    }
                    Err(error) => run.warn(format!(
                        "{} has no intervals, since a resample failed: {error}",
                        fit.law.name()
                    )),
                }
            }
            let excess = fit.goodness.aic().zip(best.goodness.aic()).map(|(aic, best)| aic - best);
            let excess = excess
                .filter(|excess| *excess < 1e7)
                .map_or_else(|| optional(excess, 3), |excess| format!("{excess:.1}"));
            table.row([fit.law.name().into(), excess, format!("{distance:.4}"), cells.join(", ")]);
            fits.push(entry);
            bar.inc(1);
        }
        run.report.title = format!("Fading laws for {source}");
        run.report.note(format!(
            "{count} amplitudes from {source}, best law first; omega is the mean power."
        ));
        run.report.table(table);
        run.report.note(
            "AIC takes the samples as independent. Laws within about 4 of the best fit as well.",
        );
        if run.wants_plots() {
            run.report.plots(
                "Both tails, with the best laws and Rayleigh's",
                tail_plots(&record, &ranking.fits)?,
            );
        }
        Ok(
            json!({"source": source, "samples": count, "skipped": skipped, "mean_power": record.mean_power(), "seed": run.seed, "fits": fits}),
        )
    }
}

fn tail_plots(record: &Record, fits: &[(LawFit, f64)]) -> Result<Vec<Box<dyn Plot>>> {
    let (rms, n) = (record.mean_power().sqrt(), record.count());
    let levels: Vec<f64> = record.sorted().map(|r| 2.0 * power_to_db(r / rms)).collect();
    let mut ranks: Vec<usize> =
        (0..=70).map(|k| (n as f64).powf(f64::from(k) / 70.0).round() as usize - 1).collect();
    ranks.dedup();
    let shown = || {
        fits.iter().enumerate().filter(|(place, (fit, _))| *place < 4 || fit.law == Law::Rayleigh)
    };
    let plot = |lower: bool| -> Result<Box<dyn Plot>> {
        let (title, label) = if lower {
            ("Fades", "Probability of a lower level")
        } else {
            ("Peaks", "Probability of a higher level")
        };
        let mut chart = Chart::new(title, "Level against the mean power (dB)", label)
            .log_y()
            .y_from(0.2 / n as f64);
        let level = |rank: usize| levels[if lower { rank } else { n - 1 - rank }];
        let ranks = || ranks.iter().filter(|&&rank| rank < n - n / 20);
        chart.add(
            "measured",
            Style::Dots,
            ranks().map(|&rank| (level(rank), (rank as f64 + 0.5) / n as f64)),
        );
        let (from, to) = (level(0), level(n - n / 20 - 1));
        for (_, (fit, _)) in shown() {
            let point = |k: u32| {
                let level = from + (to - from) * f64::from(k) / 100.0;
                let tails = fit.model.tails(rms * db_to_power(level / 2.0))?;
                Ok((level, if lower { tails.lower() } else { tails.upper() }))
            };
            chart.add(
                fit.law.name(),
                Style::Line,
                (0..=100).map(point).collect::<Result<Vec<_>>>()?,
            );
        }
        Ok(Box::new(chart))
    };
    Ok(vec![plot(true)?, plot(false)?])
}

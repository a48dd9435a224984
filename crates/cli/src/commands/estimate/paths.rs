//! `fadekit estimate paths`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use fadekit_core_math::parallel;
use fadekit_estimation::paths::{PathEstimate, Sage, SageOptions};
use fadekit_io::OutputFile;
use serde_json::{Value, json};

use super::snapshots::SnapshotFlags;
use super::{paths_output as output, paths_plots};
use crate::flags::{self, usage};
use crate::run::Run;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Switch {
    Auto,
    On,
    Off,
}

impl Switch {
    fn choice(self) -> Option<bool> {
        match self {
            Self::Auto => None,
            Self::On => Some(true),
            Self::Off => Some(false),
        }
    }
}

/// Delays, angles, Doppler shifts and gains of the paths in each snapshot, by SAGE
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit estimate paths data.npy --sounder sounder.toml -o found.csv --report paths.html"
)]
pub struct Paths {
    /// Write the paths as a CSV, which --model takes back
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The number of paths [default: from the data]
    #[arg(long, value_name = "N")]
    paths: Option<usize>,
    /// The most that may be found
    #[arg(long, value_name = "N", default_value_t = SageOptions::default().max_paths, conflicts_with = "paths")]
    max_paths: usize,
    /// The probability that noise alone gives a path in a snapshot
    #[arg(long, value_name = "P", default_value_t = SageOptions::default().false_alarm, value_parser = flags::probability)]
    false_alarm: f64,
    /// Leave out paths this far below the strongest
    #[arg(long, value_name = "DB", default_value_t = SageOptions::default().dynamic_range_db, value_parser = flags::non_negative, allow_hyphen_values = true)]
    dynamic_range_db: f64,
    /// Estimate and whiten a diffuse tail; auto does so if --paths is not given and one shows
    #[arg(long, value_name = "WHEN", default_value = "auto", ignore_case = true)]
    dense_multipath: Switch,
    /// Estimate zenith angles; auto does so for arrays that have height
    #[arg(long, value_name = "WHEN", default_value = "auto", ignore_case = true)]
    elevation: Switch,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Paths {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (data, source, mut options) =
            (self.data.read(run)?, self.data.file.display().to_string(), SageOptions::default());
        (options.paths, options.max_paths, options.false_alarm) =
            (self.paths, self.max_paths, self.false_alarm);
        (options.dense_multipath, options.elevation) =
            (self.dense_multipath.choice(), self.elevation.choice());
        options.dynamic_range_db = self.dynamic_range_db;
        let sage = Sage::new(data.sounder.clone(), options).map_err(usage)?;
        self.output.iter().try_for_each(|path| run.output(path).map(drop))?;

        for (end, _) in ["receive", "transmit"].into_iter().zip(sage.ambiguous()).filter(|end| end.1) {
            run.warn(format!(
                "the {end} array has grating lobes, so an azimuth may be one of several that look alike"
            ));
        }
        let timing = data.sounder.timing();
        if timing.cycles == 1 && timing.rx_switch + timing.tx_switch > 0.0 {
            run.warn("one cycle shows no Doppler shift; if there is any, the switching turns it into an error of angle");
        }

        let snapshots = data.all();
        let (shown, bar) = (std::sync::OnceLock::new(), run.progress(snapshots.len() as u64));
        let results = parallel::map(snapshots.len(), |k| {
            let result = sage.estimate(snapshots[k]).map(|mut estimate| {
                // Only the first snapshot is plotted, so only its residual is kept.
                let residual = std::mem::take(&mut estimate.residual);
                (k == 0).then(|| shown.set(residual));
                estimate
            });
            bar.inc(1);
            result
        });
        let estimates: Vec<(usize, &PathEstimate)> =
            results.iter().enumerate().filter_map(|(k, result)| Some((k, result.as_ref().ok()?))).collect();
        if let Some((k, error)) =
            results.iter().enumerate().find_map(|(k, result)| Some((k, result.as_ref().err()?)))
        {
            if estimates.is_empty() {
                return Err(error.clone()).context(source);
            }
            run.warn(format!(
                "{} of {} snapshots gave no estimate; in snapshot {k}, {error}",
                results.len() - estimates.len(),
                results.len()
            ));
        }
        warn(&estimates, run);

        let dual = sage.dual_polarised();
        if let Some(path) = &self.output {
            run.keep(OutputFile::with_content(path, output::csv(&estimates, dual).as_bytes())?);
        }
        run.report.title = format!("Paths in {source}");
        let range = [sage.delay_range().0, sage.delay_range().1].map(|delay| 1e9 * delay);
        if data.sounder.frequencies().len() > 1 {
            run.report.note(format!("Delays were searched from {:.1} to {:.1} ns.", range[0], range[1]));
        }
        output::add_tables(&estimates, &mut run.report);
        if let (true, Some(residual)) = (run.wants_plots(), shown.get()) {
            run.report.plots(
                "Snapshot 0",
                paths_plots::plots(&sage, &data.sounder, snapshots[0], residual, estimates[0].1)?,
            );
        }
        let snapshot = |result: &fadekit_core_math::Result<PathEstimate>| match result {
            Ok(estimate) => output::json(estimate, dual),
            Err(error) => json!({"noise_power": null, "paths": [], "error": error.to_string()}),
        };
        Ok(
            json!({"source": source, "delay_range_ns": range, "snapshots": Vec::from_iter(results.iter().map(snapshot))}),
        )
    }
}

fn warn(estimates: &[(usize, &PathEstimate)], run: &mut Run) {
    let mut check = |applies: fn(&PathEstimate) -> bool, what: &str| match estimates
        .iter()
        .filter(|each| applies(each.1))
        .count()
    {
        0 => {}
        count => run.warn(format!("in {count} of {} snapshots {what}", estimates.len())),
    };
    check(|estimate| estimate.dropped_tones > 0, "tones of NaN, infinite values or only zeros were left out");
    check(|estimate| !estimate.converged, "the refinement did not converge");
    check(
        |estimate| estimate.at_path_limit,
        "the search stopped at the most paths that --max-paths or the size of the data allows",
    );
}

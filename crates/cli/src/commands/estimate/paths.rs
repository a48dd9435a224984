//! `fadekit estimate paths`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use fadekit_core_math::parallel;
use fadekit_estimation::paths::{PathEstimate, Sage};
use fadekit_io::OutputFile;
use serde_json::{Value, json};

use super::sage_flags::{SageFlags, note_delay_range, warn_of_ambiguities};
use super::snapshots::SnapshotFlags;
use super::{paths_output as output, paths_plots};
use crate::flags::usage;
use crate::run::Run;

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
    #[arg(long, value_name = "N", conflicts_with = "max_paths")]
    paths: Option<usize>,
    #[command(flatten)]
    search: SageFlags,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Paths {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (data, source, mut options) =
            (self.data.read(run)?, self.data.source(), self.search.options());
        options.paths = self.paths;
        let sage = Sage::new(data.sounder.clone(), options).map_err(usage)?;
        self.output.iter().try_for_each(|path| run.output(path).map(drop))?;

        warn_of_ambiguities(&data.sounder, sage.ambiguous(), run);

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
        let numbered = || data.numbers.iter().copied().zip(&results);
        let estimates: Vec<(usize, &PathEstimate)> =
            numbered().filter_map(|(k, result)| Some((k, result.as_ref().ok()?))).collect();
        if let Some((k, error)) =
            numbered().find_map(|(k, result)| Some((k, result.as_ref().err()?)))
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
            let rows = estimates.iter().flat_map(|(k, estimate)| {
                estimate.paths.iter().map(|found| (k.to_string(), found))
            });
            run.keep(OutputFile::with_content(
                path,
                output::csv("snapshot", &Vec::from_iter(rows), dual).as_bytes(),
            )?);
        }
        run.report.title = format!("Paths in {source}");
        let range = note_delay_range(&data.sounder, sage.delay_range(), run);
        output::add_tables(&estimates, &mut run.report);
        if let (true, Some(residual)) = (run.wants_plots(), shown.get()) {
            run.report.plots(
                &format!("Snapshot {}", data.numbers[0]),
                paths_plots::plots(&sage, &data.sounder, snapshots[0], residual, estimates[0].1)?,
            );
        }
        let snapshot = |(k, result): (usize, &fadekit_core_math::Result<PathEstimate>)| {
            let mut entry = match result {
                Ok(estimate) => output::json(estimate, dual),
                Err(error) => json!({"noise_power": null, "paths": [], "error": error.to_string()}),
            };
            entry["sample"] = k.into();
            entry
        };
        Ok(
            json!({"source": source, "delay_range_ns": range, "snapshots": Vec::from_iter(numbered().map(snapshot))}),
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
    check(
        |estimate| estimate.dropped_tones > 0,
        "tones of NaN, infinite values or only zeros were left out",
    );
    check(|estimate| !estimate.converged, "the refinement did not converge");
    check(
        |estimate| estimate.at_path_limit,
        "the search stopped at the most paths that --max-paths or the size of the data allows",
    );
}

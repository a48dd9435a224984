//! The paths in each snapshot, by SAGE.

mod beam;
mod geometry;
mod map;
mod plots;
mod result;
mod route;
mod shown;
mod tables;

use std::path::PathBuf;

use fadekit_core_math::{self as core_math, parallel};
use fadekit_estimation::paths::{Locator, PathEstimate, Sage};
use fadekit_io::OutputFile;
pub use geometry::GeometryOptions;
pub use result::{DenseTail, Paths, SnapshotFit, SnapshotPaths};
use serde::{Deserialize, Serialize};
use shown::Shown;

use super::path_table;
use super::search::{SearchOptions, check_ambiguities, note_delay_range};
use super::snapshots::Snapshots;
use crate::error::{Context, Result, usage};
use crate::input::{ArrayOptions, Data};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::reporting::Reporting;
use crate::sounder::SounderFile;

/// The options of [`estimate_paths`], which has an example.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EstimatePathsOptions {
    /// Write the paths as a CSV, which [`Model::named`](crate::Model::named) takes back.
    pub output: Option<PathBuf>,
    /// The number of paths, up to 500; by default it comes from the data.
    pub paths: Option<usize>,
    /// How they are found.
    pub search: SearchOptions,
    /// Where the terminals stand.
    pub geometry: GeometryOptions,
    /// The snapshots whose paths the report lists and plots, up to 50, by their `sample`; by default
    /// the first with an estimate.
    pub show_snapshots: Vec<usize>,
    /// How to read the data.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

/// Delays, angles, Doppler shifts and gains of the paths in each snapshot: `fadekit estimate paths`.
///
/// The data are frequency responses. Their axis `time` counts the cycles of one snapshot, and
/// `sample` the snapshots. [`Sage`] has the method.
///
/// ```
/// use fadekit::options::{EstimatePathsOptions, GenerateSoundingOptions};
/// use fadekit::{Model, SounderFile};
///
/// # let folder = tempfile::tempdir()?;
/// # let file = |name: &str| folder.path().join(name).display().to_string();
/// let text = "format = 1\ncarrier_hz = 5.2e9\nrx = 8\n[frequencies]\nspacing_hz = 1e6\ntones = 64";
/// std::fs::write(file("sounder.toml"), text)?;
/// std::fs::write(file("paths.csv"), "delay_ns,aoa_deg,aod_deg,power_db\n120,25,0,0\n")?;
/// let sounder = SounderFile::load(file("sounder.toml"))?;
/// let model = Model::on_sounder(&file("paths.csv"), &Default::default(), &sounder)?;
/// let mut options = GenerateSoundingOptions::default();
/// options.snr_db = Some(20.0);
/// fadekit::generate_sounding(&model, &sounder, file("synthetic.npy"), &options)?;
///
/// let mut options = EstimatePathsOptions::default();
/// options.search.dynamic_range_db = 30.0;
/// let found = fadekit::estimate_paths(file("synthetic.npy"), &sounder, &options)?;
/// let path = &found.snapshots[0].paths[0];
/// assert!((path.at.aoa_deg.unwrap() - 25.0).abs() < 4.0 * path.sd.aoa_deg.unwrap());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn estimate_paths(
    data: impl Into<Data>,
    sounder: &SounderFile,
    options: &EstimatePathsOptions,
) -> Result<Outcome<Paths>> {
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, sounder, options, job))
}

fn run(
    data: Data,
    file: &SounderFile,
    options: &EstimatePathsOptions,
    job: &mut Job,
) -> Result<Paths> {
    let mut settings = options.search.for_sage()?;
    settings.paths = options.paths;
    let survey = options.geometry.survey()?;
    let data = Snapshots::read(data, file, &options.array, job)?;
    let shown = Shown::new(&options.show_snapshots, &data.numbers)?;
    let sage = Sage::new(data.sounder.clone(), settings).map_err(usage)?;
    let locator = survey.map(|survey| Locator::new(&sage, survey)).transpose().map_err(usage)?;
    let output = options.output.as_deref().map(|path| job.output(path)).transpose()?;
    check_ambiguities(&data.sounder, sage.ambiguous(), job);

    let progress = job.progress("snapshots", Some(data.count() as u64));
    let estimates = parallel::map(data.count(), |k| {
        let mut estimate = data.get(k).and_then(|snapshot| sage.estimate_paths(&snapshot));
        // Only the plots need a residual.
        if let Ok(estimate) = &mut estimate
            && !shown.admit(k)
        {
            estimate.residual = Vec::new();
        }
        progress.advance(1);
        estimate
    });
    check_failures(&estimates, &data, job)?;
    check_estimates(&Vec::from_iter(estimates.iter().flatten()), job);

    let dual = sage.dual_polarised();
    let numbered = data.numbers.iter().zip(&estimates);
    let mut snapshots =
        Vec::from_iter(numbered.map(|(&k, found)| SnapshotPaths::new(k, found, dual)));
    if let Some(locator) = &locator {
        geometry::place(locator, &estimates, &mut snapshots, &options.geometry, file, job)?;
    }
    if let Some(path) = output {
        let mut rows = Vec::new();
        for SnapshotPaths { sample, paths, .. } in &snapshots {
            rows.extend(paths.iter().map(|found| (sample.to_string(), found)));
        }
        let text = path_table::csv("snapshot", &rows, dual);
        job.keep(OutputFile::with_content(path, text.as_bytes())?);
    }

    job.report.set_title(format!("Paths in {}", data.source));
    let delay_range_ns = note_delay_range(&data.sounder, sage.delay_range(), job);
    let shown = shown.indices();
    tables::add_summary(&snapshots, &shown, &mut job.report);
    if snapshots.len() > 1 {
        job.plots("Along the route", || Ok(route::of(&snapshots, file.snapshot_interval()?)))?;
    }
    for k in shown {
        job.plots(&format!("Snapshot {}", data.numbers[k]), || {
            let Ok(estimate) = &estimates[k] else { return Ok(Vec::new()) };
            let mut plots = plots::of(&sage, &data.sounder, &data.get(k)?, estimate)?;
            plots.extend(survey.and_then(|survey| map::of(&survey, &snapshots[k].paths)));
            Ok(plots)
        })?;
        tables::add_paths(&snapshots[k], &mut job.report);
    }
    Ok(Paths { source: data.source, delay_range_ns, snapshots })
}

/// It is an error only if every snapshot failed.
fn check_failures(
    estimates: &[core_math::Result<PathEstimate>],
    data: &Snapshots,
    job: &mut Job,
) -> Result<()> {
    let numbered = data.numbers.iter().zip(estimates);
    let failures =
        Vec::from_iter(numbered.filter_map(|(k, found)| Some((k, found.as_ref().err()?))));
    let Some(&(k, error)) = failures.first() else { return Ok(()) };
    if failures.len() == estimates.len() {
        return Err(error.clone()).within(&data.source);
    }
    let message = format!(
        "{} of {} snapshots gave no estimate; in snapshot {k}, {error}",
        failures.len(),
        estimates.len()
    );
    job.notice(NoticeCode::SkippedSnapshots, message);
    Ok(())
}

fn check_estimates(estimates: &[&PathEstimate], job: &mut Job) {
    let mut check = |applies: fn(&PathEstimate) -> bool, code, what: &str| {
        if let count @ 1.. = estimates.iter().filter(|estimate| applies(estimate)).count() {
            job.notice(code, format!("in {count} of {} snapshots {what}", estimates.len()));
        }
    };
    check(
        |estimate| estimate.dropped_tones > 0,
        NoticeCode::EmptyTones,
        "tones of NaN, infinite values or only zeros were left out",
    );
    check(
        |estimate| !estimate.converged,
        NoticeCode::NotConverged,
        "the refinement did not converge",
    );
    check(
        |estimate| estimate.at_path_limit,
        NoticeCode::SearchLimit,
        "the search stopped at the most paths that --max-paths or the size of the data allows",
    );
}

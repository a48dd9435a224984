//! The paths in each snapshot, by SAGE.

mod beam;
mod calibration;
mod checks;
mod geometry;
mod map;
mod plots;
mod result;
mod route;
mod shown;
mod tables;

use std::path::PathBuf;

pub use calibration::{ElementError, ElementErrors};
use fadekit_core_math::{self as core_math, parallel};
use fadekit_estimation::paths::{Locator, PathEstimate, Sage, Survey};
use fadekit_io::OutputFile;
pub use geometry::GeometryOptions;
pub use result::{DenseSector, DenseTail, Paths, SnapshotFit, SnapshotPaths};
use serde::{Deserialize, Serialize};
use shown::Shown;

use super::path_table;
use super::search::{SearchOptions, check_ambiguities, note_delay_range};
use super::snapshots::Snapshots;
use crate::array_model::ArrayModelChoice;
use crate::error::{Result, usage};
use crate::input::{ArrayOptions, Data};
use crate::job::Job;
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
    /// The signal model; by default the cheapest that explains the data.
    pub array_model: ArrayModelChoice,
    /// Estimate each element's gain and phase with the paths, over all snapshots.
    pub calibrate: bool,
    /// Do so, and write them as a CSV for the sounder file's `calibration_file`.
    pub save_calibration: Option<PathBuf>,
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
    settings.array_model = options.array_model.fixed();
    settings.calibrate = options.calibrate || options.save_calibration.is_some();
    let site = options.geometry.site()?;
    let data = Snapshots::read(data, file, &options.array, job)?;
    let shown = Shown::new(&options.show_snapshots, &data.numbers)?;
    let sage = Sage::new(data.sounder.clone(), settings).map_err(usage)?;
    let locator = site.map(|site| Locator::new(&sage, site)).transpose().map_err(usage)?;
    let output = options.output.as_deref().map(|path| job.output(path)).transpose()?;
    let saved = options.save_calibration.as_deref().map(|path| job.output(path)).transpose()?;
    check_ambiguities(&data.sounder, sage.ambiguous(), job);

    let survey = sage.survey(data.count(), |k| data.get(k));
    let calibration = survey.calibration.clone();
    let estimates = estimate_all(survey, &data, &shown, job);
    checks::failures(&estimates, &data, job)?;
    if let Some(index) = estimates.iter().position(|estimate| estimate.is_ok()) {
        checks::array_model(settings, &data, index, job);
    }
    if let Some(calibration) = &calibration {
        checks::calibration(calibration, settings.calibrate, job);
    }
    checks::estimates(
        &Vec::from_iter(estimates.iter().flatten()),
        data.sounder.shape().into(),
        job,
    );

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
    if let Some(path) = saved {
        let (rx, tx) = calibration.as_ref().map_or((&[][..], &[][..]), |own| (&own.rx, &own.tx));
        job.keep(OutputFile::with_content(path, file.calibration_csv(rx, tx).as_bytes())?);
    }

    job.report.set_title(format!("Paths in {}", data.source));
    let delay_range_ns = note_delay_range(&data.sounder, sage.delay_range(), job);
    let shown = shown.indices();
    tables::add_summary(&snapshots, &shown, &mut job.report);
    let array_model = tables::add_model(&snapshots, &mut job.report);
    let errors = calibration.as_ref().filter(|_| settings.calibrate).map(ElementErrors::new);
    if let Some(errors) = &errors {
        job.plots("Calibration", || Ok(errors.plots()))?;
        errors.add_table(&mut job.report);
    }
    if snapshots.len() > 1 {
        job.plots("Along the route", || Ok(route::of(&snapshots, file.snapshot_interval()?)))?;
    }
    for k in shown {
        job.plots(&format!("Snapshot {}", data.numbers[k]), || {
            let Ok(estimate) = &estimates[k] else { return Ok(Vec::new()) };
            let mut plots = plots::of(&sage, &data.sounder, &data.get(k)?, estimate)?;
            plots.extend(site.and_then(|site| map::of(&site, &snapshots[k].paths)));
            Ok(plots)
        })?;
        tables::add_paths(&snapshots[k], &mut job.report);
    }
    Ok(Paths { source: data.source, delay_range_ns, array_model, calibration: errors, snapshots })
}

/// Only the snapshots that are `shown` keep their residual, which the plots need.
fn estimate_all(
    survey: Survey,
    data: &Snapshots,
    shown: &Shown,
    job: &mut Job,
) -> Vec<core_math::Result<PathEstimate>> {
    let progress = job.progress("snapshots", Some(data.count() as u64));
    parallel::map(data.count(), |k| {
        let mut estimate = match survey.estimates.iter().find(|&&(index, _)| index == k) {
            Some((_, estimate)) => estimate.clone(),
            None => data.get(k).and_then(|snapshot| survey.sage.estimate_paths(&snapshot)),
        };
        if let Ok(estimate) = &mut estimate
            && !shown.admit(k)
        {
            estimate.residual = Vec::new();
        }
        progress.advance(1);
        estimate
    })
}

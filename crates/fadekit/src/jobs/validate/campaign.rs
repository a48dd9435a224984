//! Validates each file, or each index of an axis, as its own scenario.

use std::path::{Path, PathBuf};

use fadekit_core_math::parallel;
use fadekit_io::{Array, Axis, Layout};

use super::assessment::assess;
use super::options::{Each, ValidateOptions};
use super::result::Validation;
use super::scenarios::{Campaign, ModelOverall, Scenario, fitted_models};
use super::{campaign_summary, files};
use crate::error::{Result, ensure, ensure_usage, usage};
use crate::input::{ArrayOptions, Data, read_array};
use crate::job::{Job, Part};
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::text::joined;

/// [`validate`](crate::validate) for `each` file, or each index of an axis, as its own scenario:
/// `fadekit validate --each`.
///
/// The scenarios run in parallel, and each is normalised by itself, as under power control. One
/// that fails has its error in place of a result; it is an error of the job only if all do.
///
/// ```
/// use fadekit::options::{Each, ValidateOptions};
///
/// let mut options = ValidateOptions::default();
/// options.draws = Some(500);
/// options.models = vec!["kronecker".into(), "weichselberger".into()];
/// options.array.select = vec!["sample=0:3".into()];
/// let scene = fadekit::Data::IndoorScene { seed: 0 };
/// let campaign = fadekit::validate_each(scene, Each::Sample, &options)?;
/// assert_eq!(campaign.scenarios[2].name, "sample=2");
/// assert!(campaign.models["kronecker"].mean_error < 0.0);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn validate_each(
    data: impl Into<Data>,
    each: Each,
    options: &ValidateOptions,
) -> Result<Outcome<Campaign>> {
    options.check()?;
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, each, options, job))
}

fn run(data: Data, each: Each, options: &ValidateOptions, job: &mut Job) -> Result<Campaign> {
    let source = data.source();
    job.report.set_title(format!("Model validation of {}", data.short_source()));
    let synthetic = matches!(data, Data::IndoorScene { .. });
    let parts = Parts::new(data, each, &options.array, job)?;
    let table = options.output.as_deref().map(|path| job.output(path)).transpose()?;

    let progress = job.progress("scenarios", Some(parts.count() as u64));
    let outcomes = parallel::map(parts.count(), |k| {
        let name = parts.name(k);
        let (data, array) = parts.data(k, &options.array);
        let mut own = Job::default();
        let result = assess(name.clone(), data, &array, options, &mut own);
        let result = result.map(|assessment| Validation { synthetic, ..assessment.validation });
        progress.advance(1);
        (name, result, own.notices().to_vec())
    });
    if outcomes.iter().all(|(_, result, _)| result.is_err())
        && let Some((_, Err(first), _)) = outcomes.first()
    {
        return Err(first.clone());
    }
    let scenario = |(name, result, notices)| Scenario::new(name, result, notices);
    let scenarios = Vec::from_iter(outcomes.into_iter().map(scenario));
    let outcomes = scenarios.iter().map(|scenario| Part {
        name: scenario.name.clone(),
        error: scenario.error.as_deref(),
        notices: scenario.notices.iter().collect(),
    });
    job.sum_up("scenarios", NoticeCode::SkippedScenarios, &Vec::from_iter(outcomes));

    let overall = |name: &str| (name.to_owned(), ModelOverall::of(name, &scenarios));
    let models = fitted_models(&scenarios).into_iter().map(overall).collect();
    let campaign = Campaign { source, snr_db: options.snr_db, models, scenarios };
    campaign_summary::add(&campaign, job);
    if let Some(folder) = &options.save_models {
        for (k, scenario) in campaign.scenarios.iter().enumerate() {
            if let Some(validation) = &scenario.validation {
                files::save_models(validation, &folder.join(parts.folder(k)), job)?;
            }
        }
        job.report.note(format!(
            "The models are saved in {}, in a folder for each scenario.",
            folder.display()
        ));
    }
    if let Some(path) = table {
        files::write_table(&campaign.scenarios, path, job)?;
    }
    Ok(campaign)
}

/// The data of the scenarios. Each is read or copied only when its turn comes.
enum Parts {
    Files(Vec<PathBuf>),
    Slices {
        array: Array,
        axis: Axis,
        /// The index of each in its file.
        numbers: Vec<usize>,
    },
}

impl Parts {
    fn new(data: Data, each: Each, options: &ArrayOptions, job: &mut Job) -> Result<Self> {
        let axis = match each {
            Each::File => return Self::files(data, options, job),
            Each::Sample => Axis::Sample,
            Each::Time => Axis::Time,
            Each::Freq => Axis::Freq,
            Each::Delay => Axis::Delay,
        };
        let source = data.source();
        let input = read_array(data, options, Layout::guess_matrices, job)?;
        let mut numbers = input.selection(axis)?.indices();
        let array = input.array;
        if numbers.len() != array.length(axis) {
            numbers = (0..array.length(axis)).collect();
        }
        ensure!(
            numbers.len() > 1,
            "{source}: the axis '{axis}' has one index, and so one scenario; see --axes"
        );
        Ok(Self::Slices { array, axis, numbers })
    }

    fn files(data: Data, options: &ArrayOptions, job: &mut Job) -> Result<Self> {
        let files = match data {
            Data::Files(files) if !files.is_empty() => files,
            _ => return Err(usage("--each file needs a FILE")),
        };
        ensure_usage!(
            options.imag_file.is_empty() || options.imag_file.len() == files.len(),
            "give --imag-file once for each FILE"
        );
        for path in files.iter().chain(&options.imag_file) {
            job.input(path)?;
        }
        Ok(Self::Files(files))
    }

    fn count(&self) -> usize {
        match self {
            Self::Files(files) => files.len(),
            Self::Slices { numbers, .. } => numbers.len(),
        }
    }

    fn name(&self, k: usize) -> String {
        match self {
            Self::Files(files) => files[k].display().to_string(),
            Self::Slices { axis, numbers, .. } => format!("{axis}={}", numbers[k]),
        }
    }

    /// For its models. Files of one name may come from several folders, so each has its number too.
    fn folder(&self, k: usize) -> String {
        match self {
            Self::Files(files) => {
                format!("{k}-{}", Path::new(files[k].file_stem().unwrap_or_default()).display())
            }
            Self::Slices { axis, numbers, .. } => format!("{axis}-{}", numbers[k]),
        }
    }

    /// With the options that read them; `given` are those of the whole campaign.
    fn data(&self, k: usize, given: &ArrayOptions) -> (Data, ArrayOptions) {
        match self {
            Self::Files(files) => {
                let imag_file = Vec::from_iter(given.imag_file.get(k).cloned());
                (Data::from(&files[k]), ArrayOptions { imag_file, ..given.clone() })
            }
            Self::Slices { array, axis, .. } => {
                let faster = Array::AXES.iter().skip_while(|other| *other != axis).skip(1);
                let run: usize = faster.map(|&other| array.length(other)).product();
                let runs = array.values().chunks_exact(run).skip(k).step_by(array.length(*axis));
                let length = |other: Axis| if other == *axis { 1 } else { array.length(other) };
                let shape = Array::AXES.map(length).to_vec();
                let axes = Some(joined(Array::AXES, ","));
                let data = Data::Values { shape, values: runs.flatten().copied().collect() };
                // Tones that were selected are not searched for guards.
                let select = Vec::from_iter(given.selects(Axis::Freq).then(|| "freq=0:".into()));
                (data, ArrayOptions { axes, select, ..ArrayOptions::default() })
            }
        }
    }
}

//! Fits the fading laws to a record, and ranks them.

mod amplitudes;
mod checks;
mod intervals;
mod k_factors;
mod other_units;
mod plots;
mod readings;
mod result;
mod series;
mod summary;
mod windows;

use amplitudes::Amplitudes;
pub use amplitudes::Unit;
pub use checks::{FEWEST_INDEPENDENT, check_local_mean};
use fadekit_estimation::amplitude::{Dependence, Law, LawFit, Record, rank_laws};
use intervals::Resampler;
pub use result::{FadingFits, FittedLaw};
use serde::{Deserialize, Serialize};
pub use windows::{FadingDistributions, FadingWindow};

use crate::error::{Context, Result, ensure, ensure_usage, usage};
use crate::input::{ArrayOptions, Data, TableOptions, each_group, is_table, open_table};
use crate::job::Job;
use crate::jobs::noise::{MeasurementSnr, Noise};
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::reporting::Reporting;
use crate::require;
use crate::text::joined;

/// Down to this length, the weights of a local mean undo its bias.
const SHORTEST_LOCAL_MEAN: usize = 8;
/// A fit takes no fewer amplitudes.
const SHORTEST_WINDOW: usize = 10;
/// No array has more elements.
const LONGEST_RECORD: usize = fadekit_io::limits::MAX_ELEMENTS;

/// The options of [`fit_fading`], which has an example.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitFadingOptions {
    /// The [names](Law::name) of the laws to try; by default all.
    pub laws: Vec<String>,
    /// Add 95 % intervals from this many resamples, from 20 to 10⁶. Each repeats every fit.
    pub bootstrap: Option<usize>,
    /// The seed of the resamples.
    pub seed: u64,
    /// Take the measurement's own noise out of each K factor, and the mean power beside it.
    pub measurement_snr_db: Option<MeasurementSnr>,
    /// Divide each power by the mean over so many samples around it, from 8, along each record.
    pub local_mean: Option<usize>,
    /// Divide each time's powers by their mean over tones and antennas, which takes out each
    /// packet's own gain.
    pub align: bool,
    /// Also give the figures of each window of so many samples, from 10.
    pub window: Option<usize>,
    /// The step that real values are rounded to, in their own unit; by default it is detected.
    /// With 0 all are taken as exact, also at a floor or a ceiling.
    pub step: Option<f64>,
    /// The column of a table, by header or number.
    pub column: Option<String>,
    /// What real values are; by default as the header's unit says, or amplitudes.
    pub unit: Option<Unit>,
    /// How to read a table. Its placeholders hold for a real array too.
    pub table: TableOptions,
    /// Also fit the rows of each value of this column by themselves.
    pub group_by: Option<String>,
    /// How to read an array.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

impl FitFadingOptions {
    fn changes_gains(&self) -> bool {
        self.align || self.local_mean.is_some()
    }

    fn depends_on_order(&self) -> bool {
        self.changes_gains() || self.window.is_some()
    }

    /// The first flag that is given and needs the columns of a table.
    fn flag_of_columns(&self) -> Option<String> {
        let of_columns = TableOptions {
            decimal: None,
            placeholder: Vec::new(),
            keep_placeholders: false,
            ..self.table.clone()
        };
        let column = self.column.as_ref().map(|_| "--column".into());
        let group_by = self.group_by.as_ref().map(|_| "--group-by".into());
        column.or(group_by).or(of_columns.first_given())
    }
}

/// Fits the fading laws to amplitudes, complex gains or levels in dB, and ranks them:
/// `fadekit fit fading`. All of an array's values are fitted together. [`rank_laws`] has the method.
///
/// ```
/// use fadekit::core_math::{Draws, RandomMatrix};
/// use fadekit::options::{FitFadingOptions, ModelParameters};
///
/// let mut parameters = ModelParameters::default();
/// parameters.rx = Some(1);
/// parameters.tx = Some(1);
/// parameters.k_factor = Some(5.0);
/// let synthetic = fadekit::Model::named("iid", &parameters)?.draw_batch(Draws::new(5000))?;
///
/// let mut options = FitFadingOptions::default();
/// options.laws = vec!["rayleigh".into(), "rice".into()];
/// let best = &fadekit::fit_fading(synthetic, &options)?.fits[0];
/// assert_eq!(best.distribution, "rice");
/// assert!((best.parameters["k"] - 5.0).abs() < 0.5);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn fit_fading(
    data: impl Into<Data>,
    options: &FitFadingOptions,
) -> Result<Outcome<FadingFits>> {
    require::count("--bootstrap", options.bootstrap, 20..=1_000_000)?;
    require::count("--local-mean", options.local_mean, SHORTEST_LOCAL_MEAN..=LONGEST_RECORD)?;
    require::count("--window", options.window, SHORTEST_WINDOW..=LONGEST_RECORD)?;
    require::non_negative("--step", options.step)?;
    options.table.check()?;
    MeasurementSnr::check(options.measurement_snr_db)?;
    let laws = match &options.laws[..] {
        [] => Law::ALL.to_vec(),
        names => names.iter().map(|name| law(name)).collect::<Result<_>>()?,
    };
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, &laws, options, job))
}

fn law(name: &str) -> Result<Law> {
    let plain = name.to_lowercase().replace('-', "_");
    Law::ALL.iter().copied().find(|law| law.name() == plain).ok_or_else(|| {
        let names = joined(Law::ALL.iter().map(|law| law.name()), ", ");
        usage(format!("--laws has '{name}', but the laws are {names}"))
    })
}

fn run(data: Data, laws: &[Law], options: &FitFadingOptions, job: &mut Job) -> Result<FadingFits> {
    let source = data.source();
    let flag_of_columns = options.flag_of_columns();
    let files = match &data {
        Data::Files(files) if !options.array.any_given() => &files[..],
        _ => &[],
    };
    let has_tables = match files.first() {
        Some(first) => flag_of_columns.is_some() || is_table(first)?,
        None => false,
    };
    if !has_tables {
        ensure_usage!(
            flag_of_columns.is_none(),
            "{} is for tables, and does not go with an array or its flags",
            flag_of_columns.unwrap_or_default()
        );
        let amplitudes = amplitudes::of_array(data, options, job)?;
        return fit(amplitudes, &source, laws, options, job).within(&source);
    }

    let tables = files.iter().map(|path| open_table(path, &options.table, job));
    let tables = tables.collect::<Result<Vec<_>>>()?;
    let fit_tables = |tables: &[_], job: &mut Job| {
        let amplitudes = amplitudes::of_tables(tables, &source, options, job)?;
        fit(amplitudes, &source, laws, options, job).within(&source)
    };
    let mut result = fit_tables(&tables, job)?;
    if let Some(column) = &options.group_by {
        let groups = each_group(&tables, column, job, fit_tables)?;
        summary::add_groups(column, &groups, job);
        result.groups = Some(groups);
    }
    Ok(result)
}

fn fit(
    amplitudes: Amplitudes,
    source: &str,
    laws: &[Law],
    options: &FitFadingOptions,
    job: &mut Job,
) -> Result<FadingFits> {
    let resolution = readings::resolution(&amplitudes, options, job)?;
    let mut readings = amplitudes.series.map(|&amplitude| resolution.reading(amplitude));
    let mut record = Record::from_readings(readings.values().flatten().copied())?;

    let mut powers = readings::powers(&readings);
    let mut dependence = Dependence::of(&powers.records, powers.side_by_side)?;
    checks::measured(&powers, &dependence, amplitudes.is_wifi_capture, options, job)?;
    if options.changes_gains() {
        readings::level(&mut readings, resolution.step, options)?;
        record = Record::from_readings(readings.values().flatten().copied())?;
        powers = readings::powers(&readings);
        dependence = Dependence::of(&powers.records, powers.side_by_side)?;
    }
    checks::fitted(&powers, &dependence, options, job)?;
    let redundancy = dependence.redundancy().min(record.count() as f64);

    let estimated = match &amplitudes.gains {
        Some(gains) => k_factors::estimate_noise(gains, &powers)?,
        None => None,
    };
    let noise = Noise::settle_for_k(options.measurement_snr_db, estimated, job)?;

    let ranked = rank(&record, laws, job)?;
    let resampler = options
        .bootstrap
        .map(|count| Resampler::new(&record, &readings, &dependence, count, options.seed));
    let progress = job.progress("laws", Some(ranked.len() as u64));
    let mut fits = Vec::new();
    for (fit, distance) in &ranked {
        let intervals = resampler.as_ref().and_then(|resampler| resampler.intervals(fit, job));
        fits.push(FittedLaw { intervals, ..FittedLaw::new(fit, *distance, &record, redundancy)? });
        progress.advance(1);
    }
    if amplitudes.is_unit_assumed && !options.changes_gains() {
        other_units::check(&amplitudes.series, &record, &fits[0], redundancy, job);
    }
    checks::ranking(&fits, &record, redundancy, job);
    if let Some(noise) = &noise {
        k_factors::allow_for(noise, &mut fits, job)?;
    }

    let pile_ups = [resolution.floor, resolution.ceiling].into_iter().flatten();
    let mut result = FadingFits {
        source: source.into(),
        samples: record.count(),
        skipped: readings.values().count() - record.count(),
        censored: pile_ups.map(|pile_up| pile_up.count).sum(),
        effective_samples: record.count() as f64 / redundancy,
        step: resolution.step.map(|step| readings::tidy(step.size())),
        step_unit: resolution.step.map(readings::unit_of),
        mean_power: record.mean_power(),
        seed: options.seed,
        noise,
        fits,
        windows: None,
        distributions: None,
        groups: None,
    };
    summary::add(&result, resolution.step, options, job);
    job.plots("Both tails, with the best laws and Rayleigh's", || {
        plots::of(&record, resolution.step, ranked.iter().map(|(fit, _)| fit))
    })?;
    if let Some(length) = options.window {
        let mut windows = windows::of(&amplitudes.series, &resolution, &readings, length)?;
        if let Some(noise) = &result.noise {
            k_factors::allow_for_in_windows(noise, &mut windows)?;
        }
        result.distributions = Some(windows::sum_up(&windows, length, redundancy, job)?);
        result.windows = Some(windows);
    }
    Ok(result)
}

/// One or more fits, best first, each with its Kolmogorov–Smirnov distance.
fn rank(record: &Record, laws: &[Law], job: &mut Job) -> Result<Vec<(LawFit, f64)>> {
    let ranking = rank_laws(record, laws);
    for (law, error) in &ranking.failures {
        let message = format!("{} could not be fitted: {error}", law.name());
        job.notice(NoticeCode::FigureLeftOut, message);
    }
    ensure!(!ranking.fits.is_empty(), "no law could be fitted");
    Ok(ranking.fits)
}

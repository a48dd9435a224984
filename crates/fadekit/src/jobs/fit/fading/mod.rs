//! Fits the fading laws to a record, and ranks them.

mod amplitudes;
mod k_factors;
mod plots;
mod result;

pub use amplitudes::Unit;
use amplitudes::{Amplitudes, Reader};
use fadekit_estimation::Bootstrap;
use fadekit_estimation::amplitude::{Law, LawFit, Record, rank_laws};
use indexmap::IndexMap;
pub use result::{FadingFits, FittedLaw};
use serde::{Deserialize, Serialize};

use crate::error::{Context, Result, bail, usage};
use crate::input::{ArrayOptions, Data, Decimal};
use crate::job::Job;
use crate::jobs::noise::{MeasurementSnr, Noise};
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::report::Table;
use crate::reporting::Reporting;
use crate::require;
use crate::text::{joined, optional, significant};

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
    /// The column of a table, by header or number.
    pub column: Option<String>,
    /// What real values are; by default as the header's unit says, or amplitudes.
    pub unit: Option<Unit>,
    /// The decimal mark of a table, where its numbers do not show it.
    pub decimal: Option<Decimal>,
    /// How to read an array.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

/// Fits the fading laws to amplitudes, complex gains or levels in dB, and ranks them:
/// `fadekit fit fading`. All of an array's values form one record. [`rank_laws`] has the method.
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
    let FitFadingOptions { unit, decimal, seed, .. } = *options;
    let reader = Reader { column: options.column.as_deref(), unit, decimal, array: &options.array };
    let Amplitudes { values, skipped, noise } = reader.read(data, job)?;
    let noise = Noise::settle_for_k(options.measurement_snr_db, noise, job).within(&source)?;
    let record = Record::new(&values).within(&source)?;

    let ranking = rank_laws(&record, laws);
    for (law, error) in &ranking.failures {
        job.notice(
            NoticeCode::FigureLeftOut,
            format!("{} could not be fitted: {error}", law.name()),
        );
    }
    let Some(&(_, best_distance)) = ranking.fits.first() else {
        bail!("{source}: no law could be fitted");
    };
    if best_distance > record.tolerable_distance() {
        let message = format!(
            "even the best law fits poorly, \
             with a Kolmogorov–Smirnov distance of {best_distance:.3}"
        );
        job.notice(NoticeCode::PoorFit, message);
    }

    let progress = job.progress("laws", Some(ranking.fits.len() as u64));
    let mut fits = Vec::new();
    for (fit, distance) in &ranking.fits {
        fits.push(FittedLaw {
            distribution: fit.law.name(),
            parameters: fit.parameters.iter().copied().collect(),
            aic: fit.goodness.aic(),
            ks: *distance,
            log_likelihood: fit.goodness.log_likelihood,
            intervals: options
                .bootstrap
                .and_then(|count| intervals(fit, &record, count, seed, job)),
        });
        progress.advance(1);
    }

    if let Some(noise) = &noise {
        k_factors::allow_for(noise, &mut fits, job)?;
    }

    let samples = record.count();
    job.report.set_title(format!("Fading laws for {source}"));
    job.report.note(format!(
        "{samples} amplitudes from {source}, best law first; omega is the mean power."
    ));
    job.report.table(table(&fits));
    job.report
        .note("AIC takes the samples as independent. Laws within about 4 of the best fit as well.");
    if let Some(Noise { snr_db, removed, .. }) = noise {
        let fate = if removed {
            "taken out of k and the omega beside it, but of no other figure"
        } else {
            "left in"
        };
        job.report.note(format!("The measurement's SNR is {snr_db:.1} dB. Its noise is {fate}."));
    }
    job.plots("Both tails, with the best laws and Rayleigh's", || {
        plots::of(&record, ranking.fits.iter().map(|(fit, _)| fit))
    })?;
    Ok(FadingFits { source, samples, skipped, mean_power: record.mean_power(), seed, noise, fits })
}

fn intervals(
    fit: &LawFit,
    record: &Record,
    resamples: usize,
    seed: u64,
    job: &mut Job,
) -> Option<IndexMap<&'static str, [f64; 2]>> {
    let mut bootstrap = Bootstrap::default();
    bootstrap.replicates = resamples;
    bootstrap.seed = seed;
    match fit.law.intervals(record, &bootstrap) {
        Ok(intervals) => {
            let names = fit.parameters.iter().map(|&(name, _)| name);
            Some(
                names.zip(intervals.iter().map(|interval| [interval.low, interval.high])).collect(),
            )
        }
        Err(error) => {
            let name = fit.law.name();
            let message = format!("{name} has no intervals, since a resample failed: {error}");
            job.notice(NoticeCode::FigureLeftOut, message);
            None
        }
    }
}

fn table(fits: &[FittedLaw]) -> Table {
    /// A larger difference in AIC is written with an exponent.
    const LARGEST_PLAIN: f64 = 1e7;

    let mut table = Table::new(["law", "ΔAIC", "KS", "parameters"]);
    for fit in fits {
        let excess = match fit.aic.zip(fits[0].aic).map(|(aic, best)| aic - best) {
            Some(excess) if excess < LARGEST_PLAIN => format!("{excess:.1}"),
            excess => optional(excess, 3),
        };
        let parameter = |(name, value): (&&str, &f64)| {
            let mut text = format!("{name} = {}", significant(*value, 4));
            if let Some([low, high]) = fit.intervals.as_ref().map(|intervals| intervals[name]) {
                text += &format!(" [{}, {}]", significant(low, 4), significant(high, 4));
            }
            text
        };
        let parameters = joined(fit.parameters.iter().map(parameter), ", ");
        table.row([fit.distribution.into(), excess, format!("{:.4}", fit.ks), parameters]);
    }
    table
}

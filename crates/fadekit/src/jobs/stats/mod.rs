//! Delay profile, delay and Doppler spread, coherence and K factor of measured responses.

mod alignment;
mod levels;
mod measurement;
mod options;
mod plots;
mod positions;
mod result;
mod spreads;
mod tones;
mod vectors;
mod windows;

use measurement::{Domain, Measurement};
pub use options::{StatsOptions, ToneOrder};
pub use result::{Alignment, DelayStats, DopplerStats, ProfileTap, Stats, WindowStats};
use spreads::{Dopplers, Taps};
use windows::Windows;

use super::noise::Noise;
use crate::error::{Context, Result};
use crate::input::Data;
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;

/// A shorter time axis is not worth the hint that it has a Doppler spectrum.
const FEWEST_TIMES_FOR_A_HINT: usize = 8;

/// Delay profile, delay and Doppler spread, coherence and K factor of measured responses:
/// `fadekit stats`.
///
/// The responses run over a delay or a freq axis, and perhaps over time; other axes are averaged
/// over. [`Recording`](fadekit_estimation::small_scale::Recording) and
/// [`Responses`](fadekit_estimation::small_scale::Responses) have the method.
///
/// ```
/// use fadekit::core_math::Complex64;
///
/// // One wave, whose phase turns at 125 Hz.
/// let turning = |n: i32| Complex64::cis(std::f64::consts::TAU * 125.0 * 1e-3 * f64::from(n));
/// let data = fadekit::Data::Values { shape: vec![512], values: (0..512).map(turning).collect() };
/// let mut options = fadekit::options::StatsOptions::default();
/// options.time_step_s = Some(1e-3);
/// let dopplers = fadekit::stats(data, &options)?.result.dopplers.unwrap();
/// assert!((dopplers.mean_doppler_hz - 125.0).abs() < 0.1);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn stats(data: impl Into<Data>, options: &StatsOptions) -> Result<Outcome<Stats>> {
    options.check()?;
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, options, job))
}

fn run(data: Data, options: &StatsOptions, job: &mut Job) -> Result<Stats> {
    let source = data.source();
    let table = options.output.as_deref().map(|path| job.output(path)).transpose()?;
    let mut measurement = measurement::read(data, options, job)?;
    // Windows give the levels as they were measured.
    let powers = options.window.map(|_| measurement.recording.powers()).unwrap_or_default();
    let alignment = alignment::align(&mut measurement, options, job).within(&source)?;
    if let Some(window) = options.local_mean {
        levels::remove_local_mean(&mut measurement, window, job).within(&source)?;
    }
    let Measurement { ref recording, domain, .. } = measurement;
    let threshold = options.threshold();
    let level = options.coherence_level;

    let taps = Taps::of(recording, &threshold).within(&source)?;
    let delays = taps.responses.delays(&threshold).within(&source)?;
    let delays = (domain != Domain::Flat).then_some(&delays);
    if let Some(delays) = delays {
        taps.check(delays, recording, domain, job);
        spreads::check_range(delays, &threshold, job);
    }
    let measured_k = taps.responses.k_factor();
    drop(taps);
    if let Some(k_factor) = measured_k {
        levels::check(&measurement, k_factor, options.local_mean, job).within(&source)?;
    }
    let dopplers = dopplers(&measurement, alignment, options, job).within(&source)?;
    let noise = measurement.noise().within(&source)?;
    let noise = Noise::settle_for_k(options.measurement_snr_db, noise, job).within(&source)?;
    if let Some(noise) = &noise {
        levels::check_pairs(&measurement, noise, job);
    }
    let k_factor = match (measured_k, &noise) {
        (Some(measured), Some(noise)) => noise.k_factor(measured, job)?,
        (measured, _) => measured,
    };

    let each = Windows {
        measurement: &measurement,
        powers: &powers,
        noise: noise.as_ref(),
        threshold: windows::threshold(delays, options),
        has_dopplers: dopplers.is_some(),
        options,
    };
    let windows = options.window.map(|length| each.figures(length, job)).transpose()?;
    let windows = windows.unwrap_or_default();
    if let Some(path) = table {
        windows::write(&windows, path, job)?;
    }
    let stats = Stats {
        source,
        delays: delays.map(|delays| DelayStats::new(delays, level)).transpose()?,
        dopplers: dopplers.as_ref().map(|it| DopplerStats::new(&it.estimate, level)).transpose()?,
        k_factor,
        noise,
        alignment,
        distributions: windows::distributions(&windows)?,
        windows,
    };

    describe(&stats, &measurement, options, job);
    job.plots("Profiles", || plots::of(delays, dopplers.as_ref(), &threshold))?;
    if !stats.windows.is_empty() {
        job.plots("Over the windows", || Ok(windows::plots(&stats.windows)))?;
    }
    Ok(stats)
}

/// `None` without times, or with a notice where they allow no figures that were not asked for.
fn dopplers(
    measurement: &Measurement,
    alignment: Option<Alignment>,
    options: &StatsOptions,
    job: &mut Job,
) -> Result<Option<Dopplers>> {
    let are_asked_for = options.time_step_s.is_some() || options.time_var.is_some();
    if measurement.times.is_none() || !are_asked_for && measurement.record_length == 1 {
        return Ok(None);
    }
    if alignment.is_some_and(|alignment| alignment.gain_deviation_db.is_none()) {
        job.notice(
            NoticeCode::FigureLeftOut,
            "neighbouring responses differ too much for their phases to be aligned, so there are no \
             Doppler figures; sample faster, or leave out --align if the phase is coherent",
        );
        return Ok(None);
    }
    match Dopplers::of(&measurement.recording, &options.threshold()) {
        Ok(dopplers) => {
            dopplers.check(job);
            Ok(Some(dopplers))
        }
        Err(error) if are_asked_for => Err(error),
        Err(error) => {
            job.notice(NoticeCode::FigureLeftOut, format!("there are no Doppler figures: {error}"));
            Ok(None)
        }
    }
}

fn describe(stats: &Stats, measurement: &Measurement, options: &StatsOptions, job: &mut Job) {
    job.report.set_title(format!("Statistics of {}", stats.source));
    job.report.table(stats.table());
    let mut note = format!("Coherence is taken at a correlation of {}.", options.coherence_level);
    if measurement.times.is_none() && measurement.record_length >= FEWEST_TIMES_FOR_A_HINT {
        note += " --time-step-s adds the Doppler figures.";
    }
    note += match stats.alignment.map(|alignment| alignment.gain_deviation_db) {
        None => "",
        Some(None) => " The responses were lined up in delay; their gains are as measured.",
        Some(Some(_)) => {
            " Aligning also removes the mean Doppler shift and the fading of the total power."
        }
    };
    job.report.note(note);
    if let Some(length) = options.window {
        job.report.note(format!("Over {} windows of {length}:", stats.windows.len()));
        job.report.table(windows::table(&stats.distributions));
    }
}

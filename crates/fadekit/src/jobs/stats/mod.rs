//! Delay profile, delay and Doppler spread, coherence and K factor of measured responses.

mod options;
mod plots;
mod responses;
mod result;

use fadekit_estimation::small_scale::{DelayEstimate, DopplerEstimate};
pub use options::StatsOptions;
use responses::Measurement;
pub use result::{DelayStats, DopplerStats, ProfileTap, Stats};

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
/// over. [`Responses`](fadekit_estimation::small_scale::Responses) has the method.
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
    let Measurement { responses, noise, tones, taps, times } = responses::read(data, options, job)?;
    let threshold = options.threshold();
    let level = options.coherence_level;

    let delays = responses.delays(&threshold).within(&source)?;
    let delays = (tones.max(taps) > 1).then_some(&delays);
    if let Some(delays) = delays {
        check_profile(delays, taps > 1, job);
    }
    let dopplers = options.time_step_s.map(|step| responses.dopplers(step, &threshold));
    let dopplers = dopplers.transpose().within(&source)?;
    if dopplers.as_ref().is_some_and(DopplerEstimate::may_count_noise) {
        job.notice(
            NoticeCode::NoiseInSpread,
            "most Doppler bins count as signal; if they are noise, as behind a filter, \
             the spread is too large: give --above-noise-db",
        );
    }
    let noise = Noise::settle_for_k(options.measurement_snr_db, noise, job).within(&source)?;
    let k_factor = match (responses.k_factor(), &noise) {
        (Some(measured), Some(noise)) => noise.k_factor(measured, job)?,
        (measured, _) => measured,
    };
    let stats = Stats {
        source,
        delays: delays.map(|delays| DelayStats::new(delays, level)).transpose()?,
        dopplers: dopplers
            .as_ref()
            .map(|dopplers| DopplerStats::new(dopplers, level))
            .transpose()?,
        k_factor,
        noise,
    };

    job.report.set_title(format!("Statistics of {}", stats.source));
    job.report.table(stats.table());
    let mut note = format!("Coherence is taken at a correlation of {level}.");
    if dopplers.is_none() && times >= FEWEST_TIMES_FOR_A_HINT {
        note += " --time-step-s adds the Doppler figures.";
    }
    job.report.note(note);
    job.plots("Profiles", || Ok(plots::of(delays, dopplers.as_ref())))?;
    Ok(stats)
}

/// A profile from tones is never wrapped, since we place its start ourselves.
fn check_profile(delays: &DelayEstimate, is_from_taps: bool, job: &mut Job) {
    if is_from_taps && delays.looks_wrapped() {
        let taps = delays.powers.len();
        let last_quarter = taps - taps / 4;
        let message = format!(
            "the last taps count; if an inverse Fourier transform wrapped early arrivals there, \
             the spread is far too large: give the tones, \
             or --select delay={last_quarter}:,:{last_quarter}"
        );
        job.notice(NoticeCode::WrappedDelays, message);
    } else if delays.may_count_noise() {
        job.notice(
            NoticeCode::NoiseInSpread,
            "no noise floor was found and every tap counts; \
             if there is noise, the spread is too large",
        );
    }
}

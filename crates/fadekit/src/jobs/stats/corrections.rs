//! Alignment and the local mean: each is applied on request, and otherwise named where it is needed.

use fadekit_core_math::db_to_power;
use fadekit_estimation::amplitude::{level_drift, sliding_local_mean};
use fadekit_estimation::small_scale::Misalignment;

use super::measurement::{Domain, Measurement};
use super::options::StatsOptions;
use super::result::Alignment;
use crate::error::{Context, Result, ensure_usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::significant;
use crate::units::NS_PER_SECOND;

/// `None` if the responses are left as they are.
pub fn align(
    measurement: &mut Measurement,
    options: &StatsOptions,
    job: &mut Job,
) -> Result<Option<Alignment>> {
    let Measurement { recording, domain, is_wifi_capture, .. } = measurement;
    if !options.align {
        if *is_wifi_capture && let Ok(alignment) = recording.align() {
            job.notice(
                NoticeCode::Misaligned,
                "each packet of a Wi-Fi capture has its own gain, phase and timing; \
                 they were aligned as by --align",
            );
            return Ok(Some(checked(alignment, job)));
        }
        if let Some(misalignment) = recording.misalignment(&options.threshold())? {
            job.notice(NoticeCode::Misaligned, describe(misalignment));
        }
        return Ok(None);
    }
    ensure_usage!(*domain != Domain::Flat, "--align needs a freq or a delay axis; see --axes");
    Ok(Some(checked(recording.align().within("--align")?, job)))
}

fn describe(misalignment: Misalignment) -> String {
    let late = |things: &str, aligned_spread: f64| {
        format!(
            "the {things} begin at different delays, which widens the delay spread from about {} ns; \
             give --align",
            significant(aligned_spread * NS_PER_SECOND, 3)
        )
    };
    match misalignment {
        Misalignment::Responses { aligned_spread, .. } => late("responses", aligned_spread),
        Misalignment::Antennas { aligned_spread, .. } => late("antenna pairs", aligned_spread),
        _ => "neighbouring responses have one shape, but each its own gain, phase or timing, \
              which widens the spreads and lowers the K factor; give --align"
            .into(),
    }
}

fn checked(alignment: fadekit_estimation::small_scale::Alignment, job: &mut Job) -> Alignment {
    if alignment.took_fading {
        job.notice(
            NoticeCode::FadingRemoved,
            "the channel has too few paths and antennas to tell its fading from each response's own \
             gain and phase, so aligning took some of it: the K factor is too high and the Doppler \
             spread too low; a wider band or more antennas cure that",
        );
    }
    Alignment {
        timing_deviation_ns: alignment.timing_deviation * NS_PER_SECOND,
        antenna_timing_deviation_ns: alignment
            .antenna_timing_deviation
            .map(|it| it * NS_PER_SECOND),
        gain_deviation_db: alignment.gain_deviation_db,
    }
}

/// Divides each response by the mean power of a `window` of so many around it.
pub fn remove_local_mean(measurement: &mut Measurement, window: usize) -> Result<()> {
    let powers = measurement.recording.powers();
    let mut means = Vec::with_capacity(powers.len());
    for run in measurement.runs(2) {
        means.extend(sliding_local_mean(&powers[run], window)?);
    }
    // Zeros stay zeros, whatever they are divided by.
    means.iter_mut().filter(|mean| **mean == 0.0).for_each(|mean| *mean = 1.0);
    Ok(measurement.recording.remove_levels(&means)?)
}

/// Whether the level drifts by enough to matter beside the fading, which has this `k_factor`.
pub fn check_level(measurement: &Measurement, k_factor: f64, job: &mut Job) -> Result<()> {
    /// Of the variance of the power; it takes about that share from a large K.
    const HARMLESS_SHARE: f64 = 0.1;

    let powers = measurement.recording.powers();
    let runs = Vec::from_iter(measurement.runs(2).into_iter().map(|run| &powers[run]));
    let Some(drift) = level_drift(&runs)? else { return Ok(()) };
    let of_drift = db_to_power(drift.deviation_db).ln().powi(2);
    let of_all = 1.0 - (k_factor / (k_factor + 1.0)).powi(2);
    if of_drift > HARMLESS_SHARE * of_all {
        let message = format!(
            "the level drifts by about {:.1} dB RMS, which lowers the K factor and gives the \
             strong responses more weight; give --local-mean {}",
            drift.deviation_db, drift.window
        );
        job.notice(NoticeCode::PowerDrifts, message);
    }
    Ok(())
}

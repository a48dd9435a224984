//! Alignment and the local mean: each is applied on request, and otherwise named where it is needed.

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
    match misalignment {
        Misalignment::Timing { aligned_spread, .. } => format!(
            "the responses begin at different delays, which widens the delay spread from about {} ns; \
             give --align",
            significant(aligned_spread * NS_PER_SECOND, 3)
        ),
        _ => "neighbouring responses have one shape, but each its own gain, phase or timing, \
              which widens the spreads and lowers the K factor; give --align"
            .into(),
    }
}

fn checked(alignment: fadekit_estimation::small_scale::Alignment, job: &mut Job) -> Alignment {
    if alignment.took_fading {
        job.notice(
            NoticeCode::FadingRemoved,
            "the responses have too little shape to tell their own gain and phase from fading, so \
             aligning took both: the K factor is too high and the Doppler spread too low; \
             a wider band cures that",
        );
    }
    Alignment {
        timing_deviation_ns: alignment.timing_deviation * NS_PER_SECOND,
        gain_deviation_db: alignment.gain_deviation_db,
    }
}

pub fn remove_local_mean(
    measurement: &mut Measurement,
    options: &StatsOptions,
    job: &mut Job,
) -> Result<()> {
    let powers = measurement.recording.powers();
    let runs = Vec::from_iter(measurement.runs(2).into_iter().map(|run| &powers[run]));
    let Some(window) = options.local_mean else {
        if let Some(drift) = level_drift(&runs)? {
            let message = format!(
                "the level drifts by about {:.1} dB RMS, which lowers the K factor and gives the \
                 strong responses more weight; give --local-mean {}",
                drift.deviation_db, drift.window
            );
            job.notice(NoticeCode::PowerDrifts, message);
        }
        return Ok(());
    };
    let mut means = Vec::with_capacity(powers.len());
    for run in runs {
        means.extend(sliding_local_mean(run, window)?);
    }
    // Zeros stay zeros, whatever they are divided by.
    means.iter_mut().filter(|mean| **mean == 0.0).for_each(|mean| *mean = 1.0);
    Ok(measurement.recording.remove_levels(&means)?)
}

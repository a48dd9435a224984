//! Alignment, which is applied on request, and otherwise named where it is needed.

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

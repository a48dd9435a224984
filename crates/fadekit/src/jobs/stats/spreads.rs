//! The estimates in delay and in Doppler shift, and the signs that they are off.

use fadekit_core_math::power_to_db;
use fadekit_estimation::small_scale::{
    DelayEstimate, DopplerEstimate, EvenRecords, Recording, Responses, Threshold,
};

use super::measurement::Domain;
use crate::error::Result;
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::significant;
use crate::units::NS_PER_SECOND;

/// Less than this share of the times is no longer the whole record.
const LEAST_USED_SHARE: f64 = 0.8;
/// A threshold this near the peak takes an eighth from the spread of an exponential profile.
const LEAST_RANGE_DB: f64 = 20.0;

/// The responses from which delays are taken.
pub struct Taps {
    pub responses: Responses,
    /// If they were put under a window: the spread that they had with their skirts, in seconds.
    spread_with_skirts: Option<f64>,
}

impl Taps {
    pub fn of(recording: &Recording, threshold: &Threshold) -> Result<Self> {
        let plain = recording.responses()?;
        Ok(match plain.without_skirts(threshold)? {
            Some(responses) => {
                Self { responses, spread_with_skirts: Some(plain.delays(threshold)?.rms_spread) }
            }
            None => Self { responses: plain, spread_with_skirts: None },
        })
    }

    /// Of the `delays` of these taps, which come from a `recording` in this `domain`.
    pub fn check(
        &self,
        delays: &DelayEstimate,
        recording: &Recording,
        domain: Domain,
        job: &mut Job,
    ) {
        if let Some(spread) = self.spread_with_skirts {
            let message = format!(
                "paths between taps have skirts, which would make the spread {} ns; \
                 the figures are from taps under Hann's window, which has none",
                significant(spread * NS_PER_SECOND, 3)
            );
            job.notice(NoticeCode::Skirts, message);
        }
        if !recording.bridges_gaps(delays) {
            job.notice(
                NoticeCode::WideGaps,
                "the gaps between the tones are too wide for this channel to be bridged, so the \
                 delay figures may be off; keep a stretch without wide gaps with --select",
            );
        }
        let is_periodic = domain == Domain::Tones || self.spread_with_skirts.is_some();
        check_profile(delays, is_periodic, job);
    }
}

/// A periodic profile is never cut at its ends, since we place its start ourselves.
fn check_profile(delays: &DelayEstimate, is_periodic: bool, job: &mut Job) {
    let taps = delays.powers.len();
    if !is_periodic && delays.looks_wrapped() {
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
            "no noise floor was found and nearly every tap counts; if there is noise, the spread is too \
             large: give --above-noise-db; if the channel lasts longer than the taps, it is too small",
        );
    } else if delays.is_start_uncertain() {
        let message = format!(
            "the profile fills over half of the {} ns after which these tones repeat it, so its last \
             paths may be its first; check the plot of --report, or measure with closer tones",
            significant(taps as f64 * delays.resolution * NS_PER_SECOND, 4)
        );
        job.notice(NoticeCode::WrappedDelays, message);
    }
}

/// Whether it is the noise, and not the `threshold`'s own range, that leaves little of the profile.
pub fn check_range(delays: &DelayEstimate, threshold: &Threshold, job: &mut Job) {
    /// The range is met to rounding.
    const ROUNDING_DB: f64 = 0.01;
    let peak = delays.powers.iter().map(|&(_, power)| power).fold(0.0, f64::max);
    let range_db = power_to_db(peak / delays.threshold);
    if range_db < LEAST_RANGE_DB.min(threshold.dynamic_range_db - ROUNDING_DB) {
        let message = format!(
            "noise hides what is more than {range_db:.1} dB below the peak, so the delay spread may \
             be too small; average more responses, or quote that range as --dynamic-range-db"
        );
        job.notice(NoticeCode::LittleRange, message);
    }
}

pub struct Dopplers {
    pub estimate: DopplerEstimate,
    pub even: EvenRecords,
}

impl Dopplers {
    pub fn of(recording: &Recording, threshold: &Threshold) -> Result<Self> {
        let even = recording.at_even_times()?;
        Ok(Self { estimate: even.responses.dopplers(even.time_step, threshold)?, even })
    }

    pub fn check(&self, job: &mut Job) {
        let Self { estimate, even } = self;
        if even.used_share < LEAST_USED_SHARE {
            let message = format!(
                "pauses cut the record, and the Doppler figures are from the {:.0} % of it that \
                 make stretches of one length; choose a stretch with --select",
                100.0 * even.used_share
            );
            job.notice(NoticeCode::WideGaps, message);
        }
        if !even.bridges_gaps(estimate) {
            job.notice(
                NoticeCode::WideGaps,
                "the channel changes too fast for the gaps between the times to be bridged, so the \
                 Doppler figures may be off; keep an even stretch with --select, or sample faster",
            );
        }
        if estimate.may_count_noise() {
            job.notice(
                NoticeCode::NoiseInSpread,
                "most Doppler bins count as signal; if they are noise, as behind a filter, the spread \
                 is too large: give --above-noise-db; if each response has its own phase, --align",
            );
        } else if estimate.looks_aliased() {
            let message = format!(
                "the Doppler spectrum reaches ±{} Hz, half the rate of the responses, or part of the \
                 channel changes faster still, which makes its figures wrong; sample faster, or give --align for a phase that wanders",
                significant(0.5 / even.time_step, 4)
            );
            job.notice(NoticeCode::AliasedDoppler, message);
        }
    }
}

//! Telling signal from the noise floor in a profile of powers.

use fadekit_core_math::special::gaussian_q_inverse;
use fadekit_core_math::stats::quantiles;
use fadekit_core_math::{Error, Result, check, db_to_power};

use crate::mean;

/// Fewer bins do not show whether a floor is flat; with a stated margin, this many have a median below the peak.
const BINS_TO_FIND_A_FLOOR: usize = 32;
const BINS_WITH_A_MARGIN: usize = 3;
/// The median over the lower quartile is 2.4 for exponential powers; a profile that is still decaying has more.
const FLATTEST_DECAY: f64 = 3.5;
/// A floor lies this factor, 15 dB, below the peak.
const LEAST_PEAK_OVER_FLOOR: f64 = 30.0;
/// The default margin is this factor, 3 dB, times that ratio of median and quartile to this power.
const LEAST_MARGIN: f64 = 2.0;
const MARGIN_EXPONENT: f64 = 2.5;
/// It is raised where noise would pass it in more than this share of the profiles.
const FALSE_TAPS: f64 = 0.003;
/// A Doppler spectrum's floor may be taken from one of this many parts, of at least so many bins.
const DOPPLER_PARTS: usize = 16;
const FEWEST_QUIET_BINS: usize = 8;
/// The spectrum fills most bins if its median is this factor, 6 dB, above the quietest part.
const FILLED_OVER_QUIET: f64 = 4.0;
/// It leaves some signal to divide a correlation by.
const MAX_NOISE_SHARE: f64 = 0.999;
/// Far above real use.
const MAX_MARGIN_DB: f64 = 100.0;
const MAX_RANGE_DB: f64 = 300.0;

/// Which bins of a profile count. A spread weighs distant bins heavily, so a little noise there would
/// swamp it; always report the threshold beside the spread.
///
/// The noise floor is the median bin, if there are 32 or more, the lower half of them is flat as noise is, and the
/// peak is 15 dB above. A bin counts if it is far enough above that floor and near enough to the peak.
///
/// In a Doppler spectrum a line's bin rises with the length of the record, so the range counts from the mean bin. And
/// if the spectrum fills most bins and no margin is stated, the floor is taken from its quietest sixteenth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct Threshold {
    /// The margin over the noise floor, 0 to 100. By default it is 3 dB plus 2.5 times the distance from the lower
    /// quartile to the median, which is 13 dB for one response and falls with averaging. In delay it is
    /// at least what noise passes in 0.3 % of the profiles.
    pub above_noise_db: Option<f64>,
    /// The range below the peak, 0 to 300; by default 30.
    pub dynamic_range_db: f64,
    /// The noise in a tap, if more responses have shown it than these few. No tap then counts that
    /// such noise might reach. A stated margin overrules it.
    pub known_noise_power: Option<f64>,
}

impl Default for Threshold {
    fn default() -> Self {
        Self { above_noise_db: None, dynamic_range_db: 30.0, known_noise_power: None }
    }
}

pub(super) struct Levels {
    /// The floor, if one was found.
    pub noise: Option<f64>,
    /// The power from which a bin counts.
    pub threshold: f64,
}

impl Threshold {
    /// For `powers` that are each the mean of so many `responses`.
    pub(super) fn in_delay(&self, powers: &[f64], responses: usize) -> Result<Levels> {
        let peak = powers.iter().copied().fold(0.0, f64::max);
        let mut levels = self.levels(powers, powers, peak)?;
        // The scatter of a few hundred bins is itself uncertain, and one false tap far out wrecks the spread.
        if let (Some(known), None) = (self.known_noise_power, self.above_noise_db) {
            levels.noise =
                Some(check::non_negative("the known noise power", known)?.min(peak / 2.0));
        }
        if let (Some(noise), None) = (levels.noise, self.above_noise_db) {
            let highest_noise = noise * highest_over_median(powers.len(), responses)?;
            levels.threshold = levels.threshold.max(highest_noise.min(peak));
        }
        Ok(levels)
    }

    pub(super) fn in_doppler(&self, powers: &[f64]) -> Result<Levels> {
        // The spectrum is periodic, so a stretch may wrap around. Each begins a quarter of its width after the last.
        let around = [powers, powers].concat();
        let width = (powers.len() / DOPPLER_PARTS).max(FEWEST_QUIET_BINS);
        let stretches = around.windows(width).take(powers.len()).step_by(width / 4);
        let quietest = stretches.min_by(|a, b| mean(a).total_cmp(&mean(b))).unwrap_or(powers);
        let filled = self.above_noise_db.is_none()
            && FILLED_OVER_QUIET * mean(quietest) < quantiles(powers.to_vec(), &[0.5])?[0];
        self.levels(powers, if filled { quietest } else { powers }, mean(powers))
    }

    /// With the floor from the `quiet` ones of the `powers`, and the range counted from `top`.
    fn levels(&self, powers: &[f64], quiet: &[f64], top: f64) -> Result<Levels> {
        let peak = powers.iter().copied().fold(0.0, f64::max);
        if peak == 0.0 {
            return Err(Error::AllZero { name: "the profile" });
        }
        let lower = quantiles(quiet.to_vec(), &[0.25, 0.5])?;
        let quartile = lower[0];
        let median = lower[1];
        let scatter = median / quartile;
        let (has_floor, margin) = match self.above_noise_db {
            Some(margin_db) => {
                check::within("the margin over the noise in dB", margin_db, 0.0, MAX_MARGIN_DB)?;
                (powers.len() >= BINS_WITH_A_MARGIN, db_to_power(margin_db))
            }
            None => {
                let found = powers.len() >= BINS_TO_FIND_A_FLOOR
                    && scatter < FLATTEST_DECAY
                    && peak > LEAST_PEAK_OVER_FLOOR * median;
                (found, LEAST_MARGIN * scatter.powf(MARGIN_EXPONENT))
            }
        };
        let noise = has_floor.then_some(median);
        let over_noise = noise.map_or(0.0, |noise| noise * margin);
        check::within("the range below the peak in dB", self.dynamic_range_db, 0.0, MAX_RANGE_DB)?;
        let threshold = over_noise.max(top * db_to_power(-self.dynamic_range_db));
        check::that(
            "the threshold over the peak",
            threshold / peak,
            threshold <= peak,
            "at most 1: nothing stands out of the noise",
        )?;
        Ok(Levels { noise, threshold })
    }
}

/// How far over their median the highest of so many `bins` of noise is unlikely to reach, if each is
/// the mean of so many `responses`. The cube root of such a mean is nearly Gaussian (Wilson and Hilferty).
fn highest_over_median(bins: usize, responses: usize) -> Result<f64> {
    let deviation = (9.0 * responses as f64).sqrt().recip();
    let median = 1.0 - deviation * deviation;
    Ok((1.0 + gaussian_q_inverse(FALSE_TAPS / bins as f64)? * deviation / median).powi(3))
}

impl Levels {
    /// The floor's share in all these `powers`.
    pub fn noise_share(&self, powers: &[f64]) -> f64 {
        (self.noise.unwrap_or(0.0) / mean(powers)).min(MAX_NOISE_SHARE)
    }

    /// A bin's power without the floor, or zero if it does not count.
    pub fn signal(&self, power: f64) -> f64 {
        if power >= self.threshold { power - self.noise.unwrap_or(0.0) } else { 0.0 }
    }
}

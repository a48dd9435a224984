//! Telling signal from the noise floor in a profile of powers.

use fadekit_core_math::stats::quantiles;
use fadekit_core_math::{Error, Result, check, db_to_power};

use crate::mean;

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
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Threshold {
    /// The margin over the noise floor, 0 to 100. By default it is 3 dB plus 2.5 times the distance from the lower
    /// quartile to the median, which is 13 dB for one response and falls with averaging.
    pub above_noise_db: Option<f64>,
    /// The range below the peak, 0 to 300; by default 30.
    pub dynamic_range_db: f64,
}

impl Default for Threshold {
    fn default() -> Self {
        Self { above_noise_db: None, dynamic_range_db: 30.0 }
    }
}

pub(super) struct Levels {
    pub noise: Option<f64>,
    pub threshold: f64,
}

impl Threshold {
    pub(super) fn in_delay(&self, powers: &[f64]) -> Result<Levels> {
        self.levels(powers, powers, powers.iter().copied().fold(0.0, f64::max))
    }

    pub(super) fn in_doppler(&self, powers: &[f64]) -> Result<Levels> {
        let (around, width) = ([powers, powers].concat(), (powers.len() / 16).max(8));
        let stretches = around.windows(width).take(powers.len()).step_by(width / 4);
        let quietest = stretches.min_by(|a, b| mean(a).total_cmp(&mean(b))).unwrap_or(powers);
        let filled = self.above_noise_db.is_none()
            && 4.0 * mean(quietest) < quantiles(powers.to_vec(), &[0.5])?[0];
        self.levels(powers, if filled { quietest } else { powers }, mean(powers))
    }

    /// With the floor from the `quiet` ones of the `powers`, and the range counted from `top`.
    fn levels(&self, powers: &[f64], quiet: &[f64], top: f64) -> Result<Levels> {
        let peak = powers.iter().copied().fold(0.0, f64::max);
        if peak == 0.0 {
            return Err(Error::AllZero { name: "the profile" });
        }
        let lower = quantiles(quiet.to_vec(), &[0.25, 0.5])?;
        let (median, slope) = (lower[1], lower[1] / lower[0]);
        let stated = self
            .above_noise_db
            .map(|margin| check::within("the margin over the noise in dB", margin, 0.0, 100.0))
            .transpose()?;
        // Exponential powers have a ratio of 2.4 here; a profile that is still decaying has more.
        let noise = (stated.is_some() && powers.len() > 2
            || powers.len() >= 32 && slope < 3.5 && peak > 30.0 * median)
            .then_some(median);
        let over_noise =
            noise.map_or(0.0, |noise| noise * stated.map_or(2.0 * slope.powf(2.5), db_to_power));
        let threshold = over_noise.max(
            top * db_to_power(-check::within(
                "the range below the peak in dB",
                self.dynamic_range_db,
                0.0,
                300.0,
            )?),
        );
        check::that(
            "the threshold over the peak",
            threshold / peak,
            threshold <= peak,
            "at most 1: nothing stands out of the noise",
        )?;
        Ok(Levels { noise, threshold })
    }
}

impl Levels {
    /// The floor's share in all these `powers`.
    pub fn noise_share(&self, powers: &[f64]) -> f64 {
        (self.noise.unwrap_or(0.0) / mean(powers)).min(0.999)
    }

    /// A bin's power without the floor, or zero if it does not count.
    pub fn signal(&self, power: f64) -> f64 {
        if power >= self.threshold { power - self.noise.unwrap_or(0.0) } else { 0.0 }
    }
}

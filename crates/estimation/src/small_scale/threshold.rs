//! Telling signal from the noise floor in a profile of powers.

use fadekit_core_math::stats::quantiles;
use fadekit_core_math::{Error, Result, check, db_to_power};

/// Which bins of a profile count. A spread weighs distant bins heavily, so a little noise there would
/// swamp it; always report the threshold beside the spread.
///
/// The noise floor is the median bin, if there are 32 or more, the lower half of them is flat as noise is, and the
/// peak is 15 dB above. A bin counts if it is far enough above that floor and near enough to the peak.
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
    pub(super) fn levels(&self, powers: &[f64]) -> Result<Levels> {
        let peak = powers.iter().copied().fold(0.0, f64::max);
        if peak == 0.0 {
            return Err(Error::AllZero { name: "the profile" });
        }
        let lower = quantiles(powers.to_vec(), &[0.25, 0.5])?;
        let (median, slope) = (lower[1], lower[1] / lower[0]);
        let stated = self
            .above_noise_db
            .map(|margin| check::within("the margin over the noise in dB", margin, 0.0, 100.0))
            .transpose()?;
        // Exponential powers have a ratio of 2.4 here; a profile that is still decaying has more.
        let noise =
            (stated.is_some() || powers.len() >= 32 && slope < 3.5 && peak > 30.0 * median).then_some(median);
        let over_noise = noise.map_or(0.0, |noise| noise * stated.map_or(2.0 * slope.powf(2.5), db_to_power));
        let threshold = over_noise.max(
            peak * db_to_power(-check::within(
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
    /// A bin's power without the floor, or zero if it does not count.
    pub fn signal(&self, power: f64) -> f64 {
        if power >= self.threshold { power - self.noise.unwrap_or(0.0) } else { 0.0 }
    }
}

//! Signs that an estimated spread is too large.

use super::{DelayEstimate, DopplerEstimate};

/// In a shorter profile a real tail may well reach the last tap.
const FEWEST_TAPS_FOR_WRAPPING: usize = 16;

/// A profile decays, so a last tap of this many times the middle one's power has risen again.
const RISE_OF_WRAPPED_TAPS: f64 = 2.0;

impl DelayEstimate {
    /// Whether the profile rises again at its end. Measured taps do so if an inverse Fourier
    /// transform has wrapped early arrivals there, and the spread is then far too large.
    pub fn looks_wrapped(&self) -> bool {
        let taps = self.powers.len();
        if taps < FEWEST_TAPS_FOR_WRAPPING {
            return false;
        }
        let (_, middle) = self.powers[taps / 2];
        let (_, last) = self.powers[taps - 1];
        last >= self.threshold && last > RISE_OF_WRAPPED_TAPS * middle
    }

    /// Whether no noise floor was found and every tap counts, so that any noise is in the spread.
    pub fn may_count_noise(&self) -> bool {
        self.noise_power.is_none() && self.powers.iter().all(|&(_, power)| power >= self.threshold)
    }
}

impl DopplerEstimate {
    /// Whether most bins count as signal. Filtered noise does that, and is then in the spread.
    pub fn may_count_noise(&self) -> bool {
        let counted = self.powers.iter().filter(|&&(_, power)| power >= self.threshold).count();
        2 * counted > self.powers.len()
    }
}

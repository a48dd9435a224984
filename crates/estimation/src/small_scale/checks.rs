//! Signs that an estimated spread is wrong.

use super::{DelayEstimate, DopplerEstimate};

/// In a shorter profile a real tail may well reach the last tap.
const FEWEST_TAPS_FOR_WRAPPING: usize = 16;

/// A profile decays, so a last tap of this many times the middle one's power has risen again.
const RISE_OF_WRAPPED_TAPS: f64 = 2.0;

/// Of the taps. The noise of a single response scatters, so that some always fall below a threshold.
const NEARLY_ALL: f64 = 0.75;

/// Beyond this share of the rate, the window carries a shift around the end of the spectrum.
const HIGHEST_SHIFT: f64 = 0.45;
/// So much of the power that counts may lie beyond it.
const MOST_POWER_AT_THE_ENDS: f64 = 0.02;

/// A floor hides fading if it has this share of the power, beyond so many times the noise.
const LEAST_HIDDEN_SHARE: f64 = 0.05;
const FLOOR_OVER_NOISE: f64 = 3.0;

impl DelayEstimate {
    /// Whether a profile from tones reaches over more than half of their period in delay, and has
    /// another quiet stretch in which it might begin. Its last taps may then be its first.
    pub fn is_start_uncertain(&self) -> bool {
        self.is_start_uncertain
    }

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

    /// Whether no noise floor was found and nearly every tap counts, so that any noise is in the spread.
    pub fn may_count_noise(&self) -> bool {
        let counted = self.powers.iter().filter(|&&(_, power)| power >= self.threshold).count();
        self.noise_power.is_none() && counted as f64 >= NEARLY_ALL * self.powers.len() as f64
    }
}

impl DopplerEstimate {
    /// Whether signal lies beyond 0.45 of the rate of the responses, where it may have wrapped around.
    /// Fading that is far faster makes a floor, but one that the noise in the taps does not explain.
    pub fn looks_aliased(&self) -> bool {
        if self.floor_share > LEAST_HIDDEN_SHARE + FLOOR_OVER_NOISE * self.noise_share {
            return true;
        }
        let counted = self.powers.iter().filter(|&&(_, power)| power >= self.threshold);
        let is_at_end = |(shift, _): &&(f64, f64)| (shift * self.time_step).abs() > HIGHEST_SHIFT;
        let at_ends: f64 = counted.clone().filter(is_at_end).map(|(_, power)| power).sum();
        at_ends > MOST_POWER_AT_THE_ENDS * counted.map(|(_, power)| power).sum::<f64>()
    }

    /// Whether most bins count as signal. Filtered noise does that, and is then in the spread.
    pub fn may_count_noise(&self) -> bool {
        let counted = self.powers.iter().filter(|&&(_, power)| power >= self.threshold).count();
        2 * counted > self.powers.len()
    }
}

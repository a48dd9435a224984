//! Power against delay.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Error, Result, check};

use super::coherence::first_fall;

/// The first tap of an exponential profile over its last: 60 dB.
const DYNAMIC_RANGE: f64 = 1e6;
/// Taps within this many seconds count as one, whose RMS spread is only rounding.
const SAME_DELAY: f64 = 1e-12;

/// Taps of (delay, power), whose powers add up to 1.
///
/// ```
/// let echo = fadekit_propagation::small_scale::DelayProfile::new(&[(0.0, 1.0), (2e-6, 1.0)])?;
/// assert_eq!(echo.rms_spread(), 1e-6);
/// assert!((echo.coherence_bandwidth(0.5)?.unwrap() - 1e6 / 6.0).abs() < 1e-6);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DelayProfile(Vec<(f64, f64)>);

impl DelayProfile {
    /// From one or more `taps` in any order, with delays from 0 to 10⁹ and linear powers ≥ 0 at any scale.
    pub fn new(taps: &[(f64, f64)]) -> Result<Self> {
        check::at_least("taps in the delay profile", taps.len(), 1)?;
        let power = |&(delay, power): &(f64, f64)| {
            check::non_negative("a delay", delay)
                .and(check::within("a delay", delay, 0.0, 1e9))
                .and(check::non_negative("a tap's power", power))
        };
        let total = check::finite("the total power", taps.iter().map(power).sum::<Result<f64>>()?)?;
        if total == 0.0 {
            return Err(Error::AllZero { name: "the delay profile" });
        }
        Ok(Self(taps.iter().map(|&(delay, power)| (delay, power / total)).collect()))
    }

    /// Taps `spacing` apart whose powers fall exponentially, down to −60 dB, with this `rms_spread`.
    pub fn exponential(rms_spread: f64, spacing: f64) -> Result<Self> {
        let ratio = check::within(
            "the delay spread over the tap spacing",
            check::positive("the delay spread", rms_spread)? / spacing,
            0.01,
            1e4,
        )?;
        // Powers qᵏ have the spread √q/(1 − q), which is not quite their decay constant.
        let decay = 2.0 * (0.5 / ratio).asinh();
        let last = (DYNAMIC_RANGE.ln() / decay).ceil() as u32;
        let taps = (0..=last).map(f64::from).map(|k| (k * spacing, (-decay * k).exp()));
        Self::new(&Vec::from_iter(taps))
    }

    /// The taps, in the order given.
    pub fn taps(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// Σ p τ.
    pub fn mean_delay(&self) -> f64 {
        self.0.iter().map(|(delay, power)| power * delay).sum()
    }

    /// √(Σ p (τ − mean)²).
    pub fn rms_spread(&self) -> f64 {
        let mean = self.mean_delay();
        self.0.iter().map(|(delay, power)| power * (delay - mean).powi(2)).sum::<f64>().sqrt()
    }

    /// From the first tap that has any power to the last.
    pub fn total_spread(&self) -> f64 {
        let delays = || self.0.iter().filter(|&&(_, power)| power > 0.0).map(|&(delay, _)| delay);
        delays().fold(0.0, f64::max) - delays().fold(f64::INFINITY, f64::min)
    }

    /// E[H(f + Δf) H(f)*] = Σ p exp(−j2πΔfτ), for an `offset` Δf within ±10¹⁵.
    pub fn frequency_correlation(&self, offset: f64) -> Result<Complex64> {
        check::within("the frequency offset", offset, -1e15, 1e15)?;
        Ok(self
            .0
            .iter()
            .map(|&(delay, power)| Complex64::from_polar(power, -TAU * offset * delay))
            .sum())
    }

    /// The first offset at which the modulus of that falls to `level`, from 0.001 to below 1; `None` if it does not.
    pub fn coherence_bandwidth(&self, level: f64) -> Result<Option<f64>> {
        let spread = if self.total_spread() > SAME_DELAY { self.rms_spread() } else { 0.0 };
        first_fall(|offset| self.frequency_correlation(offset), spread, level)
    }
}

//! Symbol error rates over any amplitude law.

use std::f64::consts::PI;

use fadekit_core_math::quadrature::{breakpoints_around, ln_integrate};
use fadekit_core_math::special::{gaussian_q, ln_sum};
use fadekit_core_math::{Result, check};

use super::Amplitude;

/// The relative tolerance of the average over the fading.
const TOLERANCE: f64 = 1e-10;
/// How far in ln γ the average reaches below its features. The integrand falls at least as √γ, so by e⁻³⁵.
const LOWER_REACH: f64 = 70.0;
/// It reaches up to at least this gγ, where the integrand has fallen as exp(−gγ).
const UPPER_REACH: f64 = 60.0;

/// A constellation with coherent detection and a known channel.
///
/// ```
/// use fadekit_propagation::amplitude::{DoubleRayleigh, Modulation, Rayleigh};
///
/// let bpsk = Modulation::psk(2)?;
/// let rate = bpsk.symbol_error_rate(&Rayleigh::new(1.0)?, 3.0)?;
/// assert!((rate - (1.0 - 0.75f64.sqrt()) / 2.0).abs() < 1e-12);
/// // The diversity order of a keyhole is 1, but at 30 dB the curve is still far flatter.
/// assert!(bpsk.local_slope(&DoubleRayleigh::new(1.0)?, 1000.0)? < 0.87);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Modulation {
    order: f64,
    square: bool,
}

impl Modulation {
    /// Phase-shift keying with `order` ≥ 2 points.
    pub fn psk(order: u32) -> Result<Self> {
        Ok(Self {
            order: check::that("the order of PSK", order.into(), order >= 2, "at least 2")?,
            square: false,
        })
    }

    /// Square quadrature amplitude modulation with `order` = 4, 16, 64, … points.
    pub fn qam(order: u32) -> Result<Self> {
        let valid = order >= 4 && order.isqrt().pow(2) == order;
        Ok(Self {
            order: check::that("the order of QAM", order.into(), valid, "a square, at least 4")?,
            square: true,
        })
    }

    /// The symbol error rate under `fading`, at the linear mean SNR a symbol `snr`, from 0 to 10³⁰.
    ///
    /// The law's own mean power does not matter.
    pub fn symbol_error_rate(&self, fading: &dyn Amplitude, snr: f64) -> Result<f64> {
        if snr == 0.0 {
            return Ok(1.0 - self.order.recip());
        }
        Ok(self.ln_average(fading, snr, |r| Ok(fading.tails(r)?.ln_lower()))?.exp())
    }

    /// The local slope −d ln SER / d ln SNR, for `snr` above 0. Its limit at high SNR is the diversity order.
    pub fn local_slope(&self, fading: &dyn Amplitude, snr: f64) -> Result<f64> {
        let ln_rate = self.ln_average(fading, snr, |r| Ok(fading.tails(r)?.ln_lower()))?;
        let ln_fall = self.ln_average(fading, snr, |r| Ok(fading.ln_pdf(r)? + (r / 2.0).ln()))?;
        check::representable("the slope of the error rate", (ln_fall - ln_rate).exp())
    }

    /// g in the error rate's decay exp(−gγ) without fading.
    fn decay(&self) -> f64 {
        if self.square { 1.5 / (self.order - 1.0) } else { (PI / self.order).sin().powi(2) }
    }

    /// ln(−γ P′(γ)), for the error rate P without fading. For PSK it follows from Craig's integral.
    fn ln_fall(&self, gamma: f64) -> Result<f64> {
        let exponent = self.decay() * gamma;
        let factor = if self.square {
            let inner = 1.0 - self.order.sqrt().recip();
            2.0 * inner * (1.0 - 2.0 * inner * gaussian_q((2.0 * exponent).sqrt())?)
        } else {
            gaussian_q(-(2.0 * gamma).sqrt() * (PI / self.order).cos())?
        };
        Ok(factor.ln() + (exponent / PI).ln() / 2.0 - exponent)
    }

    /// ln ∫ −P′(γ) exp(`ln_term`(r)) dγ. With the cdf as the term, this is the mean of P, by parts.
    fn ln_average(
        &self,
        fading: &dyn Amplitude,
        snr: f64,
        ln_term: impl Fn(f64) -> Result<f64>,
    ) -> Result<f64> {
        check::that("the linear SNR", snr, snr > 0.0 && snr <= 1e30, "above 0 and at most 1e30")?;
        let rms = fading.mean_power()?.sqrt();
        let position = |p: f64| {
            Ok::<_, fadekit_core_math::Error>(snr.ln() + 2.0 * (fading.quantile(p)? / rms).ln())
        };
        // In u = ln γ, the integrand bends at the two ends of the law's bulk and where the error rate begins to fall.
        let (lower, upper) = (position(0.01)?, position(0.99)?);
        let knee = -self.decay().ln();
        let width = ((upper - lower) / 2.0).clamp(1e-9, 2.0);
        let top = ln_sum(knee + UPPER_REACH.ln(), upper + 1.0);
        let points = breakpoints_around(
            knee.min(lower) - LOWER_REACH,
            top,
            &[(knee, 1.0), (lower, width), (upper, width)],
        );
        ln_integrate(
            |u| Ok(self.ln_fall(u.exp())? + ln_term(rms * ((u - snr.ln()) / 2.0).exp())?),
            &points,
            TOLERANCE,
        )
    }
}

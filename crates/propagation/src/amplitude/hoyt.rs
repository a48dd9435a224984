//! Nakagami-q fading.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use fadekit_core_math::quadrature::{breakpoints_around, ln_integrate};
use fadekit_core_math::special::{Tails, bessel_i_scaled, ln_gamma};
use fadekit_core_math::{Result, check};
use rand::Rng;

use super::Nakagami;
use super::unit::{
    TOLERANCE, UnitLaw, check_mean_power, complex_normal, exponential_tails, mixed_tails,
};

/// How far in ln θ the average reaches below its knee. What is left out is e⁻³⁶ of the rest, a rounding error.
const LOWER_REACH: f64 = 36.0;
/// Beyond this x/q its square could overflow, and the weaker part has long ceased to matter.
const LARGEST_RATIO: f64 = 1e150;

/// Hoyt's law, or Nakagami-q: in-phase and quadrature parts whose deviations are in the ratio q.
///
/// f(r) = (1+q²) r/(qΩ) · exp(−(1+q²)² r²/(4q²Ω)) I₀((1−q⁴) r²/(4q²Ω)).
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Hoyt};
///
/// assert!((Hoyt::new(0.1, 1.0)?.cdf(0.01)? - 5.043_568_714e-4).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hoyt {
    q: f64,
    rms: f64,
}

impl Hoyt {
    /// The law with `q` from 0 (a one-sided Gaussian) to 1 (Rayleigh) and `mean_power` Ω > 0.
    pub fn new(q: f64, mean_power: f64) -> Result<Self> {
        Ok(Self {
            q: check::within("Hoyt's q", q, 0.0, 1.0)?,
            rms: check_mean_power(mean_power)?.sqrt(),
        })
    }

    /// q.
    pub fn q(&self) -> f64 {
        self.q
    }

    /// Given the direction θ of the underlying white Gaussian, the power is exponential. This averages
    /// exp(`ln_term`(ln of its mean)) over θ, on a logarithmic scale because all may happen at θ ≈ `small`.
    fn ln_average(&self, small: f64, ln_term: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        let ln_mean = |angle: f64| {
            (2.0 / (1.0 + self.q * self.q)).ln()
                + 2.0 * angle.sin().hypot(self.q * angle.cos()).ln()
        };
        let knee = small.max(self.q).min(1.0).ln();
        let top = FRAC_PI_2.ln();
        let points = breakpoints_around(knee - LOWER_REACH, top, &[(knee, 1.0), (top, 0.5)]);
        Ok(FRAC_2_PI.ln()
            + ln_integrate(|u| Ok(u + ln_term(ln_mean(u.exp()))?), &points, TOLERANCE)?)
    }
}

fn one_sided_gaussian() -> Result<Nakagami> {
    Nakagami::new(0.5, 1.0)
}

impl UnitLaw for Hoyt {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        if x > LARGEST_RATIO * self.q {
            return one_sided_gaussian()?.unit_ln_pdf(x);
        }
        let sum = 1.0 + self.q * self.q;
        let ratio = x / self.q;
        Ok((sum * ratio).ln() - sum * x * x / 2.0
            + bessel_i_scaled(0.0, sum * (2.0 - sum) * ratio * ratio / 4.0)?.ln())
    }

    fn unit_ln_pdf_at_zero(&self) -> f64 {
        if self.q == 0.0 { FRAC_2_PI.ln() / 2.0 } else { f64::NEG_INFINITY }
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        mixed_tails(x < 1.0, |pick| {
            self.ln_average(x, |ln_mean| exponential_tails(2.0 * x.ln() - ln_mean).map(pick))
        })
    }

    fn lowest_order(&self) -> f64 {
        if self.q == 0.0 { -1.0 } else { -2.0 }
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        if self.q == 0.0 {
            return one_sided_gaussian()?.unit_ln_moment(order);
        }
        Ok(ln_gamma(1.0 + order / 2.0)?
            + self.ln_average(0.0, |ln_mean| Ok(order / 2.0 * ln_mean))?)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        let white = complex_normal(rng);
        white.re.hypot(self.q * white.im) * (2.0 / (1.0 + self.q * self.q)).sqrt()
    }
}

amplitude_law!(Hoyt);

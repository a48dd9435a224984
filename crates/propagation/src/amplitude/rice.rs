//! Rician fading.

use std::f64::consts::LN_2;

use fadekit_core_math::special::{Tails, bessel_i_scaled, hypergeometric_1f1, ln_gamma, marcum_q1};
use fadekit_core_math::{Result, check};
use rand::Rng;

use super::unit::{UnitLaw, check_mean_power, complex_normal};

/// A cap on the amplitude over the diffuse one, which keeps the Bessel function's argument from being 0·∞.
const LARGEST_RATIO: f64 = 1e200;
/// Moments are expanded in 1/K from this K/(1 + order²) on, where ₁F₁ alone could overflow.
const EXPANSION_FROM: f64 = 1e3;
/// Its terms fall there by a factor of 40 each at least, so these reach rounding.
const EXPANSION_TERMS: u32 = 12;

/// One steady wave in diffuse scattering:
/// f(r) = 2(K+1)(r/Ω) exp(−K − (K+1)r²/Ω) I₀(2r√(K(K+1)/Ω)).
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Rice};
///
/// assert!((Rice::new(1e4, 2.0)?.sf(1.5)? / 4.633_140_020_894e-18 - 1.0).abs() < 1e-10);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rice {
    k_factor: f64,
    rms: f64,
}

impl Rice {
    /// The law with the linear `k_factor` K from 0 to 10¹², the steady over the diffuse power, and `mean_power` Ω > 0.
    pub fn new(k_factor: f64, mean_power: f64) -> Result<Self> {
        Ok(Self {
            k_factor: check::within("the K factor", k_factor, 0.0, 1e12)?,
            rms: check_mean_power(mean_power)?.sqrt(),
        })
    }

    /// K.
    pub fn k_factor(&self) -> f64 {
        self.k_factor
    }

    fn waves(&self) -> Waves {
        Waves {
            specular: (self.k_factor / (self.k_factor + 1.0)).sqrt(),
            diffuse: (self.k_factor + 1.0).sqrt().recip(),
        }
    }
}

/// |specular + diffuse·G|, for a Gaussian G of unit power. Other laws are mixtures of this one.
#[derive(Clone, Copy)]
pub(super) struct Waves {
    pub specular: f64,
    pub diffuse: f64,
}

impl Waves {
    pub fn ln_pdf(self, x: f64) -> Result<f64> {
        let a = self.specular / self.diffuse;
        let b = (x / self.diffuse).min(LARGEST_RATIO);
        let bessel = bessel_i_scaled(0.0, (2.0 * a * b).min(f64::MAX))?;
        Ok(LN_2 + x.ln() - 2.0 * self.diffuse.ln() - ((x - self.specular) / self.diffuse).powi(2)
            + bessel.ln())
    }

    pub fn tails(self, x: f64) -> Result<Tails> {
        let unit = self.diffuse * std::f64::consts::FRAC_1_SQRT_2;
        marcum_q1(self.specular / unit, x / unit)
    }

    pub fn ln_moment(self, order: f64) -> Result<f64> {
        let k = (self.specular / self.diffuse).powi(2);
        if k > EXPANSION_FROM * (1.0 + order * order) {
            // Σ (−order/2)ₙ²/(n! Kⁿ), by Horner's rule.
            let mut sum = 1.0;
            for n in (0..EXPANSION_TERMS).rev().map(f64::from) {
                sum = 1.0 + sum * (n - order / 2.0).powi(2) / ((n + 1.0) * k);
            }
            return Ok(order * self.specular.ln() + sum.ln());
        }
        Ok(order * self.diffuse.ln()
            + ln_gamma(1.0 + order / 2.0)?
            + hypergeometric_1f1(-order / 2.0, 1.0, -k)?.ln())
    }

    pub fn draw(self, rng: &mut dyn Rng) -> f64 {
        (self.specular + self.diffuse * complex_normal(rng)).norm()
    }
}

impl UnitLaw for Rice {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        self.waves().ln_pdf(x)
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        self.waves().tails(x)
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        self.waves().ln_moment(order)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        self.waves().draw(rng)
    }
}

amplitude_law!(Rice);

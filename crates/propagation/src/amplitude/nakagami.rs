//! Nakagami-m fading.

use std::f64::consts::{FRAC_2_PI, LN_2};

use fadekit_core_math::special::{
    Tails, incomplete_gamma, ln_gamma, ln_gamma_density, ln_gamma_ratio,
};
use fadekit_core_math::{Result, check};
use rand::{Rng, RngExt};
use rand_distr::Gamma;

use super::unit::{UnitLaw, check_mean_power};

/// Below this, m x² is about to underflow, and the first term of the series serves.
const NEAR_ZERO: f64 = 1e-300;

/// Nakagami's m law, whose power is gamma distributed: f(r) = 2 (m/Ω)^m r^(2m−1) exp(−m r²/Ω) / Γ(m).
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Nakagami};
///
/// assert!((Nakagami::new(500.0, 1.0)?.moment(4.0)? - 1.002).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Nakagami {
    m: f64,
    rms: f64,
    power: Gamma<f64>,
}

impl Nakagami {
    /// The law with `m` from ½ to 10¹⁰ and `mean_power` Ω > 0. m = 1 is Rayleigh.
    pub fn new(m: f64, mean_power: f64) -> Result<Self> {
        check::within("Nakagami's m", m, 0.5, 1e10)?;
        let power = Gamma::new(m, m.recip()).expect("shape and scale are positive");
        Ok(Self { m, rms: check_mean_power(mean_power)?.sqrt(), power })
    }

    /// m.
    pub fn m(&self) -> f64 {
        self.m
    }

    /// ln P(X ≤ x) where x² underflows.
    fn ln_lower_near_zero(&self, x: f64) -> Result<f64> {
        Ok(self.m * (self.m.ln() + 2.0 * x.ln()) - ln_gamma(self.m + 1.0)?)
    }
}

impl UnitLaw for Nakagami {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        match self.m * x * x {
            f64::INFINITY => Ok(f64::NEG_INFINITY),
            ..NEAR_ZERO => Ok(self.ln_lower_near_zero(x)? + (2.0 * self.m).ln() - x.ln()),
            y => Ok(ln_gamma_density(self.m, y)? + LN_2 + (self.m * x).ln()),
        }
    }

    fn unit_ln_pdf_at_zero(&self) -> f64 {
        if self.m == 0.5 { FRAC_2_PI.ln() / 2.0 } else { f64::NEG_INFINITY }
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        match self.m * x * x {
            ..NEAR_ZERO => Tails::from_ln_lower(self.ln_lower_near_zero(x)?),
            y => incomplete_gamma(self.m, y),
        }
    }

    fn lowest_order(&self) -> f64 {
        -2.0 * self.m
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        Ok(ln_gamma_ratio(self.m, order / 2.0)? - order / 2.0 * self.m.ln())
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        rng.sample(self.power).sqrt()
    }
}

amplitude_law!(Nakagami);

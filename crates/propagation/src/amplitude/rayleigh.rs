//! Rayleigh fading.

use fadekit_core_math::Result;
use fadekit_core_math::special::{Tails, ln_gamma};
use rand::Rng;

use super::unit::{UnitLaw, check_mean_power, complex_normal, exponential_tails};

/// Diffuse scattering alone: f(r) = (2r/Ω) exp(−r²/Ω).
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Rayleigh};
///
/// assert!((Rayleigh::new(1.0)?.cdf(1e-6)? / 1e-12 - 1.0).abs() < 1e-11);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rayleigh {
    rms: f64,
}

impl Rayleigh {
    /// The law of `mean_power` Ω > 0.
    pub fn new(mean_power: f64) -> Result<Self> {
        Ok(Self { rms: check_mean_power(mean_power)?.sqrt() })
    }
}

impl UnitLaw for Rayleigh {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        Ok(x.ln() + std::f64::consts::LN_2 - x * x)
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        exponential_tails(2.0 * x.ln())
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        ln_gamma(1.0 + order / 2.0)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        complex_normal(rng).norm()
    }
}

amplitude_law!(Rayleigh);

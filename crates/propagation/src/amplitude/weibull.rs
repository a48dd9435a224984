//! Weibull fading.

use fadekit_core_math::special::{Tails, ln_gamma};
use fadekit_core_math::{Result, check};
use rand::Rng;

use super::unit::{UnitLaw, check_mean_power, complex_normal, exponential_tails};

/// Weibull's law, P(R > r) = exp(−(r/λ)^k), with Ω = λ² Γ(1 + 2/k).
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Weibull};
///
/// assert!((Weibull::new(1.0, 2.0)?.sf(3.0)? - (-3f64).exp()).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weibull {
    shape: f64,
    scale: f64,
}

impl Weibull {
    /// The law with the amplitude's `shape` k from 0.05 to 10⁶ and `mean_power` Ω > 0. k = 2 is Rayleigh.
    pub fn new(shape: f64, mean_power: f64) -> Result<Self> {
        check::within("Weibull's shape", shape, 0.05, 1e6)?;
        Ok(Self {
            shape,
            scale: check_mean_power(mean_power)?.sqrt()
                * (-ln_gamma(1.0 + 2.0 / shape)? / 2.0).exp(),
        })
    }

    /// k.
    pub fn shape(&self) -> f64 {
        self.shape
    }
}

impl UnitLaw for Weibull {
    fn scale(&self) -> f64 {
        self.scale
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        Ok(self.shape.ln() + (self.shape - 1.0) * x.ln() - x.powf(self.shape))
    }

    fn unit_ln_pdf_at_zero(&self) -> f64 {
        if self.shape == 1.0 { 0.0 } else { (1.0 - self.shape) * f64::INFINITY }
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        exponential_tails(self.shape * x.ln())
    }

    fn lowest_order(&self) -> f64 {
        -self.shape
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        ln_gamma(1.0 + order / self.shape)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        complex_normal(rng).norm_sqr().powf(self.shape.recip())
    }
}

amplitude_law!(Weibull);

//! Two waves with diffuse power.

use std::f64::consts::{FRAC_PI_2, PI};

use fadekit_core_math::quadrature::{breakpoints_around, ln_integrate};
use fadekit_core_math::special::Tails;
use fadekit_core_math::{Result, check};
use rand::{Rng, RngExt};

use super::rice::Waves;
use super::unit::{TOLERANCE, UnitLaw, check_mean_power, mixed_tails};

/// Two steady waves V₁, V₂ of independent phases in diffuse scattering (Durgin, Rappaport and de Wolf).
///
/// It is the exact average of Rician laws over the phase difference, not their approximation.
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Twdp};
///
/// assert!((Twdp::new(3.0, 1.0, 1.0)?.pdf(0.9)? - 0.809_266_268_910).abs() < 1e-11);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Twdp {
    k_factor: f64,
    delta: f64,
    rms: f64,
}

impl Twdp {
    /// The law with `k_factor` K = (V₁² + V₂²)/diffuse power from 0 to 10⁸, `delta` Δ = 2V₁V₂/(V₁² + V₂²)
    /// from 0 (Rice) to 1, and `mean_power` Ω > 0.
    pub fn new(k_factor: f64, delta: f64, mean_power: f64) -> Result<Self> {
        check::within("the K factor", k_factor, 0.0, 1e8)?;
        Ok(Self {
            k_factor,
            delta: check::within("Δ", delta, 0.0, 1.0)?,
            rms: check_mean_power(mean_power)?.sqrt(),
        })
    }

    /// K.
    pub fn k_factor(&self) -> f64 {
        self.k_factor
    }

    /// Δ.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The waves when they are twice `angle` away from cancelling.
    fn waves(&self, angle: f64) -> Waves {
        let power = self.k_factor * (1.0 - self.delta + 2.0 * self.delta * angle.sin().powi(2));
        Waves {
            specular: (power / (self.k_factor + 1.0)).sqrt(),
            diffuse: (self.k_factor + 1.0).sqrt().recip(),
        }
    }

    /// Averages exp(`ln_term`) over the phase, which matters most where the two waves add up to `x`.
    fn ln_average(&self, x: f64, ln_term: impl Fn(Waves) -> Result<f64>) -> Result<f64> {
        let swing = self.k_factor * self.delta;
        if swing == 0.0 {
            return ln_term(self.waves(0.0));
        }
        let sine_squared = (x * x * (self.k_factor + 1.0) - self.k_factor + swing) / (2.0 * swing);
        let feature = (sine_squared.clamp(0.0, 1.0).sqrt().asin(), 2.0 / swing.sqrt());
        let points = breakpoints_around(0.0, FRAC_PI_2, &[feature]);
        Ok(ln_integrate(|angle| ln_term(self.waves(angle)), &points, TOLERANCE)? - FRAC_PI_2.ln())
    }
}

impl UnitLaw for Twdp {
    fn scale(&self) -> f64 {
        self.rms
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        self.ln_average(x, |waves| waves.ln_pdf(x))
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        mixed_tails(x < 1.0, |pick| self.ln_average(x, |waves| waves.tails(x).map(pick)))
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        self.ln_average(0.0, |waves| waves.ln_moment(order))
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        self.waves(PI * rng.random::<f64>()).draw(rng)
    }
}

amplitude_law!(Twdp);

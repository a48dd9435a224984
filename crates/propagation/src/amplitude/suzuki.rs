//! Rayleigh fading under log-normal shadowing.

use std::f64::consts::LN_2;

use fadekit_core_math::quadrature::{breakpoints_around, ln_integrate};
use fadekit_core_math::special::{Tails, ln_gamma};
use fadekit_core_math::{Result, check};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::log_normal::{NEPERS_PER_DB, ln_standard_normal, median_db};
use super::unit::{TOLERANCE, UnitLaw, complex_normal, exponential_tails, mixed_tails};

/// The average reaches this many deviations beyond its peak, where a Gaussian has fallen by e⁻⁴⁰.
const REACH: f64 = 9.0;
/// A smaller deviation counts as none, since the average divides by it.
const NO_SHADOWING: f64 = 1e-100;

/// Suzuki's law: Rayleigh fading whose local mean power, in dB, is Gaussian.
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, Suzuki};
///
/// assert!((Suzuki::from_median(0.0, 8.0)?.cdf(3.0)? - 0.897_124_558_440).abs() < 1e-11);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Suzuki {
    median_db: f64,
    sigma_db: f64,
}

impl Suzuki {
    /// The local mean has the median `median_db`, within ±3000, and the deviation `sigma_db`, from 0 to 50.
    pub fn from_median(median_db: f64, sigma_db: f64) -> Result<Self> {
        check::within("the deviation in dB", sigma_db, 0.0, 50.0)?;
        Ok(Self {
            median_db: check::within("the median in dB", median_db, -3000.0, 3000.0)?,
            sigma_db,
        })
    }

    /// The power has the overall mean `mean_power` > 0, and the local mean the deviation `sigma_db`.
    pub fn from_mean_power(mean_power: f64, sigma_db: f64) -> Result<Self> {
        Self::from_median(median_db(mean_power, sigma_db)?, sigma_db)
    }

    /// The median of the local mean power.
    pub fn median_db(&self) -> f64 {
        self.median_db
    }

    /// The standard deviation of the local mean power.
    pub fn sigma_db(&self) -> f64 {
        self.sigma_db
    }

    /// The deviation of the local mean's natural logarithm.
    fn sigma(&self) -> f64 {
        2.0 * self.sigma_db * NEPERS_PER_DB
    }

    /// Averages exp(`ln_term`(ln(x²/local mean))) over the standardised shadowing t.
    fn ln_average(&self, x: f64, ln_term: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        let sigma = self.sigma();
        let ln_power = 2.0 * x.ln();
        if sigma < NO_SHADOWING {
            return ln_term(ln_power);
        }
        // The density's integrand peaks where t = σ(x² e^(−σt) − 1), at t = W(σ² x² exp(σ²))/σ − σ.
        let lambert = rough_lambert_w(2.0 * sigma.ln() + ln_power + sigma * sigma);
        let peak = lambert / sigma - sigma;
        let points = breakpoints_around(
            peak.min(0.0) - REACH,
            peak.max(0.0) + REACH,
            &[(peak, 2.0 / (1.0 + lambert).sqrt())],
        );
        ln_integrate(
            |t| Ok(ln_standard_normal(t) + ln_term(ln_power - sigma * t)?),
            &points,
            TOLERANCE,
        )
    }
}

/// Lambert's W(z) from ln z, well enough to place a breakpoint: the start of its asymptotic series, or ln(1 + z).
fn rough_lambert_w(ln_z: f64) -> f64 {
    if ln_z > 2.0 { ln_z - ln_z.ln() * (1.0 - ln_z.recip()) } else { ln_z.exp().ln_1p() }
}

impl UnitLaw for Suzuki {
    fn scale(&self) -> f64 {
        (self.median_db * NEPERS_PER_DB).exp()
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        Ok(LN_2 - x.ln() + self.ln_average(x, |ln_ratio| Ok(ln_ratio - ln_ratio.exp()))?)
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        mixed_tails(x < 1.0, |pick| {
            self.ln_average(x, |ln_ratio| exponential_tails(ln_ratio).map(pick))
        })
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        Ok(ln_gamma(1.0 + order / 2.0)? + (order * self.sigma()).powi(2) / 8.0)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        complex_normal(rng).norm()
            * (self.sigma() / 2.0 * rng.sample::<f64, _>(StandardNormal)).exp()
    }
}

amplitude_law!(Suzuki);

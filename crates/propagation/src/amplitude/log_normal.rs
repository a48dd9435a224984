//! Log-normal fading.

use std::f64::consts::{LN_10, TAU};

use fadekit_core_math::special::{Tails, gaussian_tails};
use fadekit_core_math::{Result, check, power_to_db};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::unit::{UnitLaw, check_mean_power};

/// An amplitude whose level 20 log₁₀ R is Gaussian.
///
/// The mean power lies σ² ln(10)/20 dB above the median, so the two conventions differ:
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, LogNormal};
///
/// let unit_mean = LogNormal::from_mean_power(1.0, 8.0)?;
/// assert!((unit_mean.median_db() + 7.37).abs() < 0.01);
/// assert!((LogNormal::from_median(0.0, 8.0)?.mean_power()? - 5.455).abs() < 0.001);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogNormal {
    median_db: f64,
    sigma_db: f64,
}

/// ln R for each dB of level.
pub(super) const NEPERS_PER_DB: f64 = LN_10 / 20.0;

impl LogNormal {
    /// The level has the mean `median_db`, within ±3000, and the deviation `sigma_db`, from 10⁻⁹ to 50.
    pub fn from_median(median_db: f64, sigma_db: f64) -> Result<Self> {
        check::within("the deviation in dB", sigma_db, 1e-9, 50.0)?;
        Ok(Self {
            median_db: check::within("the median in dB", median_db, -3000.0, 3000.0)?,
            sigma_db,
        })
    }

    /// The power has the mean `mean_power` > 0, and the level the deviation `sigma_db`.
    pub fn from_mean_power(mean_power: f64, sigma_db: f64) -> Result<Self> {
        Self::from_median(median_db(mean_power, sigma_db)?, sigma_db)
    }

    /// The median, and mean, of the level.
    pub fn median_db(&self) -> f64 {
        self.median_db
    }

    /// The standard deviation of the level.
    pub fn sigma_db(&self) -> f64 {
        self.sigma_db
    }

    fn sigma(&self) -> f64 {
        self.sigma_db * NEPERS_PER_DB
    }
}

pub(super) fn median_db(mean_power: f64, sigma_db: f64) -> Result<f64> {
    Ok(power_to_db(check_mean_power(mean_power)?) - sigma_db * sigma_db * NEPERS_PER_DB)
}

pub(super) fn ln_standard_normal(t: f64) -> f64 {
    -0.5 * (t * t + TAU.ln())
}

impl UnitLaw for LogNormal {
    fn scale(&self) -> f64 {
        (self.median_db * NEPERS_PER_DB).exp()
    }

    fn unit_ln_pdf(&self, x: f64) -> Result<f64> {
        Ok(ln_standard_normal(x.ln() / self.sigma()) - x.ln() - self.sigma().ln())
    }

    fn unit_tails(&self, x: f64) -> Result<Tails> {
        gaussian_tails(x.ln() / self.sigma())
    }

    fn lowest_order(&self) -> f64 {
        f64::NEG_INFINITY
    }

    fn unit_ln_moment(&self, order: f64) -> Result<f64> {
        Ok((order * self.sigma()).powi(2) / 2.0)
    }

    fn unit_draw(&self, rng: &mut dyn Rng) -> f64 {
        (self.sigma() * rng.sample::<f64, _>(StandardNormal)).exp()
    }
}

amplitude_law!(LogNormal);

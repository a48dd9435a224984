//! Sums of log-normal powers, and the outage that they cause as interference.

use std::f64::consts::LN_10;

use fadekit_core_math::special::{gaussian_q, ln_sum};
use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations, Result, check};

use crate::amplitude::LogNormal;

/// The natural logarithm of a power, for each dB.
const NEPERS_PER_DB: f64 = LN_10 / 10.0;

/// The log-normal power with the mean and variance of the sum of `terms` (Fenton and Wilkinson), whose
/// levels in dB have the same `correlation`, 0 to 1, in every pair. Up to 4096 terms.
///
/// It is good in the upper tail. Above about 4 dB it puts the median too low and the lower tail too wide.
///
/// ```
/// use fadekit_propagation::amplitude::{Amplitude, LogNormal};
///
/// let sum = fadekit_propagation::large_scale::coverage::log_normal_sum(&[LogNormal::from_mean_power(1.0, 4.0)?; 6], 0.0)?;
/// assert!((sum.mean_power()? - 6.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn log_normal_sum(terms: &[LogNormal], correlation: f64) -> Result<LogNormal> {
    check::within("the number of log-normal terms", terms.len() as f64, 1.0, 4096.0)?;
    check::within("the correlation", correlation, 0.0, 1.0)?;
    let sigmas: Vec<f64> = terms.iter().map(|term| term.sigma_db() * NEPERS_PER_DB).collect();
    let ln_means: Vec<f64> = terms
        .iter()
        .zip(&sigmas)
        .map(|(term, sigma)| term.median_db() * NEPERS_PER_DB + sigma * sigma / 2.0)
        .collect();
    let ln_mean = ln_means.iter().copied().fold(f64::NEG_INFINITY, ln_sum);
    let covariance = |i: usize, k: usize| {
        (ln_means[i] + ln_means[k] - 2.0 * ln_mean).exp()
            * (sigmas[i] * sigmas[k] * if i == k { 1.0 } else { correlation }).exp_m1()
    };
    let variance = (0..terms.len())
        .flat_map(|i| (0..terms.len()).map(move |k| covariance(i, k)))
        .sum::<f64>()
        .ln_1p();
    // Held to the deviations that a `LogNormal` takes.
    let sigma_db = (variance.sqrt() / NEPERS_PER_DB).clamp(1e-9, 50.0);
    LogNormal::from_median((ln_mean - variance / 2.0) / NEPERS_PER_DB, sigma_db)
}

/// A wanted signal among interferers, all under independent shadowing and without noise.
///
/// ```
/// let tier = fadekit_propagation::large_scale::coverage::Interference::hexagonal(4.58, 4.0, 4.0)?;
/// assert!((tier.outage(18.0)? - 0.567_162).abs() < 1e-6);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Interference {
    wanted: LogNormal,
    interferers: Vec<LogNormal>,
    sum: LogNormal,
}

impl Interference {
    /// From the received powers of the `wanted` signal and of 1 to 4096 `interferers`.
    pub fn new(wanted: LogNormal, interferers: &[LogNormal]) -> Result<Self> {
        Ok(Self {
            wanted,
            interferers: interferers.to_vec(),
            sum: log_normal_sum(interferers, 0.0)?,
        })
    }

    /// A mobile at the edge of a hexagonal cell, with the six co-channel cells of the first tier all
    /// taken at `reuse_ratio` = D/R > 1 times its distance. A cluster of N cells has D/R = √(3N).
    pub fn hexagonal(reuse_ratio: f64, exponent: f64, sigma_db: f64) -> Result<Self> {
        check::that("the reuse ratio", reuse_ratio, reuse_ratio > 1.0, "above 1")?;
        let interferer = LogNormal::from_median(
            -10.0 * check::positive("the exponent", exponent)? * reuse_ratio.log10(),
            sigma_db,
        )?;
        Self::new(LogNormal::from_median(0.0, sigma_db)?, &[interferer; 6])
    }

    /// The probability that the signal-to-interference ratio is below `threshold_db`, by [`log_normal_sum`].
    pub fn outage(&self, threshold_db: f64) -> Result<f64> {
        let margin = self.wanted.median_db()
            - self.sum.median_db()
            - check::number("the threshold", threshold_db)?;
        gaussian_q(margin / self.wanted.sigma_db().hypot(self.sum.sigma_db()))
    }

    /// The same probability without that approximation, as the mean over `draws` of the interference.
    pub fn simulated_outage(&self, threshold_db: f64, draws: Draws) -> Result<Summary> {
        check::number("the threshold", threshold_db)?;
        // Complex entries of power 2 have standard normal real parts.
        let normals =
            GaussianForm::independent(Mat::full(self.interferers.len(), 1, 2.0).as_ref())?;
        let mut summaries =
            Realisations::drawn(&normals, draws).summarise(1, &[], |normals, out| {
                let levels = self
                    .interferers
                    .iter()
                    .zip(normals.col(0).iter())
                    .map(|(law, z)| (law.median_db() + law.sigma_db() * z.re) * NEPERS_PER_DB);
                let total_db = levels.fold(f64::NEG_INFINITY, ln_sum) / NEPERS_PER_DB;
                let margin = self.wanted.median_db() - total_db - threshold_db;
                out[0] = gaussian_q(margin / self.wanted.sigma_db())?;
                Ok(())
            })?;
        Ok(summaries.remove(0))
    }
}

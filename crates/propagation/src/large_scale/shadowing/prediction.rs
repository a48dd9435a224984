//! Predicting signal strength from earlier samples.

use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::{Mat, Result, check};

use super::points::{distance, factor};
use super::{Correlation, Shadowing};

/// Keeps the noise relative to the shadowing finite where there is no shadowing.
const LEAST_SIGMA_DB: f64 = 1e-100;

/// A predicted level, whose error is Gaussian.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Prediction {
    /// The level, in the unit of the samples.
    pub level_db: f64,
    /// The variance of its error, in dB².
    pub variance: f64,
}

impl<C: Correlation> Shadowing<C> {
    /// The minimum mean-square prediction at `target`, from up to 10,000 `samples` of (place, level).
    ///
    /// `median_db` gives the level without shadowing at a place, and `noise_db` ≥ 0 is the deviation of
    /// the samples' own errors. It solves R a = r for the weights of the samples' shadowing; the variance is σ²(1 − aᵀr).
    ///
    /// ```
    /// use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing};
    ///
    /// let shadowing = Shadowing::new(8.0, Gudmundson::new(50.0)?)?;
    /// let next = shadowing.predict(|_| Ok(-90.0), &[([0.0, 0.0], -80.0)], 0.0, [50.0, 0.0])?;
    /// assert!((next.level_db + 90.0 - 10.0 / std::f64::consts::E).abs() < 1e-8);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn predict(
        &self,
        median_db: impl Fn([f64; 2]) -> Result<f64>,
        samples: &[([f64; 2], f64)],
        noise_db: f64,
        target: [f64; 2],
    ) -> Result<Prediction> {
        check::each("a coordinate", &target, check::finite)?;
        check::within("the noise in dB", noise_db, 0.0, 1e6)?;
        let noise = (noise_db / self.sigma_db.max(LEAST_SIGMA_DB)).powi(2);
        let mut prediction =
            Prediction { level_db: median_db(target)?, variance: self.sigma_db.powi(2) };
        if !samples.is_empty() {
            let places: Vec<[f64; 2]> = samples.iter().map(|&(place, _)| place).collect();
            let cross = Mat::from_fn(places.len(), 1, |k, _| {
                self.correlation.at(distance(places[k], target))
            });
            let weights =
                factor(&places, |distance| self.correlation.at(distance), noise)?.solve(&cross);
            for (k, &(place, level_db)) in samples.iter().enumerate() {
                prediction.level_db += weights[(k, 0)] * (level_db - median_db(place)?);
            }
            prediction.variance *= (1.0 - (weights.transpose() * cross)[(0, 0)]).max(0.0);
        }
        check::finite("the predicted level", prediction.level_db)?;
        Ok(prediction)
    }
}

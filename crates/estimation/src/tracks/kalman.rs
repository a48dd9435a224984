//! The extended Kalman filter (Richter; Salmi et al.), linearised at its prediction.

use std::f64::consts::TAU;

use fadekit_core_math::faer::linalg::solvers::{Llt, Solve};
use fadekit_core_math::faer::{Col, Side};
use fadekit_core_math::{Error, Mat, Result};

use super::filter::{BIRTH_VARIANCE, Belief, Filter, Measurement, Observation};

/// The parameters, then their rates, which walk at random.
#[derive(Clone)]
pub(super) struct Kalman {
    state: Col<f64>,
    covariance: Mat<f64>,
    agility: f64,
}

impl Kalman {
    pub fn new(peak: &Measurement, agility: f64) -> Self {
        let count = peak.covariance.nrows();
        let mut covariance = BIRTH_VARIANCE * Mat::<f64>::identity(2 * count, 2 * count);
        covariance.submatrix_mut(0, 0, count, count).copy_from(&peak.covariance);
        Self {
            state: Col::from_fn(2 * count, |k| if k < count { peak.position[k] } else { 0.0 }),
            covariance,
            agility,
        }
    }

    fn count(&self) -> usize {
        self.state.nrows() / 2
    }

    fn advanced(&self, gap: f64) -> Self {
        let count = self.count();
        let blocks = |values: [[f64; 2]; 2]| {
            Mat::from_fn(2 * count, 2 * count, |i, k| {
                if i % count == k % count { values[i / count][k / count] } else { 0.0 }
            })
        };
        let (transition, cross) = (blocks([[1.0, gap], [0.0, 1.0]]), gap * gap / 2.0);
        let noise = self.agility.powi(2) * blocks([[gap.powi(3) / 3.0, cross], [cross, gap]]);
        Self {
            state: &transition * &self.state,
            covariance: &transition * &self.covariance * transition.transpose() + noise,
            ..*self
        }
    }

    /// The innovation, and the factor of its covariance.
    fn innovation(&self, seen: &Measurement) -> Option<(Col<f64>, Llt<f64>)> {
        let count = self.count();
        let factor = (self.covariance.submatrix(0, 0, count, count) + &seen.covariance)
            .llt(Side::Lower)
            .ok()?;
        Some((Col::from_fn(count, |k| seen.position[k] - self.state[k]), factor))
    }
}

impl Filter for Kalman {
    fn predict(&self, gap: f64) -> Belief {
        let (ahead, count, mut belief) = (self.advanced(gap), self.count(), Belief::default());
        for k in 0..count {
            (belief.position[k], belief.rate[k]) = (ahead.state[k], ahead.state[count + k]);
            belief.variance[k] = ahead.covariance[(k, k)].max(0.0);
        }
        belief
    }

    fn ln_plausibility(&self, gap: f64, peak: &Measurement) -> f64 {
        // Further off, the linearisation may lead anywhere, even to an alias.
        let linear = |(miss, _): &(Col<f64>, Llt<f64>)| miss.norm_max() < 1.0;
        self.advanced(gap).innovation(peak).filter(linear).map_or(
            f64::NEG_INFINITY,
            |(miss, factor)| {
                let ln_volume: f64 =
                    (0..self.count()).map(|k| (TAU.sqrt() * factor.L()[(k, k)]).ln()).sum();
                -0.5 * (miss.transpose() * factor.solve(&miss)) - ln_volume
            },
        )
    }

    fn update(&mut self, gap: f64, observation: &Observation<'_>, _: &Measurement) -> Result<()> {
        let (seen, ahead) =
            (observation.linearised(&self.predict(gap).position)?, self.advanced(gap));
        let (miss, factor) = ahead
            .innovation(&seen)
            .ok_or(Error::Singular { name: "the Kalman filter's covariance" })?;
        let (count, gain) = (
            self.count(),
            factor.solve(ahead.covariance.subrows(0, self.count())).transpose().to_owned(),
        );
        // Joseph's form stays positive definite at any SNR.
        let kept = Mat::from_fn(2 * count, 2 * count, |i, k| {
            f64::from(i == k) - if k < count { gain[(i, k)] } else { 0.0 }
        });
        self.covariance = &kept * &ahead.covariance * kept.transpose()
            + &gain * &seen.covariance * gain.transpose();
        self.state = &ahead.state + &gain * &miss;
        Ok(())
    }
}

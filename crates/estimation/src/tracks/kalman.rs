//! The extended Kalman filter (Richter; Salmi et al.), linearised at its prediction.
//!
//! Each parameter moves at a rate that walks at random. One Gauss–Newton step from the prediction
//! turns the snapshot into a measurement of the parameters themselves, so the update works on
//! matrices of their size and not of the data's.

use std::f64::consts::TAU;

use fadekit_core_math::faer::linalg::solvers::{Llt, Solve};
use fadekit_core_math::faer::{Col, Side};
use fadekit_core_math::{Error, Mat, Result};

use super::filter::{BIRTH_VARIANCE, Belief, Filter, Measurement, Observation};

/// A miss of this much turns the phases by a radian. Further off, the linearisation may lead
/// anywhere, even to an alias.
const LINEAR_RANGE: f64 = 1.0;

#[derive(Clone)]
pub(super) struct Kalman {
    /// The parameters, then their rates.
    state: Col<f64>,
    covariance: Mat<f64>,
    /// The RMS change of a rate in one snapshot.
    agility: f64,
}

/// A measurement less its prediction, and the factorised covariance of that.
struct Innovation {
    miss: Col<f64>,
    covariance: Llt<f64>,
}

impl Innovation {
    /// Of the Gaussian, at the miss.
    fn ln_density(&self) -> f64 {
        let root = self.covariance.L();
        let ln_volume: f64 = (0..root.nrows()).map(|k| (TAU.sqrt() * root[(k, k)]).ln()).sum();
        -0.5 * (self.miss.transpose() * self.covariance.solve(&self.miss)) - ln_volume
    }
}

impl Kalman {
    pub fn new(peak: &Measurement, agility: f64) -> Self {
        let count = peak.dimensions();
        let state = Col::from_fn(2 * count, |k| if k < count { peak.position[k] } else { 0.0 });
        let mut covariance = BIRTH_VARIANCE * Mat::<f64>::identity(2 * count, 2 * count);
        covariance.submatrix_mut(0, 0, count, count).copy_from(&peak.covariance);
        Self { state, covariance, agility }
    }

    fn dimensions(&self) -> usize {
        self.state.nrows() / 2
    }

    /// The matrix that applies this one, over a position and its rate, to every parameter.
    fn for_each_parameter(&self, matrix: [[f64; 2]; 2]) -> Mat<f64> {
        let count = self.dimensions();
        Mat::from_fn(2 * count, 2 * count, |i, k| {
            if i % count == k % count { matrix[i / count][k / count] } else { 0.0 }
        })
    }

    /// So many snapshots later.
    fn advanced(&self, gap: f64) -> Self {
        let transition = self.for_each_parameter([[1.0, gap], [0.0, 1.0]]);
        // The covariance of a random walk and its integral.
        let cross = gap * gap / 2.0;
        let walk = self.for_each_parameter([[gap.powi(3) / 3.0, cross], [cross, gap]]);
        Self {
            state: &transition * &self.state,
            covariance: &transition * &self.covariance * transition.transpose()
                + self.agility.powi(2) * walk,
            agility: self.agility,
        }
    }

    fn innovation(&self, seen: &Measurement) -> Option<Innovation> {
        let count = self.dimensions();
        let covariance = self.covariance.submatrix(0, 0, count, count) + &seen.covariance;
        Some(Innovation {
            miss: Col::from_fn(count, |k| seen.position[k] - self.state[k]),
            covariance: covariance.llt(Side::Lower).ok()?,
        })
    }
}

impl Filter for Kalman {
    fn predict(&self, gap: f64) -> Belief {
        let ahead = self.advanced(gap);
        let count = self.dimensions();
        let mut belief = Belief::default();
        for k in 0..count {
            belief.position[k] = ahead.state[k];
            belief.rate[k] = ahead.state[count + k];
            belief.variance[k] = ahead.covariance[(k, k)].max(0.0);
        }
        belief
    }

    fn ln_plausibility(&self, gap: f64, peak: &Measurement) -> f64 {
        match self.advanced(gap).innovation(peak) {
            Some(innovation) if innovation.miss.norm_max() < LINEAR_RANGE => {
                innovation.ln_density()
            }
            _ => f64::NEG_INFINITY,
        }
    }

    fn update(&mut self, gap: f64, observation: &Observation<'_>, _: &Measurement) -> Result<()> {
        let count = self.dimensions();
        let seen = observation.linearised(&self.predict(gap).position)?;
        let ahead = self.advanced(gap);
        let innovation = ahead
            .innovation(&seen)
            .ok_or(Error::Singular { name: "the Kalman filter's covariance" })?;
        let gain =
            innovation.covariance.solve(ahead.covariance.subrows(0, count)).transpose().to_owned();
        // Joseph's form, (I − KH) P (I − KH)ᵀ + K R Kᵀ, stays positive definite at any SNR.
        let mut kept = Mat::<f64>::identity(2 * count, 2 * count);
        let mut of_positions = kept.subcols_mut(0, count);
        of_positions -= &gain;
        self.covariance = &kept * &ahead.covariance * kept.transpose()
            + &gain * &seen.covariance * gain.transpose();
        self.state = &ahead.state + &gain * &innovation.miss;
        Ok(())
    }
}

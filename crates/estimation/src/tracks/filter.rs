//! What both filters are, and what they see of a snapshot.
//!
//! They count time in snapshots, and each free parameter from the track's birth, in units of its resolution.

use fadekit_core_math::{Error, Mat, Result, wrap_angle};
use fadekit_mimo_models::Dimension;

use crate::sounding::least_squares::Problem;
use crate::sounding::signal::Parameters;

/// The variance of a new track's rates.
pub(super) const BIRTH_VARIANCE: f64 = 1.0;

/// The first places hold the free parameters.
pub(super) type Position = [f64; 6];

#[derive(Clone, Copy, Default)]
pub(super) struct Belief {
    pub position: Position,
    pub variance: Position,
    pub rate: Position,
}

/// The Gaussian that stands for the likelihood near one point.
pub(super) struct Measurement {
    pub position: Position,
    pub covariance: Mat<f64>,
}

pub(super) trait Filter: Send {
    /// This many snapshots after the last update.
    fn predict(&self, gap: f64) -> Belief;

    /// The logarithm of the density with which it expects this `peak` of the likelihood then.
    fn ln_plausibility(&self, gap: f64, peak: &Measurement) -> f64;

    fn update(&mut self, gap: f64, observation: &Observation<'_>, peak: &Measurement)
    -> Result<()>;
}

/// A track's origin and units.
pub(super) struct Frame {
    pub origin: Parameters,
    pub free: Vec<usize>,
    pub units: Vec<f64>,
}

impl Frame {
    pub fn parameters(&self, position: &Position) -> Parameters {
        let mut parameters = self.origin;
        self.free
            .iter()
            .zip(&self.units)
            .zip(position)
            .for_each(|((&k, unit), x)| parameters[k] += unit * x);
        parameters
    }

    /// A `peak` with this `covariance`, its azimuths taken within half a turn of those at `near`.
    pub fn measurement(
        &self,
        peak: &Parameters,
        covariance: &Mat<f64>,
        near: &Position,
    ) -> Measurement {
        let (mut position, expected) = (*near, self.parameters(near));
        for ((&k, unit), x) in self.free.iter().zip(&self.units).zip(&mut position) {
            let offset = peak[k] - expected[k];
            *x += if Dimension::ALL[k].is_azimuth() { wrap_angle(offset) } else { offset } / unit;
        }
        // At the end of a linear array the likelihood is flat on top, but not wider than a beam.
        let scale = |k: usize| self.units[k].max(covariance[(k, k)].sqrt() / 0.6);
        Measurement {
            position,
            covariance: Mat::from_fn(self.free.len(), self.free.len(), |i, k| {
                covariance[(i, k)] / (scale(i) * scale(k))
            }),
        }
    }
}

/// Where one Gauss–Newton step from `parameters` leads, with the gain solved for, and its covariance.
pub(super) fn linearise(
    problem: Problem<'_>,
    noise: f64,
    mut parameters: Parameters,
) -> Result<(Parameters, Mat<f64>)> {
    let (free, trial) = (
        &problem.signal.free,
        problem.trial(vec![parameters], None, problem.data.squared_norm_l2()),
    );
    let normal = problem.normal(&trial);
    let ((step, _), covariance) = normal
        .step(1e-9)
        .zip(normal.covariance(free.len(), noise))
        .ok_or(Error::Singular { name: "a path's information" })?;
    for (place, (&k, step)) in free.iter().zip(step).enumerate() {
        // Beyond a few deviations of an angle that barely shows, the linear model says nothing.
        parameters[k] += if k >= 2 && covariance[(place, place)] > 1.0 { 0.0 } else { step };
    }
    Ok((parameters, covariance))
}

/// The raw data of one snapshot, less the other paths.
pub(super) struct Observation<'a> {
    pub problem: Problem<'a>,
    pub noise: f64,
    pub frame: &'a Frame,
}

impl Observation<'_> {
    pub fn linearised(&self, at: &Position) -> Result<Measurement> {
        let (peak, covariance) = linearise(self.problem, self.noise, self.frame.parameters(at))?;
        Ok(self.frame.measurement(&peak, &covariance, at))
    }

    /// With the gain solved for, and up to a constant.
    pub fn ln_likelihoods(&self, positions: impl Iterator<Item = Position>) -> Vec<f64> {
        let paths = Vec::from_iter(positions.map(|position| self.frame.parameters(&position)));
        paths
            .chunks(128)
            .flat_map(|paths| self.problem.explained(paths))
            .map(|energy| energy / self.noise)
            .collect()
    }
}

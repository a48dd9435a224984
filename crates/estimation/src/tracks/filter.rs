//! What both filters are, and what they see of a snapshot.
//!
//! They count time in snapshots, and each free parameter from the track's birth, in units of its resolution.

use fadekit_core_math::{Error, Mat, Result, wrap_angle};

use crate::sounding::jacobian::normal_equations;
use crate::sounding::least_squares::Problem;
use crate::sounding::normal::SLIGHT_DAMPING;
use crate::sounding::parameters::{Parameter, Parameters};

/// The main lobe from null to null, in the filters' units: two resolution cells, of about 2π/√12 each.
pub(super) const MAIN_LOBE: f64 = 3.5;
/// The variance of a new track's rates.
pub(super) const BIRTH_VARIANCE: f64 = 1.0;
/// The greatest deviation of a measurement. At the end of a linear array the likelihood is flat on
/// top, but not wider than a beam.
const WIDEST: f64 = 0.6;
/// An angle with a greater variance, in rad², barely shows, and a linear model says nothing of it.
const VAGUE_ANGLE: f64 = 1.0;
/// The likelihood is taken for so many positions at once, whose columns then stay in cache.
const BATCH: usize = 128;

/// The first places hold the free parameters.
pub(super) type Position = [f64; Parameter::COUNT];

#[derive(Clone, Copy, Default)]
pub(super) struct Belief {
    pub position: Position,
    pub variance: Position,
    pub rate: Position,
}

/// The Gaussian that stands for one path's likelihood near its top, in seconds, Hz and radians.
pub(super) struct Peak {
    pub parameters: Parameters,
    /// Of the free ones.
    covariance: Mat<f64>,
}

impl Peak {
    /// Where one Gauss–Newton step from `start` leads, with the gain solved for, in white `noise`.
    pub fn near(problem: Problem<'_>, noise: f64, start: Parameters) -> Result<Self> {
        let free = &problem.signal.free;
        let normal = normal_equations(problem, &problem.trial(vec![start], None, problem.energy()));
        let singular = || Error::Singular { name: "a path's information" };
        let step = normal.step(&[SLIGHT_DAMPING]).ok_or_else(singular)?;
        let covariance = normal.covariance(free.len(), noise).ok_or_else(singular)?;
        let mut parameters = start;
        for (k, &parameter) in free.iter().enumerate() {
            let is_vague = parameter.is_angle() && covariance[(k, k)] > VAGUE_ANGLE;
            if !is_vague {
                parameters[parameter] += step.changes[k];
            }
        }
        Ok(Self { parameters, covariance })
    }
}

/// A [`Peak`] in a track's [`Frame`].
pub(super) struct Measurement {
    pub position: Position,
    pub covariance: Mat<f64>,
}

impl Measurement {
    /// The number of free parameters.
    pub fn dimensions(&self) -> usize {
        self.covariance.nrows()
    }
}

pub(super) trait Filter: Send {
    /// This many snapshots after the last update.
    fn predict(&self, gap: f64) -> Belief;

    /// The logarithm of the density with which it expects this `peak` of the likelihood then.
    fn ln_plausibility(&self, gap: f64, peak: &Measurement) -> f64;

    /// Takes in the `observation` of that time, whose likelihood has this `peak`.
    fn update(&mut self, gap: f64, observation: &Observation<'_>, peak: &Measurement)
    -> Result<()>;
}

/// A track's origin and units.
pub(super) struct Frame {
    origin: Parameters,
    free: Vec<Parameter>,
    units: Vec<f64>,
}

impl Frame {
    pub fn new(problem: Problem<'_>, origin: Parameters) -> Self {
        let units = problem.signal.resolutions(problem.tones, &origin);
        Self { origin, free: problem.signal.free.clone(), units }
    }

    /// Lengths along each free parameter, in seconds, Hz and radians.
    pub fn in_si_units(&self, lengths: Position) -> impl Iterator<Item = f64> {
        self.units.iter().zip(lengths).map(|(unit, length)| unit * length)
    }

    pub fn parameters(&self, position: &Position) -> Parameters {
        self.origin.moved(&self.free, self.in_si_units(*position))
    }

    /// Of a `peak`, its azimuths taken within half a turn of those at `near`.
    pub fn measurement(&self, peak: &Peak, near: &Position) -> Measurement {
        let expected = self.parameters(near);
        let mut position = *near;
        for (k, &parameter) in self.free.iter().enumerate() {
            let offset = peak.parameters[parameter] - expected[parameter];
            let offset = if parameter.is_azimuth() { wrap_angle(offset) } else { offset };
            position[k] += offset / self.units[k];
        }
        let scale = |k: usize| self.units[k].max(peak.covariance[(k, k)].sqrt() / WIDEST);
        let covariance = Mat::from_fn(self.free.len(), self.free.len(), |i, k| {
            peak.covariance[(i, k)] / (scale(i) * scale(k))
        });
        Measurement { position, covariance }
    }
}

/// The raw data of one snapshot, less the other paths.
pub(super) struct Observation<'a> {
    pub problem: Problem<'a>,
    pub noise: f64,
    pub frame: &'a Frame,
}

impl Observation<'_> {
    /// The peak of the likelihood, if the signal were linear about this position.
    pub fn linearised(&self, at: &Position) -> Result<Measurement> {
        let peak = Peak::near(self.problem, self.noise, self.frame.parameters(at))?;
        Ok(self.frame.measurement(&peak, at))
    }

    /// With the gain solved for, and up to a constant.
    pub fn ln_likelihoods(&self, positions: impl Iterator<Item = Position>) -> Vec<f64> {
        let paths = Vec::from_iter(positions.map(|position| self.frame.parameters(&position)));
        let energies = paths.chunks(BATCH).flat_map(|paths| self.problem.explained(paths));
        energies.map(|energy| energy / self.noise).collect()
    }
}

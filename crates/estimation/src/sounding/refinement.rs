//! Paths refined off the grid, by damped Gauss–Newton steps.
//!
//! A step is worked out for all unknowns, as in Richter's RiMAX, but only its part in delays,
//! Doppler shifts and angles is taken. The gains are then solved for exactly.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::{inner_product, product};
use fadekit_core_math::{Complex64, Mat};

use super::least_squares::{Fit, Problem, Trial};
use super::levenberg_marquardt::{Attempt, Damping, Objective, descend};
use super::normal::Normal;
use super::parameters::{Parameter, Parameters};
use super::search::candidates;

/// Close paths of opposite phase can mimic anything by growing without end. Together they may have this many
/// times the data's energy.
const CANCELLATION: f64 = 10.0;
/// Data without noise end at this share of their energy, where the derivatives are rounding.
const ROUNDED_SLOPES: f64 = 1e-20;
/// The steps for all paths together, beyond which they count as not converged.
const JOINT_STEPS: usize = 100;
/// A step that promises this share of the noise power moves nothing by more than a fifth of its deviation.
const JOINT_TOLERANCE: f64 = 0.02;
/// One path alone is refined only roughly, since a joint refinement follows: by so many steps, and
/// to this share of the energy that it takes or leaves, whichever is less.
const SINGLE_STEPS: usize = 6;
const SINGLE_TOLERANCE: f64 = 3e-3;

/// The derivative of the signal by one real unknown: a factor, times a spatial column, times a
/// spectral one.
#[derive(Clone, Copy)]
struct Derivative {
    /// j for the imaginary part of a gain, and otherwise 1.
    factor: Complex64,
    spatial: usize,
    spectral: usize,
}

/// The equations for each path's free parameters, and then the two parts of each of its gains.
pub(crate) fn normal_equations(problem: Problem<'_>, trial: &Trial) -> Normal {
    let (spatial, derivatives) = jacobian(problem, trial);
    let spatial_gram = product(spatial.adjoint(), spatial.as_ref());
    let entry = |i: usize, k: usize| {
        let own = derivatives[i];
        let other = derivatives[k];
        let in_space = spatial_gram[(own.spatial, other.spatial)];
        let in_tones = trial.spectral_gram[(own.spectral, other.spectral)];
        (own.factor.conj() * other.factor * in_space * in_tones).re
    };
    let slope = |own: &Derivative| {
        let matched = trial.matched.col_as_slice(own.spectral);
        (own.factor.conj() * inner_product(spatial.col_as_slice(own.spatial), matched)).re
    };
    Normal::new(entry, &Vec::from_iter(derivatives.iter().map(slope)))
}

/// The derivatives, after the spatial columns that they point into.
fn jacobian(problem: Problem<'_>, trial: &Trial) -> (Mat<Complex64>, Vec<Derivative>) {
    let free = &problem.signal.free;
    let gains = problem.signal.gains();
    let paths = trial.paths.len();
    let mut columns = Mat::zeros(problem.data.nrows(), paths * (free.len() + gains));
    let mut derivatives = Vec::with_capacity(paths * problem.signal.unknowns());
    let mut spatial = 0;
    for k in 0..paths {
        for &parameter in free {
            spatial_derivative(problem, trial, k, parameter, columns.col_as_slice_mut(spatial));
            let spectral = if parameter == Parameter::Delay { paths + k } else { k };
            derivatives.push(Derivative { factor: Complex64::ONE, spatial, spectral });
            spatial += 1;
        }
        for gain in k * gains..(k + 1) * gains {
            columns.col_as_slice_mut(spatial).copy_from_slice(trial.spatial.col_as_slice(gain));
            for factor in [Complex64::ONE, Complex64::I] {
                derivatives.push(Derivative { factor, spatial, spectral: k });
            }
            spatial += 1;
        }
    }
    (columns, derivatives)
}

/// Fills a `column` of zeros with the spatial side of the derivative of path `k` by a `parameter`.
fn spatial_derivative(
    problem: Problem<'_>,
    trial: &Trial,
    k: usize,
    parameter: Parameter,
    column: &mut [Complex64],
) {
    let signal = problem.signal;
    let weighted = trial.weighted.col_as_slice(k);
    match parameter {
        Parameter::Delay => column.copy_from_slice(weighted),
        Parameter::Doppler => {
            for ((entry, b), time) in column.iter_mut().zip(weighted).zip(&signal.stamps) {
                *entry = b * Complex64::new(0.0, TAU * time);
            }
        }
        Parameter::Angle(end, angle) => {
            let path = &trial.paths[k];
            let slope = signal.slope_at_end(end, path, angle);
            let mut responses = trial.responses[k].as_ref();
            responses[end] = &slope;
            for (gain, &value) in problem.gains_of(&trial.gains, k).iter().enumerate() {
                signal.add_column(responses, path, gain, value, column);
            }
        }
    }
}

/// The energy of the residual, as a function of the paths.
struct Residual<'a> {
    problem: Problem<'a>,
    /// A fall by this share of it is negligible.
    tolerance: f64,
    /// The longest step. From a null of its response, a path would otherwise leap to any alias.
    reach: Parameters,
}

impl<'a> Residual<'a> {
    fn new(problem: Problem<'a>, tolerance: f64) -> Self {
        Self { problem, tolerance, reach: problem.half_cell() }
    }

    fn moved(&self, path: Parameters, changes: &[f64]) -> Parameters {
        let signal = self.problem.signal;
        let within_reach = signal.free.iter().zip(changes).map(|(&parameter, change)| {
            change.min(self.reach[parameter]).max(-self.reach[parameter])
        });
        signal.fold(path.moved(&signal.free, within_reach))
    }
}

impl Objective for Residual<'_> {
    type Point = Trial;
    /// Paths start within their main lobes, where next to no damping is needed.
    const DAMPING: Damping = Damping { first: 1e-6, least: 1e-10, rise: 20.0 };

    fn linearise(&self, at: &Trial) -> Normal {
        normal_equations(self.problem, at)
    }

    fn negligible(&self, at: &Trial, _: &Normal) -> f64 {
        self.tolerance * at.cost + ROUNDED_SLOPES * at.energy
    }

    fn attempt(&self, from: &Trial, _: &Normal, changes: &[f64]) -> Attempt<Trial> {
        let of_each_path = changes.chunks(self.problem.signal.unknowns());
        let paths = from.paths.iter().zip(of_each_path).map(|(&path, own)| self.moved(path, own));
        let trial = self.problem.trial(paths.collect(), None, from.energy);
        if trial.cost < from.cost
            && trial.energy_apart() <= from.energy_apart().max(CANCELLATION * from.energy)
        {
            Attempt::Better(trial)
        } else {
            Attempt::Worse
        }
    }
}

/// All `paths` refined together.
pub(crate) fn refine_jointly(problem: Problem<'_>, paths: Vec<Parameters>) -> Fit {
    if paths.is_empty() {
        return problem.evaluate(paths, None);
    }
    let start = problem.trial(paths, None, problem.energy());
    let residual = Residual::new(problem, JOINT_TOLERANCE / problem.values());
    let descent = descend(&residual, start, JOINT_STEPS);
    problem.finish(descent.best, descent.at_rest)
}

/// SAGE's step for one path: from `start`, in what the `others` leave.
pub(crate) fn refine_one(problem: Problem<'_>, others: &Fit, start: Parameters) -> Trial {
    let alone = problem.on(&others.residual);
    let start = alone.trial(vec![start], None, others.cost);
    let taken_over_left = others.cost / start.cost - 1.0;
    let residual = Residual::new(alone, SINGLE_TOLERANCE * taken_over_left.min(1.0));
    descend(&residual, start, SINGLE_STEPS).best
}

/// The strongest path in what the `known` ones leave.
pub(crate) fn next_path(problem: Problem<'_>, known: &Fit) -> Trial {
    let found = candidates(problem.signal, problem.tones, known.residual.as_ref());
    refine_one(problem, known, found[0].path)
}

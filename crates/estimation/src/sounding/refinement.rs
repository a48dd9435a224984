//! Paths refined off the grid, by damped Gauss–Newton steps.
//!
//! A step is worked out for all unknowns, as in Richter's RiMAX, but only its part in delays,
//! Doppler shifts, angles and curvatures is taken. The gains are then solved for exactly.

use super::fit::Fit;
use super::jacobian::normal_equations;
use super::least_squares::{Problem, Trial};
use super::levenberg_marquardt::{Attempt, Damping, Descent, Objective, descend};
use super::normal::Normal;
use super::parameters::Parameters;
use super::search::Search;

/// Close paths of opposite phase can mimic anything by growing without end. Together they may have this many
/// times the data's energy.
const CANCELLATION: f64 = 10.0;
/// In a diffuse channel such a pair is far likelier to stand for a spread cluster than to be real.
const DIFFUSE_CANCELLATION: f64 = 2.0;
/// Data without noise end at this share of their energy, where the derivatives are rounding.
const ROUNDED_SLOPES: f64 = 1e-20;
/// The steps for all paths together, beyond which they count as not converged.
pub(crate) const JOINT_STEPS: usize = 100;
/// A step that promises this share of the noise power moves nothing by more than a fifth of its deviation.
const JOINT_TOLERANCE: f64 = 0.02;
/// So many paths make a group. More rest after a step that has gained less than this many times the
/// tolerance for each, since the next would gain far less and cost as much.
pub(crate) const GROUP: usize = 12;
const SLIGHT_STEP: f64 = 5.0;
/// One path alone is refined only roughly, since a joint refinement follows: by so many steps, and
/// to this share of the energy that it takes or leaves, whichever is less.
const SINGLE_STEPS: usize = 6;
const SINGLE_TOLERANCE: f64 = 3e-3;
/// A step changes a curvature by at most so many of its units.
const CURVATURE_REACH: f64 = 0.25;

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
        let mut moved = path.moved(&signal.free, within_reach);
        for (end, change) in signal.curved_ends().zip(&changes[signal.free.len()..]) {
            let reach = CURVATURE_REACH * signal.curvature_unit(end);
            moved.curvatures[end] += change.min(reach).max(-reach);
        }
        signal.fold(moved)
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
        let cancellation =
            if self.problem.is_diffuse { DIFFUSE_CANCELLATION } else { CANCELLATION };
        if trial.cost < from.cost
            && trial.energy_apart() <= from.energy_apart().max(cancellation * from.energy)
        {
            let paths = trial.paths.len();
            let slight = SLIGHT_STEP * paths as f64 * self.tolerance * from.cost;
            let is_slight = from.cost - trial.cost < slight;
            if is_slight && paths > GROUP { Attempt::AtRest(trial) } else { Attempt::Better(trial) }
        } else {
            Attempt::Worse
        }
    }
}

/// Up to so many `steps` for all `paths` together, in data of this `energy`.
pub(crate) fn refine(
    problem: Problem<'_>,
    paths: Vec<Parameters>,
    energy: f64,
    steps: usize,
) -> Descent<Trial> {
    let start = problem.trial(paths, None, energy);
    if start.paths.is_empty() {
        return Descent { best: start, at_rest: None };
    }
    descend(&Residual::new(problem, JOINT_TOLERANCE / problem.values()), start, steps)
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
    let found = Search::new(problem, known).candidates();
    refine_one(problem, known, found[0].path)
}

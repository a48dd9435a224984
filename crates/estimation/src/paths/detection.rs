//! Adding and removing paths in white noise, until the rest looks like that noise.
//!
//! With the noise power unknown, a path that lowers the cost from C₀ to C₁ and leaves n complex
//! degrees of freedom has the log-likelihood ratio n ln(C₀/C₁). It counts if that is above what the
//! highest peak of noise would reach. Paths are added greedily, so three repairs follow: for a path
//! at the wrong end of a linear array, for paths that hide each other, and for one that is left over.

use std::f64::consts::PI;

use fadekit_core_math::{Complex64, db_to_power};

use super::bound::deviations;
use super::options::SageOptions;
use crate::sounding::least_squares::{Fit, Problem, Trial, gain_power};
use crate::sounding::parameters::{Angle, End, Parameters};
use crate::sounding::peak::largest;
use crate::sounding::refinement::{next_path, refine_jointly, refine_one};
use crate::sounding::search::candidates;

/// This share of the energy may be no more than the rounding of data without noise.
pub(crate) const ROUNDING: f64 = 1e-8;
/// Paths may use this share of the data's values; the rest must tell the power of the noise.
const USABLE: f64 = 0.75;
/// A candidate this much like a known path may be only that path's misfit.
const OVERLAP: f64 = 0.1;
/// A candidate that takes less than this share of what it promised has gone with an earlier one.
const KEPT_PROMISE: f64 = 0.8;
/// Among so few values, so many further paths are tried together.
const FEW_VALUES: f64 = 64.0;
const LOOK_AHEAD: usize = 4;
/// In radians: a path this near to one end of a linear array is tried this far inside the other,
/// where the response has a slope to follow.
const AT_END: f64 = 0.05;
const INSIDE_END: f64 = 0.2;
/// If it keeps no more than this share of its power there, the two ends do not look alike.
const LOST: f64 = 0.25;
/// The threshold is a fixed point. Each round gains about a digit, from a start of its usual size.
const FIRST_THRESHOLD: f64 = 10.0;
const THRESHOLD_ROUNDS: usize = 20;

pub(crate) struct Outcome {
    pub fit: Fit,
    pub converged: bool,
    /// Whether the search stopped at the most paths allowed.
    pub at_limit: bool,
}

/// All paths, beginning with those at `starts`.
pub(super) fn detect(
    problem: Problem<'_>,
    options: &SageOptions,
    starts: Vec<Parameters>,
) -> Outcome {
    let detector = Detector::new(problem, options);
    let grown = detector.grow(refine_jointly(problem, starts));
    let fit = try_other_ends(problem, grown);
    match options.paths {
        Some(_) => Outcome { converged: fit.is_at_rest(), fit, at_limit: false },
        None => detector.settle_number(fit),
    }
}

/// The most paths that the data have values for.
pub(super) fn room(problem: Problem<'_>) -> usize {
    let values_a_path = problem.signal.unknowns() as f64 / 2.0;
    (USABLE * problem.values() / values_a_path) as usize
}

/// The most paths that are looked for.
pub(super) fn most_paths(problem: Problem<'_>, options: &SageOptions) -> usize {
    options.most_paths().min(room(problem))
}

/// Whether a `new` path is within the dynamic range of the strongest `known` one.
pub(super) fn in_range(
    problem: Problem<'_>,
    options: &SageOptions,
    known: &Fit,
    new: &Trial,
) -> bool {
    let strongest = |gains: &[Complex64]| {
        gains.chunks(problem.signal.gains()).map(gain_power).fold(0.0, f64::max)
    };
    strongest(&new.gains) * db_to_power(options.dynamic_range_db) >= strongest(&known.gains)
}

/// The log-likelihood ratio T that the highest peak of noise exceeds with the probability `false_alarm`.
///
/// In d dimensions, the expected number of peaks above T is about the resolution cells, times
/// T^(d/2), times the tail of one cell. With g gains that tail is exp(−T) Σ T^k/k!, over k < g.
fn threshold(problem: Problem<'_>, false_alarm: f64) -> f64 {
    let gains = problem.signal.gains();
    let dimensions = problem.signal.free.len() as f64;
    let cells = problem.values() * problem.tones.cells_a_tone() / gains as f64;
    let mut t = FIRST_THRESHOLD;
    for _ in 0..THRESHOLD_ROUNDS {
        let series = (1..gains).rev().fold(1.0, |sum, k| 1.0 + sum * t / k as f64);
        t = (cells * series * t.max(1.0).powf(dimensions / 2.0) / false_alarm).ln();
    }
    t
}

/// The two ends of a half-wave linear array look alike, but no step leads from one to the other. So a path
/// that has come to rest at one may belong just inside the other.
fn try_other_ends(problem: Problem<'_>, mut best: Fit) -> Fit {
    for path in 0..best.paths.len() {
        for end in End::BOTH {
            if let Some(paths) = at_other_end(problem, &best, path, end) {
                let trial = refine_jointly(problem, paths);
                if trial.cost < best.cost {
                    best = trial;
                }
            }
        }
    }
    best
}

/// The paths of a `fit` with one `path` turned about at this `end` of the link, if that is worth a try.
fn at_other_end(problem: Problem<'_>, fit: &Fit, path: usize, end: End) -> Option<Vec<Parameters>> {
    let signal = problem.signal;
    if !signal.apertures[end].shows(Angle::Azimuth)
        || !signal.near_mirror(&fit.paths[path], end, AT_END)
    {
        return None;
    }
    let mut paths = fit.paths.clone();
    paths[path].angles[end].azimuth += PI + INSIDE_END;
    paths[path] = signal.fold(paths[path]);
    let turned = problem.trial(paths, None, problem.energy());
    let power = |gains: &[Complex64]| gain_power(problem.gains_of(gains, path));
    (power(&turned.gains) > LOST * power(&fit.gains)).then_some(turned.paths)
}

/// Decides which paths are real.
struct Detector<'a> {
    problem: Problem<'a>,
    options: &'a SageOptions,
    most: usize,
    /// What a path must bring: a log-likelihood ratio, and an energy.
    threshold: f64,
    rounding: f64,
}

impl<'a> Detector<'a> {
    fn new(problem: Problem<'a>, options: &'a SageOptions) -> Self {
        Self {
            problem,
            options,
            most: most_paths(problem, options),
            threshold: threshold(problem, options.false_alarm),
            rounding: ROUNDING * problem.energy(),
        }
    }

    /// For a fall in cost from `without` to `with`, which has so many `paths`.
    fn ln_ratio(&self, without: f64, with: f64, paths: usize) -> f64 {
        self.problem.freedom(paths) * (without / with).ln()
    }

    /// Whether the last of so many `paths` lowers the cost by more than noise would.
    fn is_significant(&self, without: f64, with: f64, paths: usize) -> bool {
        without - with > self.rounding && self.ln_ratio(without, with, paths) > self.threshold
    }

    /// Adds paths to a refined `fit` while there are any. The joint refinement is the costly part,
    /// so it waits until no more can be added without it.
    fn grow(&self, mut fit: Fit) -> Fit {
        let mut refined = fit.paths.len();
        loop {
            let before = fit.paths.len();
            fit = self.add_candidates(fit, refined);
            if fit.paths.len() == refined {
                return fit;
            }
            if fit.paths.len() == before {
                fit = refine_jointly(self.problem, fit.paths);
                refined = before;
            }
        }
    }

    /// Searches once, and adds the candidates up to the first that fails. Of the paths of the `fit`,
    /// so many have been `refined` together.
    fn add_candidates(&self, mut fit: Fit, refined: usize) -> Fit {
        let before = fit.paths.len();
        if before >= self.most {
            return fit;
        }
        let found = candidates(self.problem.signal, self.problem.tones, fit.residual.as_ref());
        for candidate in found.into_iter().take(self.most - before) {
            let count = fit.paths.len();
            let new = refine_one(self.problem, &fit, candidate.path);
            // Later candidates were found before the earlier ones were taken out.
            let stands = count == before || fit.cost - new.cost > KEPT_PROMISE * candidate.energy;
            let distinct = count == refined || fit.overlap(&new) < OVERLAP;
            let real = self.is_significant(fit.cost, new.cost, count + 1)
                && in_range(self.problem, self.options, &fit, &new);
            let wanted = real || self.options.paths.is_some();
            if !(stands && distinct && wanted) {
                break;
            }
            fit = fit.joined(new);
        }
        fit
    }

    /// Corrects the number of paths that the greedy search came to.
    fn settle_number(&self, mut fit: Fit) -> Outcome {
        if self.problem.values() <= FEW_VALUES {
            fit = self.look_ahead(fit);
        }
        let at_limit = fit.paths.len() == self.most;
        let fit = self.prune(fit);
        Outcome { converged: fit.is_at_rest(), fit, at_limit }
    }

    /// Among few values, paths that are still to be found pass for noise, so they are tried together.
    fn look_ahead(&self, mut best: Fit) -> Fit {
        let mut trial = best.clone();
        while trial.paths.len() < self.most.min(best.paths.len() + LOOK_AHEAD) {
            let new = next_path(self.problem, &trial);
            if !in_range(self.problem, self.options, &trial, &new) || best.cost <= self.rounding {
                break;
            }
            trial = refine_jointly(self.problem, [trial.paths, new.paths].concat());
            let added = trial.paths.len() - best.paths.len();
            if self.ln_ratio(best.cost, trial.cost, trial.paths.len())
                > added as f64 * self.threshold
            {
                best = trial.clone();
            }
        }
        best
    }

    /// Removes paths that the rest can do without. An early one may have stood for two that were found later.
    fn prune(&self, mut fit: Fit) -> Fit {
        while let Some(doubtful) = self.most_doubtful(&fit) {
            let mut others = fit.paths.clone();
            others.remove(doubtful);
            let fewer = refine_jointly(self.problem, others);
            if self.is_significant(fewer.cost, fit.cost, fit.paths.len()) {
                break;
            }
            fit = fewer;
        }
        fit
    }

    /// The path with the least |α|² over the variance of α, unless even that reaches the threshold.
    /// This is Wald's form of the likelihood ratio, which needs no new fit.
    fn most_doubtful(&self, fit: &Fit) -> Option<usize> {
        if fit.paths.is_empty() {
            return None;
        }
        let noise = self.problem.noise_power(fit) + self.rounding / self.threshold;
        let bounds = deviations(self.problem, fit, noise);
        let doubt =
            |k: usize| bounds[k].gain.powi(2) / gain_power(self.problem.gains_of(&fit.gains, k));
        let weakest = largest((0..bounds.len()).map(doubt));
        let is_clear = doubt(weakest) * self.threshold < 1.0;
        (!is_clear).then_some(weakest)
    }
}

//! Adding and removing paths in white noise, until the rest looks like that noise.
//!
//! With the noise power unknown, a path that lowers the cost from C₀ to C₁ and leaves n complex
//! degrees of freedom has the log-likelihood ratio n ln(C₀/C₁). It counts if that is above what the
//! highest peak of noise would reach. Paths are added greedily, so three repairs follow: for a path
//! at the wrong end of a linear array, for paths that hide each other, and for one that is left over.

use std::f64::consts::PI;

use fadekit_core_math::{Complex64, db_to_power};

use super::bound::deviations_within;
use super::options::SageOptions;
use super::residual::has_tail;
use super::watch::{Moment, Suspicion, Watch};
use crate::sounding::fit::Fit;
use crate::sounding::form::Feature;
use crate::sounding::groups::{are_few, around, refine_into, refine_jointly, sweep};
use crate::sounding::least_squares::{Problem, Trial, gain_power};
use crate::sounding::parameters::{Angle, End, Parameters};
use crate::sounding::refinement::{GROUP, JOINT_STEPS, next_path, refine_one};
use crate::sounding::search::{Candidate, Search};

/// This share of the energy may be no more than the rounding of data without noise.
pub(crate) const ROUNDING: f64 = 1e-8;
/// Paths may use this share of the data's values; the rest must tell the power of the noise.
const USABLE: f64 = 0.75;
/// A candidate this much like a known path may be only that path's misfit.
const OVERLAP: f64 = 0.1;
/// After a sweep, misfits may remain with up to this share of what it gained.
const AFTER_SWEEP: f64 = 0.03;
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
/// A distance, or a zenith over a flat array, has a resolution cell for so many wavelengths of its span.
const SPAN_A_CELL: f64 = 4.0;

pub(crate) struct Outcome {
    pub fit: Fit,
    pub converged: bool,
    /// Whether the search stopped at the most paths allowed.
    pub at_limit: bool,
    /// Whether it stopped at the end of the dynamic range.
    pub at_range: bool,
    /// If the watch stopped it. The paths are then only those so far.
    pub suspicion: Option<Suspicion>,
}

/// All paths, beginning with those at `starts`; unless a `watch` finds fault with the model.
pub(super) fn detect(
    problem: Problem<'_>,
    options: &SageOptions,
    starts: Vec<Parameters>,
    watch: Option<Watch>,
) -> Outcome {
    let mut detector = Detector::new(problem, options, watch);
    let mut fit = detector.grow(refine_jointly(problem, starts));
    let mut at_limit = false;
    if detector.suspicion.is_none() && !detector.yields_to_tail(&fit) {
        fit = try_other_ends(problem, fit);
        if options.paths.is_none() {
            if problem.values() <= FEW_VALUES {
                fit = detector.look_ahead(fit);
            }
            at_limit = fit.paths.len() == detector.most;
            while detector.prune(&mut fit) {
                fit = at_rest(problem, fit);
            }
        }
        fit = at_rest(problem, fit);
    }
    let Detector { at_range, suspicion, .. } = detector;
    Outcome { converged: fit.is_at_rest, fit, at_limit, at_range, suspicion }
}

/// After a joint refinement, unless it has had one.
fn at_rest(problem: Problem<'_>, fit: Fit) -> Fit {
    let has_had_one = fit.is_at_rest || are_few(problem, fit.paths.len());
    if has_had_one { fit } else { refine_jointly(problem, fit.paths) }
}

/// A `fit` after a `change` to the paths around one, which is the first that it is handed, and
/// their refinement.
fn changed_around(
    problem: Problem<'_>,
    fit: &Fit,
    path: usize,
    change: impl FnOnce(&mut Vec<Parameters>),
) -> Fit {
    let mut changed = fit.without_normal();
    let mut starts = problem.release(&mut changed, &around(problem, fit, path));
    change(&mut starts);
    refine_into(problem, &mut changed, starts, JOINT_STEPS);
    changed
}

/// The power of the noise that a `fit` leaves, but no less than the rounding of data without any.
pub(crate) fn noise_power(problem: Problem<'_>, fit: &Fit) -> f64 {
    (fit.cost + ROUNDING * problem.energy()) / problem.freedom(fit.paths.len())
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
pub(super) fn threshold(problem: Problem<'_>, false_alarm: f64) -> f64 {
    let gains = problem.signal.gains();
    let dimensions = problem.signal.coordinates() as f64;
    let mut cells = problem.values() * problem.tones.cells_a_tone() / gains as f64;
    for feature in problem.signal.form.features() {
        if let Feature::Curvature(end) | Feature::Elevation(end) = feature {
            cells *= (problem.signal.terminals[end].span() / SPAN_A_CELL).max(1.0);
        }
    }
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
    for end in
        End::BOTH.into_iter().filter(|&end| problem.signal.aperture(end).shows(Angle::Azimuth))
    {
        let is_at_end = |path: &Parameters| problem.signal.near_mirror(path, end, AT_END);
        // A try changes the order of the paths, and moves the neighbours of one a little.
        let mut tried = Vec::new();
        for _ in 0..best.paths.iter().filter(|path| is_at_end(path)).count() {
            let is_new = |path: &Parameters| is_at_end(path) && !tried.contains(path);
            let Some(path) = best.paths.iter().position(is_new) else { break };
            tried.push(best.paths[path]);
            if let Some(turned) = at_other_end(problem, &best, path, end) {
                let trial = changed_around(problem, &best, path, |paths| paths[0] = turned);
                if trial.cost < best.cost {
                    best = trial;
                }
            }
        }
    }
    best
}

/// One `path` of a `fit` turned about at this `end` of the link, if that is worth a try.
fn at_other_end(problem: Problem<'_>, fit: &Fit, path: usize, end: End) -> Option<Parameters> {
    let mut others = fit.without_normal();
    let mut paths = problem.release(&mut others, &around(problem, fit, path));
    paths[0].angles[end].azimuth += PI + INSIDE_END;
    paths[0] = problem.signal.fold(paths[0]);
    let turned = problem.on(&others.residual).trial(paths, None, others.cost);
    let power_there = gain_power(problem.gains_of(&turned.gains, 0));
    (power_there > LOST * gain_power(problem.gains_of(&fit.gains, path))).then_some(turned.paths[0])
}

/// The last refinement in a search.
#[derive(Clone, Copy)]
struct Refined {
    /// The first so many paths of the fit took part in it.
    paths: usize,
    /// If it was only a sweep, the energy that their misfits may still give a candidate.
    misfit: Option<f64>,
}

/// Decides which paths are real.
struct Detector<'a> {
    problem: Problem<'a>,
    options: &'a SageOptions,
    most: usize,
    /// What a path must bring: a log-likelihood ratio, and an energy.
    threshold: f64,
    rounding: f64,
    watch: Option<Watch>,
    /// Whether it has pruned in the course of its search. Once is enough, and cannot go in circles.
    has_thinned: bool,
    /// As in the [`Outcome`].
    at_range: bool,
    suspicion: Option<Suspicion>,
}

impl<'a> Detector<'a> {
    fn new(problem: Problem<'a>, options: &'a SageOptions, watch: Option<Watch>) -> Self {
        Self {
            problem,
            options,
            most: most_paths(problem, options),
            threshold: threshold(problem, options.false_alarm),
            rounding: ROUNDING * problem.energy(),
            watch,
            has_thinned: false,
            at_range: false,
            suspicion: None,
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

    /// Whether a `fit` is not worth refining, since its paths will be found anew under a tail.
    fn yields_to_tail(&self, fit: &Fit) -> bool {
        let is_full = fit.paths.len() >= self.most && self.most > GROUP;
        let would_whiten =
            self.options.looks_for_tail() || self.options.dense_multipath == Some(true);
        is_full && would_whiten && fit.cost > self.rounding && has_tail(self.problem, fit)
    }

    /// Adds paths to a refined `fit` while there are any. A refinement is the costly part, so it
    /// waits until no more can be added without it. Many paths get a sweep, and joint steps at the end.
    fn grow(&mut self, mut fit: Fit) -> Fit {
        let mut refined = Refined { paths: fit.paths.len(), misfit: None };
        loop {
            let before = fit.paths.len();
            let must_wait = self.add_candidates(&mut fit, refined);
            let count = fit.paths.len();
            let is_complete = count == refined.paths && !must_wait;
            if self.suspicion.is_some()
                || is_complete && (refined.misfit.is_none() || self.yields_to_tail(&fit))
            {
                return fit;
            }
            if are_few(self.problem, count) {
                if count == before || must_wait {
                    // The ends are tried before a misfit there passes for further paths.
                    fit = try_other_ends(self.problem, refine_jointly(self.problem, fit.paths));
                    refined = Refined { paths: count, misfit: None };
                }
            } else if is_complete {
                // Paths that are not needed would slow the joint steps down.
                if self.options.paths.is_none() && !self.has_thinned {
                    self.has_thinned = true;
                    self.prune(&mut fit);
                }
                fit = refine_jointly(self.problem, fit.paths);
                refined = Refined { paths: fit.paths.len(), misfit: None };
            } else if count == before || must_wait {
                let cost = fit.cost;
                sweep(self.problem, &mut fit, GROUP);
                refined = Refined { paths: count, misfit: Some(AFTER_SWEEP * (cost - fit.cost)) };
            }
        }
    }

    /// The candidates in what a `fit` leaves, down to one that a rival of the watch would beat.
    fn candidates(&mut self, fit: &Fit, is_refined: bool) -> Vec<Candidate> {
        let search = Search::new(self.problem, fit);
        let mut candidates = search.candidates();
        let significant = (self.threshold * self.problem.noise_power(fit)).max(self.rounding);
        let moment = Moment { search: &search, fit, candidates: &candidates, significant };
        if let Some(rival) = self.watch.and_then(|watch| watch.rival(moment)) {
            candidates.retain(|candidate| candidate.energy > rival.energy);
            // Paths that are not yet refined together have misfits of their own.
            if candidates.is_empty() && (is_refined || rival.energy == f64::INFINITY) {
                self.suspicion = Some(rival.suspicion);
            }
        }
        candidates
    }

    /// Searches once, and adds the candidates that pass. Tells whether most of them must wait for
    /// the next refinement, after the `last`.
    fn add_candidates(&mut self, fit: &mut Fit, last: Refined) -> bool {
        let refined = last.paths;
        let before = fit.paths.len();
        let is_watched = self.watch.is_some() && before == refined;
        if before >= self.most && !is_watched {
            return false;
        }
        let mut waiting = 0;
        for candidate in self.candidates(fit, before == refined) {
            let count = fit.paths.len();
            if count >= self.most {
                break;
            }
            let is_significant =
                self.is_significant(fit.cost, fit.cost - candidate.energy, count + 1);
            if is_significant && last.misfit.is_some_and(|misfit| candidate.energy < misfit) {
                waiting += 1;
                continue;
            }
            let new = refine_one(self.problem, fit, candidate.path);
            let is_significant = self.is_significant(fit.cost, new.cost, count + 1);
            let is_in_range = in_range(self.problem, self.options, fit, &new);
            if self.options.paths.is_none() && !(is_significant && is_in_range) {
                self.at_range = is_significant;
                // Another search would find no more than this one, until those added are refined.
                return count > before || waiting > 0;
            }
            // Later candidates were found before the earlier ones were taken out.
            let stands = count == before || fit.cost - new.cost > KEPT_PROMISE * candidate.energy;
            let is_crowded = count > GROUP;
            // Among many paths each overlaps some. Only the misfit of those not yet refined matters.
            let suspects = &fit.waves[if is_crowded { refined } else { 0 }..];
            let is_distinct =
                count == refined || self.problem.waves(&new)[0].overlap(suspects) < OVERLAP;
            if stands && is_distinct {
                self.problem.join(fit, new);
            } else if is_crowded && self.options.paths.is_none() {
                waiting += 1;
            } else {
                break;
            }
        }
        waiting > fit.paths.len() - before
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

    /// Removes paths that the rest can do without, and tells whether there were any. An early one
    /// may have stood for two that were found later.
    fn prune(&self, fit: &mut Fit) -> bool {
        let before = fit.paths.len();
        for doubtful in self.doubtful(fit) {
            // One that has moved since, as a neighbour of another, waits for the next round.
            let Some(path) = fit.paths.iter().position(|&path| path == doubtful) else { continue };
            let fewer = changed_around(self.problem, fit, path, |paths| _ = paths.remove(0));
            if !self.is_significant(fewer.cost, fit.cost, fit.paths.len()) {
                *fit = fewer;
            } else if are_few(self.problem, before) {
                break;
            }
        }
        fit.paths.len() < before
    }

    /// The paths whose |α|² over the variance of α does not reach the threshold, the least first.
    /// This is Wald's form of the likelihood ratio, which needs no new fit.
    fn doubtful(&self, fit: &Fit) -> Vec<Parameters> {
        if fit.paths.is_empty() {
            return Vec::new();
        }
        let noise = self.problem.noise_power(fit) + self.rounding / self.threshold;
        let bounds = deviations_within(self.problem, fit, noise, GROUP);
        let doubt =
            |k: usize| bounds[k].gain.powi(2) / gain_power(self.problem.gains_of(&fit.gains, k));
        let is_clear = |k: usize| doubt(k) * self.threshold < 1.0;
        let mut doubtful = Vec::from_iter((0..bounds.len()).filter(|&k| !is_clear(k)));
        doubtful.sort_by(|&a, &b| doubt(b).total_cmp(&doubt(a)));
        doubtful.into_iter().map(|k| fit.paths[k]).collect()
    }
}

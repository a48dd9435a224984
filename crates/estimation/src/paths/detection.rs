//! Adding and removing paths, until the rest looks like noise.

use fadekit_core_math::{Complex64, Result, db_to_power};

use super::dense::has_tail;
use super::{DenseMultipath, Deviations, Sage};
use crate::sounding::least_squares::{Fit, Problem, Trial};
use crate::sounding::search::{candidates, largest};
use crate::sounding::signal::Parameters;
use crate::sounding::tones::Tones;

/// This share of the energy may be no more than the rounding of data without noise.
pub(crate) const ROUNDING: f64 = 1e-8;
/// A candidate this much like a known path may be only that path's misfit.
const OVERLAP: f64 = 0.1;
/// A path with this share of what is left would be taken for a tail, if it were not taken out first.
const DOMINANT: f64 = 0.2;
const FEW_VALUES: f64 = 64.0;
const JOINT_STEPS: usize = 100;

/// What a path must bring: a log-likelihood ratio, and an energy.
#[derive(Clone, Copy)]
struct Test {
    threshold: f64,
    rounding: f64,
}

pub(crate) struct Outcome {
    pub fit: Fit,
    pub converged: bool,
    pub at_limit: bool,
}

pub(crate) struct Solution {
    /// In the data as they are.
    pub outcome: Outcome,
    /// With the power of the white noise.
    pub tail: Option<(DenseMultipath, f64)>,
    /// The tones that whiten it.
    pub whitened: Option<Tones>,
    pub deviations: Vec<Deviations>,
}

impl Sage {
    /// All paths, beginning with those expected at `starts`.
    pub(crate) fn solve(&self, plain: Problem<'_>, starts: &[Parameters]) -> Result<Solution> {
        let starts = &starts[..starts.len().min(self.most(plain))];
        let white =
            (self.options.dense_multipath != Some(true)).then(|| self.find(plain, starts.to_vec()));
        let tailed = |white: &Outcome| {
            self.options.dense_multipath.is_none()
                && self.options.paths.is_none()
                && white.fit.cost > ROUNDING * plain.data.squared_norm_l2()
                && has_tail(
                    &plain.tones.matched_profile(white.fit.residual.as_ref()),
                    plain.data.nrows(),
                    plain.data.ncols(),
                )
        };
        let Some(outcome) = white.filter(|white| !tailed(white)) else {
            return self.find_in_dense_multipath(plain, starts);
        };
        let noise = outcome.fit.cost / self.freedom(plain, outcome.fit.paths.len());
        Ok(Solution {
            deviations: self.deviations(plain, &outcome.fit, noise),
            outcome,
            tail: None,
            whitened: None,
        })
    }

    /// Paths and tail in turn. At first the tail takes all but the dominant paths, so only what stands out of it is found.
    fn find_in_dense_multipath(
        &self,
        plain: Problem<'_>,
        starts: &[Parameters],
    ) -> Result<Solution> {
        let mut known = plain.evaluate(starts.to_vec(), None);
        while known.paths.len() < self.most(plain).min(8) {
            let new = self.next_path(plain, &known);
            if new.cost > (1.0 - DOMINANT) * known.cost
                || self.options.paths.is_none() && !self.in_range(&known, &new)
            {
                break;
            }
            known = self.joint(plain, [known.paths, new.paths].concat()).0;
        }
        let mut round = 0;
        loop {
            let (mut tail, mut tones) =
                (DenseMultipath::fit(plain.tones, known.residual.as_ref())?, plain.tones.clone());
            if let Some((tail, noise)) = &mut tail {
                tones =
                    tones.whitened(tail.whitening(plain.tones, known.residual.as_ref(), noise)?);
            }
            let data = tones.whiten(plain.data);
            let problem = Problem { tones: &tones, data: data.as_ref(), ..plain };
            let (found, before) = (self.find(problem, known.paths.clone()), known.paths.len());
            let deviations = self.deviations(
                problem,
                &found.fit,
                found.fit.cost / self.freedom(problem, found.fit.paths.len()),
            );
            known = plain.evaluate(found.fit.paths, Some(found.fit.gains));
            if known.paths.len() == before || round == 10 {
                let outcome = Outcome {
                    fit: known,
                    converged: found.converged && round < 10,
                    at_limit: found.at_limit,
                };
                return Ok(Solution { outcome, tail, whitened: Some(tones), deviations });
            }
            round += 1;
        }
    }

    /// The complex degrees of freedom that so many paths leave.
    pub(crate) fn freedom(&self, problem: Problem<'_>, paths: usize) -> f64 {
        (problem.data.nrows() * problem.data.ncols()) as f64
            - paths as f64 * (self.signal.free.len() as f64 / 2.0 + self.signal.gains() as f64)
    }

    /// The most paths that leave a quarter of them.
    pub(super) fn room(&self, problem: Problem<'_>) -> usize {
        (0.75 * self.freedom(problem, 0) / (self.freedom(problem, 0) - self.freedom(problem, 1)))
            as usize
    }

    /// The log-likelihood ratio that the highest peak of noise exceeds with the false-alarm probability. The expected
    /// number of peaks above T is about the resolution cells, times T^(d/2), times the tail of one cell.
    fn threshold(&self, problem: Problem<'_>) -> f64 {
        let (cells, gains) = (
            self.freedom(problem, 0) * problem.tones.cells_a_tone() / self.signal.gains() as f64,
            self.signal.gains(),
        );
        (0..20).fold(10.0, |t: f64, _| {
            let tail = (1..gains).rev().fold(1.0, |sum, k| 1.0 + sum * t / k as f64);
            (cells * tail * t.max(1.0).powf(self.signal.free.len() as f64 / 2.0)
                / self.options.false_alarm)
                .ln()
        })
    }

    fn find(&self, problem: Problem<'_>, start: Vec<Parameters>) -> Outcome {
        let test = Test {
            threshold: self.threshold(problem),
            rounding: ROUNDING * problem.data.squared_norm_l2(),
        };
        let mut found = self.grow(problem, test, self.joint(problem, start));
        found = self.try_other_ends(problem, found);
        let mut at_limit = false;
        if self.options.paths.is_none() {
            if self.freedom(problem, 0) <= FEW_VALUES {
                found = self.look_ahead(problem, test, found);
            }
            at_limit = found.0.paths.len() == self.most(problem);
            found = self.prune(problem, test, found);
        }
        Outcome { fit: found.0, converged: found.1, at_limit }
    }

    /// Whether the last of so many `paths` lowers the cost by more than noise would.
    fn significant(
        &self,
        problem: Problem<'_>,
        test: Test,
        [without, with]: [f64; 2],
        paths: usize,
    ) -> bool {
        without - with > test.rounding
            && self.freedom(problem, paths) * (without / with).ln() > test.threshold
    }

    fn grow(
        &self,
        problem: Problem<'_>,
        test: Test,
        (mut fit, mut converged): (Fit, bool),
    ) -> (Fit, bool) {
        let (most, fixed) = (self.most(problem), self.options.paths.is_some());
        // The number of paths when all were last refined together.
        let mut settled = fit.paths.len();
        loop {
            let before = fit.paths.len();
            let starts = if before < most {
                candidates(&self.signal, problem.tones, fit.residual.as_ref())
            } else {
                Vec::new()
            };
            for (promised, start) in starts.into_iter().take(most.saturating_sub(before)) {
                let new = self.refined(problem, &fit, start);
                // Later candidates were found before the earlier ones were taken out, and may have gone with them.
                let stands = fit.paths.len() == before || fit.cost - new.cost > 0.8 * promised;
                let distinct = fit.paths.len() == settled || fit.overlap(&new) < OVERLAP;
                let real =
                    self.significant(problem, test, [fit.cost, new.cost], fit.paths.len() + 1)
                        && self.in_range(&fit, &new);
                if !(stands && distinct && (fixed || real)) {
                    break;
                }
                fit = fit.joined(new);
            }
            if fit.paths.len() == settled {
                return (fit, converged);
            } else if fit.paths.len() == before {
                ((fit, converged), settled) = (self.joint(problem, fit.paths), before);
            }
        }
    }

    /// The two ends of a half-wave linear array look alike, but no step leads from one to the other. So a path
    /// that has come to rest at one may belong just inside the other.
    fn try_other_ends(&self, problem: Problem<'_>, mut best: (Fit, bool)) -> (Fit, bool) {
        for (path, end) in (0..best.0.paths.len()).flat_map(|path| [(path, 0), (path, 1)]) {
            let mut paths = best.0.paths.clone();
            if self.signal.ends[end].shows[0] && self.signal.near_mirror(&paths[path], end, 0.05) {
                paths[path][2 + 2 * end] += std::f64::consts::PI + 0.2;
                paths[path] = self.signal.fold(paths[path]);
                let start = problem.trial(paths.clone(), None, problem.data.squared_norm_l2());
                // On other arrays the path is simply lost there.
                let power = |gains: &[Complex64]| {
                    gains
                        .chunks(self.signal.gains())
                        .nth(path)
                        .into_iter()
                        .flatten()
                        .map(Complex64::norm_sqr)
                        .sum::<f64>()
                };
                if power(&start.gains) > power(&best.0.gains) / 4.0 {
                    let trial = self.joint(problem, paths);
                    best = if trial.0.cost < best.0.cost { trial } else { best };
                }
            }
        }
        best
    }

    /// Among few values, paths that are still to be found pass for noise, so they are tried together.
    fn look_ahead(&self, problem: Problem<'_>, test: Test, mut best: (Fit, bool)) -> (Fit, bool) {
        let mut trial = best.clone();
        while trial.0.paths.len() < self.most(problem).min(best.0.paths.len() + 4) {
            let new = self.next_path(problem, &trial.0);
            if !self.in_range(&trial.0, &new) || best.0.cost <= test.rounding {
                break;
            }
            trial = self.joint(problem, [trial.0.paths, new.paths].concat());
            let (paths, added) = (trial.0.paths.len(), trial.0.paths.len() - best.0.paths.len());
            if self.freedom(problem, paths) * (best.0.cost / trial.0.cost).ln()
                > added as f64 * test.threshold
            {
                best = trial.clone();
            }
        }
        best
    }

    /// An early path may have stood for two that were found later.
    fn prune(
        &self,
        problem: Problem<'_>,
        test: Test,
        (mut fit, mut converged): (Fit, bool),
    ) -> (Fit, bool) {
        while !fit.paths.is_empty() {
            let noise =
                fit.cost / self.freedom(problem, fit.paths.len()) + test.rounding / test.threshold;
            let deviations = self.deviations(problem, &fit, noise);
            let doubt = |(gains, deviations): (&[Complex64], &Deviations)| {
                deviations.gain.powi(2) / gains.iter().map(Complex64::norm_sqr).sum::<f64>()
            };
            let doubts =
                Vec::from_iter(fit.gains.chunks(self.signal.gains()).zip(&deviations).map(doubt));
            let (weakest, mut others) = (largest(doubts.iter().copied()), fit.paths.clone());
            if doubts[weakest] * test.threshold < 1.0 {
                break;
            }
            others.remove(weakest);
            let fewer = self.joint(problem, others);
            if self.significant(problem, test, [fewer.0.cost, fit.cost], fit.paths.len()) {
                break;
            }
            (fit, converged) = fewer;
        }
        (fit, converged)
    }

    fn in_range(&self, known: &Fit, new: &Trial) -> bool {
        let strongest = |gains: &[Complex64]| {
            gains
                .chunks(self.signal.gains())
                .map(|gains| gains.iter().map(Complex64::norm_sqr).sum())
                .fold(0.0, f64::max)
        };
        strongest(&new.gains) * db_to_power(self.options.dynamic_range_db)
            >= strongest(&known.gains)
    }

    fn most(&self, problem: Problem<'_>) -> usize {
        self.options.paths.unwrap_or(self.options.max_paths).min(self.room(problem))
    }

    /// All `paths` refined together, and whether that came to rest.
    fn joint(&self, problem: Problem<'_>, paths: Vec<Parameters>) -> (Fit, bool) {
        if paths.is_empty() {
            return (problem.evaluate(paths, None), true);
        }
        // A step that promises a fiftieth of the noise power moves nothing by more than a fifth of its deviation.
        let start = problem.trial(paths, None, problem.data.squared_norm_l2());
        let (best, normal) = problem.refine(start, JOINT_STEPS, 0.02 / self.freedom(problem, 0));
        let fit = problem.finish(best, normal);
        let converged = fit.normal.is_some();
        (fit, converged)
    }

    /// The strongest path in what the `known` ones leave.
    pub(crate) fn next_path(&self, problem: Problem<'_>, known: &Fit) -> Trial {
        self.refined(
            problem,
            known,
            candidates(&self.signal, problem.tones, known.residual.as_ref())[0].1,
        )
    }

    /// SAGE's step for one path: from `start`, off the grid, in what the `others` leave.
    pub(crate) fn refined(&self, problem: Problem<'_>, others: &Fit, start: Parameters) -> Trial {
        let alone = Problem {
            signal: problem.signal,
            tones: problem.tones,
            data: others.residual.as_ref(),
        };
        let start = alone.trial(vec![start], None, others.cost);
        let share = 3e-3 * (others.cost / start.cost - 1.0).min(1.0);
        alone.refine(start, 6, share).0
    }
}

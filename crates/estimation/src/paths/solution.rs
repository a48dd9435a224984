//! The paths of one snapshot, in white noise or in dense multipath.
//!
//! White noise is tried first. If the paths leave a tail, they are found anew: as in Richter's
//! RiMAX, the tail is fitted to the residual, and the paths to the data that it whitens, in turn.

use fadekit_core_math::Result;

use super::bound::deviations;
use super::dense::Background;
use super::detection::{Outcome, ROUNDING, detect, in_range, most_paths, threshold};
use super::estimate::Deviations;
use super::options::SageOptions;
use super::residual::has_tail;
use super::watch::Watch;
use crate::sounding::fit::Fit;
use crate::sounding::groups::refine_jointly;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::Parameters;
use crate::sounding::refinement::next_path;

/// A path with this share of what is left would be taken for a tail, if it were not taken out first.
const DOMINANT: f64 = 0.2;
const MOST_DOMINANT: usize = 8;
/// If the number of paths has changed so many times in a row, it counts as not converged.
const MOST_ROUNDS: usize = 10;
/// Among many, one in so many may come or go: the weakest hardly change the tail.
const SETTLED: usize = 10;
/// Paths can also take up a whole tail. They then pile up within this factor of the threshold, and
/// a tail is tried if so many do, and such a share of all.
const MARGINAL: f64 = 10.0;
const MANY_MARGINAL: usize = 6;
const MARGINAL_SHARE: f64 = 0.25;

pub(crate) struct Solution {
    /// In the data as they are.
    pub outcome: Outcome,
    /// If it has a tail.
    pub background: Option<Background>,
    pub deviations: Vec<Deviations>,
    /// Less the logarithm of its likelihood, up to a constant.
    misfit: f64,
}

impl Solution {
    /// What `work` makes of the `plain` problem and of the paths, with any tail whitened.
    pub fn in_white<T>(&self, plain: Problem<'_>, work: impl FnOnce(Problem<'_>, &Fit) -> T) -> T {
        let fit = &self.outcome.fit;
        let Some(Background { whitening, .. }) = &self.background else { return work(plain, fit) };
        let data = whitening.whiten(plain.data);
        let white = Problem { whitening: Some(whitening), ..plain.on(&data) };
        work(white, &white.evaluate(fit.paths.clone(), Some(fit.gains.clone())))
    }

    /// From the `outcome` of a `problem`, as yet without the background that may have whitened that.
    fn new(problem: Problem<'_>, outcome: Outcome) -> Self {
        let fit = &outcome.fit;
        let ln_power = problem.whitening.map_or(0.0, |whitening| whitening.mean_ln_power());
        let entries = (problem.signal.live_rows() * problem.tones.count()) as f64;
        Self {
            deviations: deviations(problem, fit, problem.noise_power(fit)),
            misfit: entries * (ln_power + (fit.cost / problem.values()).ln()),
            background: None,
            outcome,
        }
    }
}

/// All paths in `plain` data, which are not whitened, beginning with those expected at `starts`.
pub(crate) fn solve(
    plain: Problem<'_>,
    options: &SageOptions,
    starts: &[Parameters],
) -> Result<Solution> {
    let starts = &starts[..starts.len().min(most_paths(plain, options))];
    if options.dense_multipath == Some(true) {
        return in_dense_multipath(plain, options, starts, None);
    }
    conclude(plain, options, starts, detect(plain, options, starts.to_vec(), None), None)
}

/// Likewise, from what has been `found` in white noise. A `watch` may stop the search under a tail.
pub(super) fn conclude(
    plain: Problem<'_>,
    options: &SageOptions,
    starts: &[Parameters],
    found: Outcome,
    watch: Option<Watch>,
) -> Result<Solution> {
    let fit = &found.fit;
    let looks_for_tail = options.looks_for_tail();
    let has_noise = fit.cost > ROUNDING * plain.energy();
    let leaves_tail = || has_tail(plain, fit);
    if options.dense_multipath == Some(true) || looks_for_tail && has_noise && leaves_tail() {
        return in_dense_multipath(plain, options, starts, watch);
    }

    let cost_of_path = threshold(plain, options.false_alarm);
    let is_marginal = |energy: f64| energy < MARGINAL * cost_of_path * plain.noise_power(fit);
    let marginal = fit.waves.iter().filter(|wave| is_marginal(wave.energy)).count();
    let piles_up =
        marginal >= MANY_MARGINAL && marginal as f64 >= MARGINAL_SHARE * fit.paths.len() as f64;
    let white = Solution::new(plain, found);
    if !(looks_for_tail && has_noise && piles_up) {
        return Ok(white);
    }
    // The shorter description of the data wins. A tail has about as many unknowns as a path.
    let length = |solution: &Solution| {
        let parts = solution.deviations.len() + usize::from(solution.background.is_some());
        solution.misfit + cost_of_path * parts as f64
    };
    let dense = in_dense_multipath(plain, options, starts, watch)?;
    let is_stopped = dense.outcome.suspicion.is_some();
    Ok(if is_stopped || length(&dense) < length(&white) { dense } else { white })
}

/// The `starts`, and further paths while they are dominant.
fn dominant_paths(plain: Problem<'_>, options: &SageOptions, starts: &[Parameters]) -> Fit {
    let mut known = plain.evaluate(starts.to_vec(), None);
    while known.paths.len() < most_paths(plain, options).min(MOST_DOMINANT) {
        let new = next_path(plain, &known);
        let too_weak = options.paths.is_none() && !in_range(plain, options, &known, &new);
        if too_weak || new.cost > (1.0 - DOMINANT) * known.cost {
            break;
        }
        known = refine_jointly(plain, [known.paths, new.paths].concat());
    }
    known
}

/// At first the tail takes all but the dominant paths, so only what stands out of it is found.
fn in_dense_multipath(
    plain: Problem<'_>,
    options: &SageOptions,
    starts: &[Parameters],
    watch: Option<Watch>,
) -> Result<Solution> {
    let plain = Problem { is_diffuse: true, ..plain };
    let mut known = dominant_paths(plain, options, starts);
    let mut round = 0;
    // Any tail is whitened before a search, which must then go to its end.
    let options = &SageOptions { dense_multipath: Some(false), ..*options };
    loop {
        let background = Background::fit(plain.signal, plain.tones, known.residual.as_ref())?;
        let whitening = background.as_ref().map(|background| &background.whitening);
        let data = plain.whitened_data(whitening);
        let white = Problem { whitening, ..plain.on(&data) };
        let before = known.paths.len();
        let outcome = detect(white, options, known.paths, watch);
        known = plain.evaluate(outcome.fit.paths.clone(), Some(outcome.fit.gains.clone()));
        let is_settled = known.paths.len().abs_diff(before) * SETTLED <= before.saturating_sub(1);
        if outcome.suspicion.is_some() || is_settled || round == MOST_ROUNDS {
            let mut solution = Solution::new(white, outcome);
            solution.outcome.fit = known;
            solution.outcome.converged &= round < MOST_ROUNDS;
            return Ok(Solution { background, ..solution });
        }
        round += 1;
    }
}

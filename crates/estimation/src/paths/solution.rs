//! The paths of one snapshot, in white noise or in dense multipath.
//!
//! White noise is tried first. If the paths leave a tail, they are found anew: as in Richter's
//! RiMAX, the tail is fitted to the residual, and the paths to the data that it whitens, in turn.

use fadekit_core_math::Result;

use super::bound::deviations;
use super::dense::{Background, has_tail};
use super::detection::{Outcome, ROUNDING, detect, in_range, most_paths};
use super::estimate::Deviations;
use super::options::SageOptions;
use crate::sounding::least_squares::{Fit, Problem};
use crate::sounding::parameters::Parameters;
use crate::sounding::refinement::{next_path, refine_jointly};
use crate::sounding::tones::Tones;

/// A path with this share of what is left would be taken for a tail, if it were not taken out first.
const DOMINANT: f64 = 0.2;
const MOST_DOMINANT: usize = 8;
/// If the number of paths has changed so many times in a row, it counts as not converged.
const MOST_ROUNDS: usize = 10;

pub(crate) struct Solution {
    /// In the data as they are.
    pub outcome: Outcome,
    /// If it has a tail.
    pub background: Option<Background>,
    /// The tones that whiten it.
    pub whitened: Option<Tones>,
    pub deviations: Vec<Deviations>,
}

/// All paths in `plain` data, which are not whitened, beginning with those expected at `starts`.
pub(crate) fn solve(
    plain: Problem<'_>,
    options: &SageOptions,
    starts: &[Parameters],
) -> Result<Solution> {
    let starts = &starts[..starts.len().min(most_paths(plain, options))];
    if options.dense_multipath == Some(true) {
        return in_dense_multipath(plain, options, starts);
    }
    let outcome = detect(plain, options, starts.to_vec());
    let looks_for_tail = options.dense_multipath.is_none() && options.paths.is_none();
    if looks_for_tail && leaves_tail(plain, &outcome.fit) {
        return in_dense_multipath(plain, options, starts);
    }
    let deviations = deviations(plain, &outcome.fit, plain.noise_power(&outcome.fit));
    Ok(Solution { outcome, background: None, whitened: None, deviations })
}

fn leaves_tail(plain: Problem<'_>, fit: &Fit) -> bool {
    fit.cost > ROUNDING * plain.energy() && has_tail(plain.tones, fit.residual.as_ref())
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
) -> Result<Solution> {
    let mut known = dominant_paths(plain, options, starts);
    let mut round = 0;
    loop {
        let mut background = Background::fit(plain.tones, known.residual.as_ref())?;
        let tones = match &mut background {
            Some(background) => {
                plain.tones.whitened(background.whitening(plain.tones, known.residual.as_ref())?)
            }
            None => plain.tones.clone(),
        };
        let data = tones.whiten(plain.data);
        let white = Problem { tones: &tones, data: data.as_ref(), ..plain };
        let before = known.paths.len();
        let Outcome { fit, converged, at_limit } = detect(white, options, known.paths);
        let deviations = deviations(white, &fit, white.noise_power(&fit));
        known = plain.evaluate(fit.paths, Some(fit.gains));
        if known.paths.len() == before || round == MOST_ROUNDS {
            let outcome =
                Outcome { fit: known, converged: converged && round < MOST_ROUNDS, at_limit };
            return Ok(Solution { outcome, background, whitened: Some(tones), deviations });
        }
        round += 1;
    }
}

//! The cheapest form of the model that explains some paths as well as a richer one.

use crate::sounding::fit::Fit;
use crate::sounding::form::{Feature, Form};
use crate::sounding::groups::refine_for;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::Parameters;
use crate::sounding::signal::Signal;

use super::detection::ROUNDING;

/// The log-likelihood ratio that a feature without unknowns must bring. Data that lack it give
/// that less than once in 1000 tries, however strong it would be.
pub(super) const EVIDENCE: f64 = 5.0;
/// One with an unknown for each path must bring so much, and so many deviations, beyond what noise would.
const EVIDENCE_FOR_UNKNOWNS: f64 = 10.0;
const DEVIATIONS: f64 = 4.0;
/// Paths that can do without a feature come to rest within so many steps.
const STEPS: usize = 6;

pub(super) struct Simplified {
    pub form: Form,
    pub paths: Vec<Parameters>,
    /// The log-likelihood ratio of squint, if that was tried without.
    pub squint: Option<f64>,
}

/// The log-likelihood ratio that a `feature` must bring to so many `paths`.
fn bar(feature: Feature, paths: usize) -> f64 {
    if !feature.is_unknown() {
        return EVIDENCE;
    }
    // Twice the ratio has a χ² distribution, with one degree of freedom for each path.
    let mean = 0.5 * paths as f64;
    mean + DEVIATIONS * mean.sqrt() + EVIDENCE_FOR_UNKNOWNS
}

/// The log-likelihood that the paths of a `fit` lose in an `other` form, and their fit there.
pub(super) fn loss_in_form(problem: Problem<'_>, fit: &Fit, other: &Signal) -> (f64, Fit) {
    let starts = fit.paths.iter().map(|path| other.adopt(problem.signal, path)).collect();
    let there = refine_for(Problem { signal: other, ..problem }, starts, STEPS);
    let rounding = ROUNDING * problem.energy();
    let ratio = (there.cost + rounding) / (fit.cost + rounding);
    (problem.freedom(fit.paths.len()) * ratio.ln(), there)
}

/// Tries the paths of a `fit` without each feature of the problem's form, but those that are `kept`.
pub(super) fn simplify(problem: Problem<'_>, mut fit: Fit, kept: Form) -> Simplified {
    let mut signal = problem.signal.clone();
    let mut squint = None;
    for feature in problem.signal.form.features().filter(|&feature| !kept.has(feature)) {
        let mut form = signal.form.without(feature);
        if !form.is_curved() {
            form = form.without(Feature::Spreading);
        }
        let simpler = signal.in_form(form);
        let (ln_ratio, without) =
            loss_in_form(Problem { signal: &signal, ..problem }, &fit, &simpler);
        if feature == Feature::Squint {
            squint = Some(ln_ratio);
        }
        if ln_ratio < bar(feature, fit.paths.len()) {
            signal = simpler;
            fit = without;
        }
    }
    Simplified { form: signal.form, paths: fit.paths, squint }
}

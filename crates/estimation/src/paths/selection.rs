//! The paths of one snapshot in the cheapest form that explains it, and without its dead elements.
//!
//! The search begins anew each time that its watch finds something lacking. At the end each feature
//! has to show that it is needed.

use fadekit_core_math::Result;

use super::detection::{detect, noise_power};
use super::misfit::{Misfit, Score};
use super::options::SageOptions;
use super::prepared::Prepared;
use super::simplification::{loss_in_form, simplify};
use super::solution::{Solution, conclude, solve};
use super::watch::{Suspicion, WATCHED, Watch};
use crate::sounding::fit::Fit;
use crate::sounding::form::{Feature, Form};
use crate::sounding::least_squares::Problem;
use crate::sounding::search::Search;
use crate::sounding::signal::Signal;

/// What the selection may do.
#[derive(Clone, Copy)]
pub(super) struct Choices {
    /// The features that stay, and those that the data may ask for.
    pub kept: Form,
    pub open: Form,
    /// Whether it stops at errors of the elements.
    pub stops_at_errors: bool,
    /// Whether it works out the evidence of a squint that it did not take up.
    pub weighs_squint: bool,
}

pub(super) struct Selected {
    /// With the form that was chosen, and the elements that were left out.
    pub signal: Signal,
    pub prepared: Prepared,
    pub ending: Ending,
}

pub(super) enum Ending {
    /// With the log-likelihood ratio of squint.
    Solved { solution: Box<Solution>, squint: f64 },
    /// At errors of the elements, with the paths that are stronger than those.
    Stopped(Box<Fit>),
}

impl Selected {
    pub fn problem(&self) -> Problem<'_> {
        self.prepared.problem(&self.signal)
    }

    /// In the data as they are.
    pub fn fit(&self) -> &Fit {
        match &self.ending {
            Ending::Solved { solution, .. } => &solution.outcome.fit,
            Ending::Stopped(fit) => fit,
        }
    }
}

/// Beginning with the form and the hardware of this `signal`.
pub(super) fn select(
    mut signal: Signal,
    mut prepared: Prepared,
    options: &SageOptions,
    choices: Choices,
) -> Result<Selected> {
    let watch = Watch { features: choices.open, errors: choices.stops_at_errors };
    // Errors of the elements are fitted in white noise, so they must stand out of any tail.
    let under_tail = Some(Watch { errors: false, ..watch });
    let mut solution = loop {
        prepared.silence(&signal);
        let plain = prepared.problem(&signal);
        let mut stopped = detect(plain, options, Vec::new(), Some(watch));
        if stopped.suspicion.is_none() {
            let solution = conclude(plain, options, &[], stopped, under_tail)?;
            if solution.outcome.suspicion.is_none() {
                break solution;
            }
            stopped = solution.outcome;
        }
        match stopped.suspicion {
            Some(Suspicion::Features(lacking)) => {
                signal = signal.in_form(signal.form.union(lacking))
            }
            Some(Suspicion::Dead(end, dead)) => {
                let elements = signal.elements(end);
                dead.iter().for_each(|&element| signal.hardware.leave_out(end, element, elements));
            }
            Some(Suspicion::Errors) | None => {
                let ending = Ending::Stopped(Box::new(stopped.fit));
                return Ok(Selected { signal, prepared, ending });
            }
        }
    };

    let mut squint = None;
    if signal.form != choices.kept {
        let simplified = solution.in_white(prepared.problem(&signal), |white, fit| {
            simplify(white, fit.without_normal(), choices.kept)
        });
        squint = simplified.squint;
        if simplified.form != signal.form {
            signal = signal.in_form(simplified.form);
            solution = solve(prepared.problem(&signal), options, &simplified.paths)?;
        }
    }
    let lacks_squint = choices.open.has(Feature::Squint) && !signal.form.has(Feature::Squint);
    if squint.is_none() && lacks_squint && choices.weighs_squint {
        squint = Some(solution.in_white(prepared.problem(&signal), evidence_of_squint));
    }
    let ending = Ending::Solved { solution: Box::new(solution), squint: squint.unwrap_or(0.0) };
    Ok(Selected { signal, prepared, ending })
}

/// The log-likelihood ratio of a squint that is too weak for the watch, and that a `fit` lacks.
fn evidence_of_squint(problem: Problem<'_>, fit: &Fit) -> f64 {
    // A misfit tells it only where the noise is alike in all directions.
    if !problem.is_factored() {
        let wideband = problem.signal.in_form(problem.signal.form.with(Feature::Squint));
        return -loss_in_form(problem, fit, &wideband).0;
    }
    let misfits = Misfit::of(&Search::new(problem, fit), WATCHED);
    let scores = misfits.iter().map(|misfit| misfit.score(problem.signal, Feature::Squint));
    scores.fold(Score::default(), Score::plus).gain() / noise_power(problem, fit)
}

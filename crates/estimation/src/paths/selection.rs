//! The paths of one snapshot in the cheapest form that explains it, and without its dead elements.
//!
//! The search begins anew each time that its watch finds something lacking. At the end each feature
//! has to show that it is needed.

use fadekit_core_math::Result;

use super::detection::detect;
use super::misfit::{Misfit, Score};
use super::options::SageOptions;
use super::prepared::Prepared;
use super::simplification::simplify;
use super::solution::{Solution, conclude, solve};
use super::watch::{Suspicion, Watch};
use crate::sounding::fit::Fit;
use crate::sounding::form::{Feature, Form};
use crate::sounding::least_squares::Problem;
use crate::sounding::search::Search;
use crate::sounding::signal::Signal;

/// The strongest so many paths tell of a squint that the model lacks.
const TELLING: usize = 16;

/// What the selection may do.
#[derive(Clone, Copy)]
pub(super) struct Choices {
    /// The features that stay, and those that the data may ask for.
    pub kept: Form,
    pub open: Form,
    /// Whether it stops at errors of the elements.
    pub stops_at_errors: bool,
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
    let in_white_noise = loop {
        prepared.silence(&signal);
        let outcome = detect(prepared.problem(&signal), options, Vec::new(), Some(watch));
        match &outcome.suspicion {
            None => break outcome,
            Some(Suspicion::Features(lacking)) => {
                signal = signal.in_form(signal.form.union(*lacking))
            }
            Some(Suspicion::Dead(end, dead)) => {
                let elements = signal.elements(*end);
                dead.iter().for_each(|&element| signal.hardware.leave_out(*end, element, elements));
            }
            Some(Suspicion::Errors) => {
                let ending = Ending::Stopped(Box::new(outcome.fit));
                return Ok(Selected { signal, prepared, ending });
            }
        }
    };
    let mut solution = conclude(prepared.problem(&signal), options, &[], in_white_noise)?;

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
    if squint.is_none() && choices.open.has(Feature::Squint) && !signal.form.has(Feature::Squint) {
        squint = Some(solution.in_white(prepared.problem(&signal), evidence_of_squint));
    }
    let ending = Ending::Solved { solution: Box::new(solution), squint: squint.unwrap_or(0.0) };
    Ok(Selected { signal, prepared, ending })
}

/// The log-likelihood ratio of a squint that is too weak for the watch, and that a `fit` lacks.
fn evidence_of_squint(problem: Problem<'_>, fit: &Fit) -> f64 {
    let misfits = Misfit::of(&Search::new(problem, fit), TELLING);
    let scores = misfits.iter().map(|misfit| misfit.score(problem.signal, Feature::Squint));
    scores.fold(Score::default(), Score::plus).gain() / super::detection::noise_power(problem, fit)
}

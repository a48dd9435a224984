//! A watch on the model while paths are added.
//!
//! What the model lacks shows as ghosts: weak paths that mend the misfit of strong ones, and hide it.
//! So each thing that it may lack competes with the next path. The search stops, before the first
//! ghost, if one of them would take more from the residual.

use fadekit_core_math::Complex64;

use super::misfit::{AtElements, Misfit, Score};
use super::simplification::simplify;
use crate::sounding::alignment;
use crate::sounding::fit::Fit;
use crate::sounding::form::{Feature, Form};
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::End;
use crate::sounding::refinement::refine_one;
use crate::sounding::search::{Candidate, Search};
use crate::sounding::signal::Signal;

/// The strongest so many paths show the misfit.
pub(super) const WATCHED: usize = 6;
/// Among more paths than this some are unresolved pairs, which look curved. Only what all have in
/// common then counts.
const FEW_PATHS: usize = 8;
/// In wavelengths: across less than the first, a curvature is no different from an error of the
/// elements. Across more than the second it may be too strong to show as a small misfit.
const SMALL_SPAN: f64 = 2.0;
const LARGE_SPAN: f64 = 4.0;
/// A richer form challenges a path that it makes this much stronger, which is more than a grid loses.
const CHALLENGE: f64 = 1.3;
/// A squint shows clearly at this many times the energy that is significant.
const CLEARLY: f64 = 3.0;
/// A path that keeps this share of its energy has a squint that shows as a small misfit, if any.
const FOCUSED: f64 = 0.75;
/// Elements are directional if one has this many times their mean power.
const UNEVEN: f64 = 2.0;
/// A squint of the size that is due, within this factor, goes before paths that much stronger, squared.
const AS_DUE: f64 = 2.0;
/// Under a large squint, so many peaks of its own delay profile are tried.
const ALIGNED_PEAKS: usize = 2;
/// Errors of the elements can mimic any path at the same delay, and so must beat it by this factor.
const ERRORS_MARGIN: f64 = 1.3;
/// They also mimic a curvature or an elevation, which goes first if it explains this share of them.
const SIMPLER_CAUSE: f64 = 0.6;
/// An element is dead if it has less than this share of the paths' amplitude, give or take so many
/// deviations, and if the paths should have this signal-to-noise ratio there.
const DEAD: f64 = 0.1;
const DEAD_DEVIATIONS: f64 = 3.0;
const AUDIBLE: f64 = 40.0;
/// Two paths at one delay can also cancel at an element. So what it lacks must be this many times
/// the next path; or else it must hold only noise, of which the paths should have so many times the power.
const DEAD_MARGIN: f64 = 2.0;
const LOUD: f64 = 1000.0;
/// Noise correlates from tone to tone by more than this, over its number of values, once in 10⁵ tries.
const SMOOTH: f64 = 11.5;

/// Why a search stopped early.
#[derive(Clone)]
pub(crate) enum Suspicion {
    /// The model lacks these.
    Features(Form),
    Dead(End, Vec<usize>),
    /// The elements' gains or phases are off.
    Errors,
}

/// A suspicion, and the energy of the weakest path that goes before it.
pub(super) struct Rival {
    pub suspicion: Suspicion,
    pub energy: f64,
}

/// What is watched for, besides dead elements.
#[derive(Clone, Copy)]
pub(super) struct Watch {
    pub features: Form,
    pub errors: bool,
}

/// A search's state, as the watch sees it.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    pub search: &'a Search<'a>,
    pub fit: &'a Fit,
    /// The strongest first.
    pub candidates: &'a [Candidate],
    /// The energy that noise alone does not give a path.
    pub significant: f64,
}

impl Moment<'_> {
    fn problem(&self) -> Problem<'_> {
        self.search.problem
    }

    fn noise(&self) -> f64 {
        self.problem().noise_power(self.fit)
    }

    /// Whether a `candidate` takes most of what stands out at its delay, as no piece of a squinted path does.
    fn is_focused(&self, candidate: &Candidate) -> bool {
        let profile = self.search.profile();
        let floor = profile.iter().copied().fold(f64::INFINITY, f64::min);
        candidate.energy
            > FOCUSED * (profile[self.problem().tones.bin_of(candidate.path.delay)] - floor)
    }
}

/// The features that the data may ask for. One that is given as an option need not be among them.
pub(super) fn can_be_asked(signal: &Signal, feature: Feature) -> bool {
    signal.allows(feature)
        && match feature {
            Feature::Curvature(end) => signal.terminals[end].span() >= SMALL_SPAN,
            _ => true,
        }
}

impl Watch {
    /// The strongest, if there is any.
    pub fn rival(&self, moment: Moment<'_>) -> Option<Rival> {
        let signal = moment.problem().signal;
        let misfits = Misfit::of(moment.search, WATCHED);
        if self.has_squint_in_side_lobes(moment, &misfits) {
            let features = Form::PLAIN.with(Feature::Squint);
            return Some(Rival { suspicion: Suspicion::Features(features), energy: f64::INFINITY });
        }
        let mut errors = 0.0;
        // A whitening mixes the elements.
        for end in End::BOTH.into_iter().filter(|_| moment.problem().whitening.is_none()) {
            let together = Misfit::together(signal, &misfits, end);
            if let Some(dead) = dead_elements(moment, end, &together) {
                return Some(dead);
            }
            // Noise gives each element about its own power.
            let by_chance = signal.elements(end) as f64 * moment.noise();
            let beyond_chance = together.error_energy() - 2.0 * by_chance;
            if self.errors && beyond_chance > moment.significant {
                errors += together.error_energy() - by_chance;
            }
        }
        if let Some(features) = self.challenge(moment, &misfits) {
            return Some(Rival { suspicion: Suspicion::Features(features), energy: f64::INFINITY });
        }

        let lacking = self.features.features().filter(|&feature| !signal.form.has(feature));
        let scored = lacking.map(|feature| (feature, energy_of(moment, &misfits, feature)));
        let significant = scored.filter(|&(_, energy)| energy > moment.significant);
        match significant.max_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((feature, energy)) if energy > SIMPLER_CAUSE * errors => {
                Some(Rival { suspicion: Suspicion::Features(Form::PLAIN.with(feature)), energy })
            }
            _ if errors > 0.0 => {
                Some(Rival { suspicion: Suspicion::Errors, energy: errors / ERRORS_MARGIN })
            }
            _ => None,
        }
    }

    /// Elements that face away from a path hold little of it, but may be many cells from those that
    /// face it. Neither a challenge nor a small misfit shows that, so the strongest path is fitted anew.
    fn has_squint_in_side_lobes(&self, moment: Moment<'_>, misfits: &[Misfit]) -> bool {
        let Moment { fit, significant, .. } = moment;
        let problem = moment.problem();
        let signal = problem.signal;
        let is_lacking = self.features.has(Feature::Squint) && !signal.form.has(Feature::Squint);
        let Some(strongest) = misfits.first().filter(|_| is_lacking) else { return false };
        let is_uneven = |end: End| {
            let energies = &strongest.ends[end].energies;
            energies.iter().any(|&energy| energy > UNEVEN * crate::mean(energies))
        };
        if !alignment::is_wide(signal, problem.tones) || !End::BOTH.into_iter().any(is_uneven) {
            return false;
        }
        let others = problem.all_but(fit, strongest.index);
        let wideband = signal.in_form(signal.form.with(Feature::Squint));
        let start = wideband.adopt(signal, &strongest.path);
        let with = refine_one(Problem { signal: &wideband, ..problem }, &others, start).cost;
        refine_one(problem, &others, strongest.path).cost - with > significant
    }

    /// The forms with all that the model may lack to a degree that no small misfit would show.
    fn challengers(&self, moment: Moment<'_>, misfits: &[Misfit]) -> Vec<Form> {
        let problem = moment.problem();
        let signal = problem.signal;
        let large = Form::from_fn(|feature| match feature {
            Feature::Curvature(end) => {
                self.features.has(feature) && signal.terminals[end].span() > LARGE_SPAN
            }
            Feature::Elevation(_) => self.features.has(feature),
            Feature::Squint | Feature::Spreading => false,
        });
        let without_squint = signal.form.union(large);
        let mut forms = vec![without_squint];
        if self.features.has(Feature::Squint) && alignment::is_wide(signal, problem.tones) {
            // A strongest path that would clearly show a squint has passed this challenge already.
            let shown =
                misfits.first().map_or(0.0, |own| own.score(signal, Feature::Squint).information);
            if shown < CLEARLY * moment.significant && !moment.is_focused(&moment.candidates[0]) {
                forms.push(without_squint.with(Feature::Squint));
            }
        }
        forms.dedup();
        forms.retain(|&form| form != signal.form);
        forms
    }

    /// The features that a far better path needs, if a search in a richer form finds one.
    fn challenge(&self, moment: Moment<'_>, misfits: &[Misfit]) -> Option<Form> {
        let problem = moment.problem();
        let Moment { fit, candidates, significant, .. } = moment;
        let mut best = None;
        let mut most = 0.0;
        for form in self.challengers(moment, misfits) {
            let signal = problem.signal.in_form(form);
            let richer = Problem { signal: &signal, ..problem };
            let search = Search::new(richer, fit);
            let contests = match alignment::needed_at(&signal, problem.tones) {
                Some(_) => vec![(candidates[0], search.among_peaks(ALIGNED_PEAKS)[0])],
                None => {
                    let at_its_delay =
                        |own: &Candidate| search.at_delay(problem.signal.mean_delay(&own.path));
                    candidates.iter().map(|own| (*own, at_its_delay(own))).collect()
                }
            };
            let wins = |own: f64, other: f64| other > CHALLENGE * own && other > own + significant;
            for (own, other) in
                contests.into_iter().filter(|(own, other)| wins(own.energy, other.energy))
            {
                let found = refine_one(richer, fit, other.path);
                let taken = fit.cost - found.cost;
                if taken > most && wins(fit.cost - refine_one(problem, fit, own.path).cost, taken) {
                    most = taken;
                    best = Some((signal.clone(), found.paths));
                }
            }
        }
        let (signal, path) = best?;
        let alone = Problem { signal: &signal, ..problem.on(&fit.residual) };
        let needed = simplify(alone, alone.evaluate(path, None), problem.signal.form).form;
        (needed != problem.signal.form).then_some(needed)
    }
}

/// What a `feature` would take from the residual, by the `misfits` of the strongest paths.
fn energy_of(moment: Moment<'_>, misfits: &[Misfit], feature: Feature) -> f64 {
    let scores =
        Vec::from_iter(misfits.iter().map(|each| each.score(moment.problem().signal, feature)));
    let common = scores.iter().copied().fold(Score::default(), Score::plus);
    if !feature.is_unknown() {
        // On few elements one ghost can take all of it, but no path has just its size.
        let is_as_due = (common.slope / common.information).ln().abs() < AS_DUE.ln();
        let goes_first = is_as_due && common.gain() > moment.significant;
        return common.gain() * if goes_first { AS_DUE * AS_DUE } else { 1.0 };
    }
    if moment.fit.paths.len() > FEW_PATHS {
        return common.energy();
    }
    let by_chance = 0.5 * scores.len() as f64 * moment.noise();
    scores.iter().map(|score| score.energy()).sum::<f64>() - by_chance
}

/// Those at one `end` that have none of the paths, by their misfits taken `together`.
fn dead_elements(moment: Moment<'_>, end: End, together: &AtElements) -> Option<Rival> {
    let noise = moment.noise();
    let is_silent = |&element: &usize| {
        let energy = together.energies[element];
        let amplitude = (1.0 + together.products[element] / energy).norm();
        energy > AUDIBLE * noise && amplitude < DEAD + DEAD_DEVIATIONS * (noise / energy).sqrt()
    };
    let silent = Vec::from_iter((0..together.energies.len()).filter(is_silent));
    let is_noise = |&element: &usize| {
        noise_only(moment.problem(), end, element)
            .is_some_and(|power| together.energies[element] > LOUD * power)
    };
    let only_noise = Vec::from_iter(silent.iter().copied().filter(is_noise));
    if !only_noise.is_empty() {
        return Some(Rival { suspicion: Suspicion::Dead(end, only_noise), energy: f64::INFINITY });
    }
    let lacking: f64 = silent.iter().map(|&element| together.energies[element]).sum();
    (!silent.is_empty())
        .then(|| Rival { suspicion: Suspicion::Dead(end, silent), energy: lacking / DEAD_MARGIN })
}

/// The mean power of one `element`, if its tones are as unrelated as those of noise.
fn noise_only(problem: Problem<'_>, end: End, element: usize) -> Option<f64> {
    let rows = problem.data.row_iter().enumerate();
    let own = rows.filter(|&(row, _)| problem.signal.element_of(end, row) == element);
    let mut energy = 0.0;
    let mut correlation = Complex64::ZERO;
    let mut values = 0.0;
    for (_, row) in own {
        let tones = Vec::from_iter(
            row.iter().zip(&problem.tones.response).map(|(z, g)| z * Complex64::cis(-g.arg())),
        );
        correlation += tones.array_windows().map(|[a, b]| a.conj() * b).sum::<Complex64>();
        energy += row.squared_norm_l2();
        values += (tones.len() - 1) as f64;
    }
    // Fewer values would pass for noise whatever they held.
    let can_tell = values > 2.0 * SMOOTH;
    (can_tell && correlation.norm_sqr() * values <= SMOOTH * energy * energy)
        .then_some(energy / values)
}

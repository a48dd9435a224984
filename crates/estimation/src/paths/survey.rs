//! What the snapshots of one recording have in common: squint, dead elements and calibration.

use std::borrow::Cow;

use fadekit_core_math::{Complex64, MatrixBatch, Result, parallel};

use super::calibration::{Calibration, Evidence, errors_agree};
use super::dense::Background;
use super::estimate::PathEstimate;
use super::sage::Sage;
use super::selection::{Choices, Ending, Selected};
use super::simplification::EVIDENCE;
use crate::sounding::form::{Feature, Form};
use crate::sounding::groups::refine_jointly;
use crate::sounding::layout;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::{End, Parameters, PerEnd};
use crate::sounding::signal::Signal;
use crate::spread_evenly;

/// So many snapshots, from all over the recording, stand for the rest.
const PILOTS: usize = 8;
/// The errors are fitted to the paths that stand out of them, and then more do; so many times at most.
const MOST_DEEPENINGS: usize = 4;
/// Errors and paths take so many turns at most. They rest when a turn promises less log-likelihood
/// than this, which moves no error by more than a third of its deviation.
const MOST_TURNS: usize = 20;
const NEGLIGIBLE: f64 = 0.05;
/// Under a tail turns are costly. The first few mend what could give ghosts, and the tail hides the rest.
const TURNS_UNDER_TAIL: usize = 6;
/// Tones this share of the carrier away from it turn a beam at 45° by 0.03°.
const OFF_CARRIER: f64 = 5e-4;
/// Errors are gross if the paths that stand out of them leave this share of a snapshot.
const GROSS: f64 = 0.25;

/// The result of [`Sage::survey`].
///
/// ```
/// use fadekit_core_math::{Complex64, MatrixBatch};
/// use fadekit_estimation::paths::{Sage, SageOptions};
/// use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};
///
/// let sounder = Sounder::new(Link::half_wave(4, 1)?, &Vec::from_iter((0..16).map(|k| 1e6 * f64::from(k))))?;
/// let errors = [0.1, -0.1, -0.1, 0.1].map(Complex64::cis);
/// let snapshot = |k: usize| {
///     let path = Path::new(1.0.into(), Direction::horizontal(0.4 * k as f64 - 0.6)?, Direction::horizontal(0.0)?);
///     let ideal = sounder.measure(&Multipath::new(vec![path])?)?;
///     MatrixBatch::from_fn(16, (4, 1), |tone, m, _| ideal.entries()[4 * tone + m] * errors[m])
/// };
/// let mut options = SageOptions::default();
/// options.calibrate = true;
/// let survey = Sage::new(sounder.clone(), options)?.survey(4, snapshot);
/// assert!((survey.calibration.unwrap().rx[1] - errors[1]).norm() < 1e-3);
/// assert_eq!(survey.sage.estimate_paths(&snapshot(3)?)?.paths.len(), 1);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The estimator for each of the snapshots, which keeps to what was found.
    pub sage: Sage,
    /// The errors of the elements, if they were asked for or showed.
    pub calibration: Option<Calibration>,
    /// What that estimator gives for some of the snapshots, with the index of each.
    pub estimates: Vec<(usize, Result<PathEstimate>)>,
}

/// Hands over the entries of the snapshot with an index.
type Entries<'a> = &'a (dyn Fn(usize) -> Result<Cow<'a, [Complex64]>> + Sync);

/// The paths of one snapshot, without its data.
struct Sketch {
    index: usize,
    signal: Signal,
    paths: Vec<Parameters>,
    has_tail: bool,
}

impl Sketch {
    fn of(index: usize, selected: &Selected) -> Self {
        let has_tail = matches!(&selected.ending, Ending::Solved { solution, .. } if solution.background.is_some());
        Self {
            index,
            signal: selected.signal.clone(),
            paths: selected.fit().paths.clone(),
            has_tail,
        }
    }
}

impl Sage {
    /// Finds what so many snapshots have in common, from eight of them: whether they have squint,
    /// which elements are dead, and whether the elements are off in gain and phase. Such errors are
    /// then estimated, on those eight, or on all if the options say [`calibrate`](super::SageOptions::calibrate).
    ///
    /// `snapshot` gives the one with an index below `count`, as for [`estimate_paths`](Self::estimate_paths);
    /// it may be called several times. Those that it or the estimator fails on are passed over.
    /// [`Survey`] has an example.
    pub fn survey(
        &self,
        count: usize,
        snapshot: impl Fn(usize) -> Result<MatrixBatch> + Sync,
    ) -> Survey {
        let entries =
            |k: usize| Ok(layout::entries(&self.signal.sounder, &snapshot(k)?)?.to_vec().into());
        self.survey_entries(count, &entries)
    }

    pub(super) fn survey_entries(&self, count: usize, entries: Entries<'_>) -> Survey {
        let mut surveyor = Surveyor {
            sage: self.unsurveyed(),
            entries,
            pilots: spread_evenly(count, PILOTS),
            found: Vec::new(),
        };
        surveyor.look(true);
        surveyor.leave_out_dead_elements();
        let Errors { show, agree } = surveyor.errors();
        let ends = PerEnd::from_fn(|end| {
            let can_differ = self.signal.elements(end) > 1 && surveyor.usable().next().is_some();
            agree[end] || self.options.calibrate && can_differ
        });
        if ends.rx || ends.tx {
            surveyor.calibrate_on_pilots(ends);
            if self.options.calibrate && count > surveyor.pilots.len() {
                surveyor.calibrate_on_all(count, ends);
            }
            let is_confirmed = !show || agree.rx || agree.tx;
            surveyor.sage.calibration = Some(Calibration::of(&surveyor.sage.signal, is_confirmed));
            surveyor.look(false);
        } else {
            surveyor.look_again(|selected| matches!(selected.ending, Ending::Stopped(_)));
        }
        surveyor.settle_form();

        let Surveyor { mut sage, pilots, found, .. } = surveyor;
        sage.is_surveyed = true;
        let estimates = found.into_iter().map(|selected| sage.report(selected?));
        Survey {
            estimates: pilots.into_iter().zip(estimates).collect(),
            calibration: sage.calibration.clone(),
            sage,
        }
    }
}

/// What the pilots tell of errors of the elements.
struct Errors {
    /// Whether they have stopped a search. Weaker ones do not matter.
    show: bool,
    /// Whether they also agree between directions, at each end.
    agree: PerEnd<bool>,
}

struct Surveyor<'a> {
    /// With what has been settled so far.
    sage: Sage,
    entries: Entries<'a>,
    /// The indices of the pilots, and what was last found in each.
    pilots: Vec<usize>,
    found: Vec<Result<Selected>>,
}

impl Surveyor<'_> {
    fn select(&self, index: usize, stops_at_errors: bool) -> Result<Selected> {
        self.sage.select(
            &(self.entries)(index)?,
            Choices { stops_at_errors, weighs_squint: true, ..self.sage.choices },
        )
    }

    fn look(&mut self, stops_at_errors: bool) {
        self.found =
            parallel::map(self.pilots.len(), |k| self.select(self.pilots[k], stops_at_errors));
    }

    /// To the end, at each pilot that `is_outdated`.
    fn look_again(&mut self, is_outdated: impl Fn(&Selected) -> bool) {
        let outdated = |&k: &usize| self.found[k].as_ref().is_ok_and(&is_outdated);
        let outdated = Vec::from_iter((0..self.found.len()).filter(outdated));
        let found = parallel::map(outdated.len(), |k| self.select(self.pilots[outdated[k]], false));
        outdated.into_iter().zip(found).for_each(|(k, found)| self.found[k] = found);
    }

    fn usable(&self) -> impl Iterator<Item = &Selected> {
        self.found.iter().flatten()
    }

    fn holds_for_most(&self, test: impl Fn(&Selected) -> bool) -> bool {
        2 * self.usable().filter(|selected| test(selected)).count() > self.usable().count()
    }

    /// Those that are dead in most pilots, for all snapshots.
    fn leave_out_dead_elements(&mut self) {
        let mut hardware = self.sage.signal.hardware.clone();
        for end in End::BOTH {
            let elements = self.sage.signal.elements(end);
            let is_dead =
                |&m: &usize| self.holds_for_most(|own| own.signal.hardware.is_dead(end, m));
            let dead = Vec::from_iter((0..elements).filter(is_dead));
            if dead.len() < elements {
                dead.into_iter().for_each(|element| hardware.leave_out(end, element, elements));
            }
        }
        let misses_one = |selected: &Selected| {
            let is_alive = |end: End, m: usize| !selected.signal.hardware.is_dead(end, m);
            End::BOTH
                .into_iter()
                .any(|end| hardware.dead(end).into_iter().any(|m| is_alive(end, m)))
        };
        let is_news = self.usable().any(misses_one);
        self.sage.signal.hardware = hardware;
        if is_news {
            self.look(true);
        }
    }

    fn errors(&self) -> Errors {
        let fits = Vec::from_iter(self.usable().map(|own| (own.problem(), own.fit())));
        let show = self.usable().any(|own| matches!(own.ending, Ending::Stopped(_)));
        Errors { show, agree: PerEnd::from_fn(|end| show && errors_agree(&fits, end)) }
    }

    /// Under gross errors each path is found at an angle of its own, and no two agree. So the
    /// strongest one alone gives the first errors.
    fn seed_gross_errors(&mut self, ends: PerEnd<bool>) {
        let is_gross = |own: &Selected| {
            matches!(own.ending, Ending::Stopped(_))
                && own.fit().cost > GROSS * own.problem().energy()
        };
        if !self.holds_for_most(is_gross) {
            return;
        }
        let mut best = None;
        let mut most = 0.0;
        for (&index, found) in self.pilots.iter().zip(&self.found) {
            let Ok(selected) = found else { continue };
            for (wave, &path) in selected.fit().waves.iter().zip(&selected.fit().paths) {
                if wave.energy > most {
                    most = wave.energy;
                    let signal = selected.signal.in_form(self.sage.choices.kept);
                    let paths = vec![signal.adopt(&selected.signal, &path)];
                    best = Some(Sketch { index, signal, paths, has_tail: false });
                }
            }
        }
        self.calibrate(Vec::from_iter(best), ends);
        self.look(true);
    }

    fn calibrate_on_pilots(&mut self, ends: PerEnd<bool>) {
        self.seed_gross_errors(ends);
        for deepening in 1..=MOST_DEEPENINGS {
            let numbered = self.pilots.iter().zip(&self.found);
            let sketches =
                numbered.filter_map(|(&k, found)| Some(Sketch::of(k, found.as_ref().ok()?)));
            let sketches = sketches.collect();
            let is_whole = self.usable().all(|own| matches!(own.ending, Ending::Solved { .. }));
            self.calibrate(sketches, ends);
            if is_whole {
                break;
            }
            self.look(deepening + 1 < MOST_DEEPENINGS);
        }
        self.start_from_usual_form();
    }

    fn calibrate_on_all(&mut self, count: usize, ends: PerEnd<bool>) {
        let sketch = |k: usize| Some(Sketch::of(k, &self.select(k, false).ok()?));
        let sketches = parallel::map(count, sketch).into_iter().flatten().collect();
        self.calibrate(sketches, ends);
    }

    /// The paths of a `sketch` refined with the errors so far, and what they tell of the rest.
    fn turn(&self, sketch: &Sketch) -> Result<(Evidence, Vec<Parameters>)> {
        let hardware = self.sage.signal.hardware.without_dead_of(&sketch.signal.hardware);
        let signal = sketch.signal.with_hardware(hardware);
        let (_, mut prepared) = self.sage.prepare(&(self.entries)(sketch.index)?)?;
        prepared.silence(&signal);
        let plain = prepared.problem(&signal);
        let mut background = None;
        if sketch.has_tail {
            let residual = plain.evaluate(sketch.paths.clone(), None).residual;
            background = Background::fit(&signal, plain.tones, residual.as_ref())?;
        }
        let whitening = background.as_ref().map(|background| &background.whitening);
        let data = plain.whitened_data(whitening);
        let white = Problem { whitening, is_diffuse: sketch.has_tail, ..plain.on(&data) };
        let fit = refine_jointly(white, sketch.paths.clone());
        Ok((Evidence::of(white, &fit), fit.paths))
    }

    /// Fits the errors at these `ends` and the paths of the `sketches`, in turn.
    fn calibrate(&mut self, mut sketches: Vec<Sketch>, ends: PerEnd<bool>) {
        let has_tail = sketches.iter().any(|sketch| sketch.has_tail);
        for _ in 0..if has_tail { TURNS_UNDER_TAIL } else { MOST_TURNS } {
            let turns = parallel::map(sketches.len(), |k| self.turn(&sketches[k]));
            let mut evidence = Evidence::none(&self.sage.signal);
            for (sketch, turn) in sketches.iter_mut().zip(turns) {
                if let Ok((own, paths)) = turn {
                    evidence = evidence.plus(&own);
                    sketch.paths = paths;
                }
            }
            let usual = self.sage.signal.in_form(self.usual_form());
            let (hardware, promise) = evidence.corrected(&usual, ends);
            if promise.is_finite() {
                self.sage.signal.hardware = hardware;
            }
            if !promise.is_finite() || promise < NEGLIGIBLE {
                break;
            }
        }
    }

    /// With the features of most pilots.
    fn usual_form(&self) -> Form {
        let usual =
            Form::from_fn(|feature| self.holds_for_most(|own| own.signal.form.has(feature)));
        usual.union(self.sage.choices.kept)
    }

    /// That saves each search a false start.
    fn start_from_usual_form(&mut self) {
        self.sage.signal = self.sage.signal.in_form(self.usual_form());
    }

    /// Whether the tones lie to one side of the carrier. The narrowband model then has every real
    /// angle wrong, yet a line's data cannot show it; so there squint is assumed until they deny it.
    fn is_off_carrier(&self) -> bool {
        let is_off = |own: &Selected| {
            let (centre, width) = own.prepared.tones.centre_and_width();
            centre.abs() * own.signal.period() > OFF_CARRIER && centre.abs() > width / 2.0
        };
        self.sage.choices.open.has(Feature::Squint) && self.holds_for_most(is_off)
    }

    /// Squint moves the delays from the arrays' centres to their origins, so all snapshots should
    /// have it or none. Their evidence adds up.
    fn settle_form(&mut self) {
        let of_pilot = |own: &Selected| match own.ending {
            Ending::Solved { squint, .. } => squint,
            Ending::Stopped(_) => 0.0,
        };
        let evidence: f64 = self.usable().map(of_pilot).sum();
        if evidence > if self.is_off_carrier() { -EVIDENCE } else { EVIDENCE } {
            self.sage.choices.kept = self.sage.choices.kept.with(Feature::Squint);
            self.start_from_usual_form();
            self.look_again(|selected| !selected.signal.form.has(Feature::Squint));
        } else {
            if evidence < -EVIDENCE {
                self.sage.choices.open = self.sage.choices.open.without(Feature::Squint);
                self.look_again(|selected| selected.signal.form.has(Feature::Squint));
            }
            self.start_from_usual_form();
        }
    }
}

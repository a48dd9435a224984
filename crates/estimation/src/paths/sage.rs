//! The path estimator.

use std::borrow::Cow;

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check};
use fadekit_mimo_models::{ArrayModel, Multipath, Sounder};

use super::bound::deviations;
use super::calibration::Calibration;
use super::detection::room;
use super::estimate::{Deviations, PathEstimate};
use super::options::{MOST_PATHS, SageOptions};
use super::prepared::{Prepared, matrix};
use super::selection::{Choices, Selected, select};
use super::watch::can_be_asked;
use crate::sounding::form::{Feature, Form};
use crate::sounding::layout::{self, Sizes};
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::End;
use crate::sounding::signal::Signal;
use crate::sounding::silence::without_silent_elements;
use crate::sounding::tones::Tones;

/// Maximum-likelihood paths, after Fleury et al.'s SAGE and Richter's RiMAX.
///
/// Each path is found on a grid in what the others leave, and refined there; then all are refined
/// together. A path stays if it lowers the residual by more than noise would. Of directions that an array
/// cannot tell apart, the one in front and above is reported. The model has squint, curved wavefronts and
/// the elements' own errors where the data ask for them; [`survey`](Self::survey) settles that for a recording.
///
/// ```
/// use fadekit_estimation::paths::{Sage, SageOptions};
/// use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};
///
/// let sounder = Sounder::new(Link::half_wave(4, 1)?, &Vec::from_iter((-16..16).map(|k| 1e6 * f64::from(k))))?;
/// let path = Path::new(1.0.into(), Direction::horizontal(0.3)?, Direction::horizontal(0.0)?).with_delay(123e-9);
/// let snapshot = sounder.measure(&Multipath::new(vec![path])?)?;
/// let found = Sage::new(sounder, SageOptions::default())?.estimate_paths(&snapshot)?;
/// assert!(found.paths.len() == 1 && (found.paths[0].path.delay - 123e-9).abs() < 1e-15);
/// assert_eq!(found.paths[0].deviations.departure_azimuth, None);
/// assert!(found.residual_flaws.is_empty());
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Sage {
    /// In the form that a search begins with.
    pub(crate) signal: Signal,
    pub(super) options: SageOptions,
    /// With every tone in use.
    pub(super) tones: Tones,
    pub(super) choices: Choices,
    /// Whether a survey has been made, and the elements' errors if that has estimated them.
    pub(super) is_surveyed: bool,
    pub(super) calibration: Option<Calibration>,
}

fadekit_core_math::opaque_debug!(Sage);

/// What is fixed, and what is left to the data, if this array `model` is asked for or none.
fn choices(signal: &Signal, model: Option<ArrayModel>) -> Choices {
    let is_included = |feature: Feature, model: ArrayModel| match feature {
        Feature::Squint => model >= ArrayModel::Wideband,
        Feature::Curvature(_) | Feature::Spreading => model >= ArrayModel::Spherical,
        Feature::Elevation(_) => true,
    };
    let is_kept = |feature: Feature| {
        let is_part_of_model = matches!(feature, Feature::Squint | Feature::Curvature(_));
        is_part_of_model
            && signal.allows(feature)
            && model.is_some_and(|model| is_included(feature, model))
    };
    let is_open = |feature: Feature| {
        can_be_asked(signal, feature) && model.is_none_or(|model| is_included(feature, model))
    };
    Choices {
        kept: Form::from_fn(is_kept),
        open: Form::from_fn(is_open),
        stops_at_errors: false,
        weighs_squint: false,
    }
}

impl Sage {
    /// Prepares the search for this `sounder`.
    pub fn new(sounder: Sounder, options: SageOptions) -> Result<Self> {
        options.check()?;
        let tones = Tones::new(sounder.frequencies().to_vec(), sounder.response().to_vec());
        let signal = Signal::new(sounder, options.elevation)?;
        let choices = choices(&signal, options.array_model);
        if options.array_model.is_some_and(|model| model != choices.kept.array_model()) {
            return Err(Error::Unavailable {
                name: "that array model",
                cases: "sounders with a carrier and the positions of their elements: the wideband \
                        one needs two and several tones, and the spherical one three at one end",
            });
        }
        let signal = signal.in_form(choices.kept);
        Ok(Self { signal, options, tones, choices, is_surveyed: false, calibration: None })
    }

    /// As it was made.
    pub(super) fn unsurveyed(&self) -> Self {
        let choices = choices(&self.signal, self.options.array_model);
        let signal = self.signal.in_form(choices.kept).with_hardware(Default::default());
        Self { signal, choices, is_surveyed: false, calibration: None, ..self.clone() }
    }

    /// Whether the receiver, and the transmitter, can tell two polarisations apart.
    pub fn dual_polarised(&self) -> [bool; 2] {
        End::BOTH.map(|end| self.signal.is_dual_polarised(end))
    }

    /// Whether the receiver, and the transmitter, has grating lobes: azimuths on one side that look alike.
    pub fn ambiguous(&self) -> [bool; 2] {
        End::BOTH.map(|end| self.signal.aperture(end).ambiguous)
    }

    /// The least and the greatest delay that is searched.
    pub fn delay_range(&self) -> (f64, f64) {
        self.tones.delay_range()
    }

    /// The bound for each of the `paths` in white noise of `noise_power` > 0 an entry. It is that of
    /// the array model in the options, or the one that a survey has found; or else the narrowband one.
    pub fn cramer_rao(&self, paths: &Multipath, noise_power: f64) -> Result<Vec<Deviations>> {
        check::positive("the noise power", noise_power)?;
        check::at_most("the number of paths", paths.paths().len(), MOST_PATHS)?;
        let (parameters, gains): (Vec<_>, Vec<_>) =
            paths.paths().iter().map(|path| self.signal.parameters(path)).unzip();
        // The bound does not depend on the data.
        let silence = Mat::zeros(self.signal.stamps.len(), self.tones.count());
        let problem = Problem::new(&self.signal, &self.tones, &silence);
        let fit = problem.evaluate(parameters, Some(gains.concat()));
        Ok(deviations(problem, &fit, noise_power))
    }

    /// The delays of a grid in seconds, and the mean power of a `snapshot` at each, under Hann's
    /// window. A path of unit gain between isotropic elements peaks at 1. The snapshot is as for
    /// [`estimate_paths`](Self::estimate_paths).
    ///
    /// ```
    /// use fadekit_core_math::MatrixBatch;
    /// use fadekit_estimation::paths::{Sage, SageOptions};
    /// use fadekit_mimo_models::{Link, Sounder};
    ///
    /// let sounder = Sounder::new(Link::half_wave(2, 1)?, &[0.0, 1e6, 2e6, 3e6])?;
    /// let flat = MatrixBatch::from_fn(4, (2, 1), |_, _, _| 3.0.into())?;
    /// let profile = Sage::new(sounder, SageOptions::default())?.power_delay_profile(&flat)?;
    /// assert!(profile.iter().any(|&(delay, power)| delay == 0.0 && (power - 9.0).abs() < 1e-12));
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn power_delay_profile(&self, snapshot: &MatrixBatch) -> Result<Vec<(f64, f64)>> {
        Ok(self.profile_of_entries(layout::entries(&self.signal.sounder, snapshot)?))
    }

    /// [`power_delay_profile`](Self::power_delay_profile) of a snapshot's entries. Values that are
    /// not finite count as zero.
    #[deprecated(note = "use `power_delay_profile`, which checks the shape of the data")]
    pub fn delay_profile(&self, snapshot: &[Complex64]) -> Result<Vec<(f64, f64)>> {
        layout::check_length(&self.signal.sounder, snapshot)?;
        Ok(self.profile_of_entries(snapshot))
    }

    fn profile_of_entries(&self, snapshot: &[Complex64]) -> Vec<(f64, f64)> {
        let data = matrix(&self.signal, snapshot, &Vec::from_iter(0..self.tones.count()));
        let window = self.tones.window();
        let amplitude: Complex64 =
            window.iter().zip(&self.tones.response).map(|(w, g)| w * g).sum();
        let of_unit_path = amplitude.norm_sqr() * data.nrows() as f64;
        let powers = self.tones.profile(data.as_ref(), &window);
        self.tones
            .delays()
            .zip(powers)
            .map(|(delay, power)| (delay, power / of_unit_path))
            .collect()
    }

    /// The paths in a `snapshot`, as [`Sounder::measure`] gives it: an n_rx × n_tx matrix for each
    /// cycle and, within it, each tone. [`Sage`] has an example.
    ///
    /// Any other shape or count is refused. A shape cannot show that two axes of equal length are
    /// swapped, such as the two ends when they have as many antennas; nor the order of cycles and
    /// tones among the matrices.
    ///
    /// A tone or an element of zeros is left out, and such a cycle or antenna pair is refused. For
    /// data with NaN there is [`snapshot_with_gaps`](crate::snapshot_with_gaps).
    ///
    /// Unless the estimator comes from a [`survey`](Self::survey), it makes one of this snapshot alone.
    pub fn estimate_paths(&self, snapshot: &MatrixBatch) -> Result<PathEstimate> {
        self.paths_in_entries(layout::entries(&self.signal.sounder, snapshot)?)
    }

    /// [`estimate_paths`](Self::estimate_paths) from a snapshot's entries, of which only the number
    /// is checked. A tone with a value that is not finite is left out.
    #[deprecated(note = "use `estimate_paths`, which checks the shape of the data")]
    pub fn estimate(&self, snapshot: &[Complex64]) -> Result<PathEstimate> {
        layout::check_length(&self.signal.sounder, snapshot)?;
        self.paths_in_entries(snapshot)
    }

    fn paths_in_entries(&self, snapshot: &[Complex64]) -> Result<PathEstimate> {
        if self.is_surveyed {
            return self.report(self.select(snapshot, self.choices)?);
        }
        let (_, estimate) = self.survey_entries(1, &|_| Ok(snapshot.into())).estimates.remove(0);
        estimate
    }

    /// For a `snapshot` of the right length.
    pub(super) fn select(&self, snapshot: &[Complex64], choices: Choices) -> Result<Selected> {
        let (signal, prepared) = self.prepare(snapshot)?;
        select(signal, prepared, &self.options, choices)
    }

    /// Likewise: the signal without its silent elements, and its data.
    pub(crate) fn prepare(&self, snapshot: &[Complex64]) -> Result<(Signal, Prepared)> {
        let mut snapshot = Cow::Borrowed(snapshot);
        let silent = without_silent_elements(Sizes::of(&self.signal.sounder), &mut snapshot)?;
        let signal = self.signal.with_hardware(self.signal.hardware.without_dead_of(&silent));
        let prepared = Prepared::new(&signal, &self.tones, &snapshot)?;
        check::at_most(
            "the number of paths, for so few values,",
            self.options.paths.unwrap_or(1),
            room(prepared.problem(&signal)),
        )?;
        Ok((signal, prepared))
    }
}

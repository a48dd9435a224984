//! The path estimator.

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check};
use fadekit_mimo_models::{Multipath, Sounder};

use super::bound::deviations;
use super::dense::DenseMultipath;
use super::detection::room;
use super::estimate::{Deviations, EstimatedPath, PathEstimate};
use super::options::{MOST_PATHS, SageOptions};
use super::solution::{Solution, solve};
use crate::sounding::layout::{self, Sizes};
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::End;
use crate::sounding::signal::Signal;
use crate::sounding::silence::{check_silence, check_sound_tones, is_sound};
use crate::sounding::tones::Tones;

/// Maximum-likelihood paths, after Fleury et al.'s SAGE and Richter's RiMAX.
///
/// Each path is found on a grid in what the others leave, and refined there; then all are refined
/// together. A path stays if it lowers the residual by more than noise would. Of directions that an array
/// cannot tell apart, the one in front and above is reported.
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
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Sage {
    pub(crate) signal: Signal,
    options: SageOptions,
    /// With every tone in use.
    tones: Tones,
}

fadekit_core_math::opaque_debug!(Sage);

/// The tones of a snapshot that are of use, at unit power.
pub(crate) struct Prepared {
    /// Their indices among all.
    kept: Vec<usize>,
    pub tones: Tones,
    pub data: Mat<Complex64>,
    /// The data were divided by this.
    pub rms: f64,
}

impl Prepared {
    pub fn problem<'a>(&'a self, signal: &'a Signal) -> Problem<'a> {
        Problem { signal, tones: &self.tones, data: self.data.as_ref() }
    }
}

impl Sage {
    /// Prepares the search for this `sounder`.
    pub fn new(sounder: Sounder, options: SageOptions) -> Result<Self> {
        options.check()?;
        let tones = Tones::new(sounder.frequencies().to_vec(), sounder.response().to_vec());
        Ok(Self { signal: Signal::new(sounder, options.elevation)?, options, tones })
    }

    /// Whether the receiver, and the transmitter, can tell two polarisations apart.
    pub fn dual_polarised(&self) -> [bool; 2] {
        End::BOTH.map(|end| self.signal.is_dual_polarised(end))
    }

    /// Whether the receiver, and the transmitter, has grating lobes: azimuths on one side that look alike.
    pub fn ambiguous(&self) -> [bool; 2] {
        End::BOTH.map(|end| self.signal.apertures[end].ambiguous)
    }

    /// The least and the greatest delay that is searched.
    pub fn delay_range(&self) -> (f64, f64) {
        self.tones.delay_range()
    }

    /// The bound for each of the `paths` in white noise of `noise_power` > 0 an entry.
    pub fn cramer_rao(&self, paths: &Multipath, noise_power: f64) -> Result<Vec<Deviations>> {
        check::positive("the noise power", noise_power)?;
        check::at_most("the number of paths", paths.paths().len(), MOST_PATHS)?;
        let (parameters, gains): (Vec<_>, Vec<_>) =
            paths.paths().iter().map(|path| self.signal.parameters(path)).unzip();
        // The bound does not depend on the data.
        let silence = Mat::zeros(self.signal.stamps.len(), self.tones.count());
        let problem = Problem { signal: &self.signal, tones: &self.tones, data: silence.as_ref() };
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
        let data = self.matrix(snapshot, &Vec::from_iter(0..self.tones.count()));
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
    /// A tone of zeros is left out, and an antenna or a cycle with nothing else is refused. For
    /// data with NaN there is [`snapshot_with_gaps`](crate::snapshot_with_gaps).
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
        let prepared = self.prepare(snapshot)?;
        let plain = prepared.problem(&self.signal);
        let Solution { outcome, background, deviations, .. } = solve(plain, &self.options, &[])?;
        let fit = &outcome.fit;
        let rms = prepared.rms;

        let mut paths = Vec::new();
        for (k, mut deviations) in deviations.into_iter().enumerate() {
            let gains = Vec::from_iter(plain.gains_of(&fit.gains, k).iter().map(|gain| gain * rms));
            deviations.gain *= rms;
            paths.push(EstimatedPath::new(&self.signal, &fit.paths[k], &gains, deviations));
        }
        paths.sort_by(|a, b| b.power.total_cmp(&a.power));

        let noise = background.map_or(plain.noise_power(fit), |background| background.noise);
        let tail = background.map(|background| background.tail);
        Ok(PathEstimate {
            paths,
            noise_power: check::representable("the noise power", rms * rms * noise)?,
            dense_multipath: tail
                .map(|tail| DenseMultipath { power: tail.power * rms * rms, ..tail }),
            explained: 1.0 - fit.cost / plain.energy(),
            residual: self.restore(&prepared, &fit.residual),
            dropped_tones: self.tones.count() - prepared.kept.len(),
            converged: outcome.converged,
            at_path_limit: outcome.at_limit,
        })
    }

    /// For a `snapshot` of the right length.
    pub(crate) fn prepare(&self, snapshot: &[Complex64]) -> Result<Prepared> {
        let sizes = Sizes::of(&self.signal.sounder);
        check_silence(sizes, snapshot)?;
        let kept =
            Vec::from_iter((0..self.tones.count()).filter(|&tone| is_sound(sizes, snapshot, tone)));
        check_sound_tones(kept.len(), self.tones.count())?;

        let mut data = self.matrix(snapshot, &kept);
        let values = (data.nrows() * data.ncols()) as f64;
        let rms = check::finite("the snapshot's level", data.norm_l2())? / values.sqrt();
        let tones = self.tones.keeping(&kept);
        if !rms.is_normal() || tones.is_deaf() {
            return Err(Error::AllZero { name: "the snapshot" });
        }
        data /= rms;

        let prepared = Prepared { kept, tones, data, rms };
        let room = room(prepared.problem(&self.signal));
        check::at_most(
            "the number of paths, for so few values,",
            self.options.paths.unwrap_or(1),
            room,
        )?;
        Ok(prepared)
    }

    /// A column for each of these `tones` of a `snapshot`, with zeros for what is not finite.
    fn matrix(&self, snapshot: &[Complex64], tones: &[usize]) -> Mat<Complex64> {
        let sizes = Sizes::of(&self.signal.sounder);
        let mut matrix = Mat::zeros(self.signal.stamps.len(), tones.len());
        for (k, &tone) in tones.iter().enumerate() {
            let cycles = matrix.col_as_slice_mut(k).chunks_exact_mut(sizes.pairs());
            for (cycle, pairs) in cycles.enumerate() {
                for (entry, &z) in pairs.iter_mut().zip(&snapshot[sizes.matrix(cycle, tone)]) {
                    *entry = if z.is_finite() { z } else { Complex64::ZERO };
                }
            }
        }
        matrix
    }

    /// A `matrix` like the `prepared` data, back in the layout and the scale of the snapshot.
    fn restore(&self, prepared: &Prepared, matrix: &Mat<Complex64>) -> Vec<Complex64> {
        let sizes = Sizes::of(&self.signal.sounder);
        let mut snapshot = vec![Complex64::ZERO; sizes.length()];
        for (k, &tone) in prepared.kept.iter().enumerate() {
            for (cycle, pairs) in matrix.col_as_slice(k).chunks_exact(sizes.pairs()).enumerate() {
                for (entry, z) in snapshot[sizes.matrix(cycle, tone)].iter_mut().zip(pairs) {
                    *entry = z * prepared.rms;
                }
            }
        }
        snapshot
    }
}

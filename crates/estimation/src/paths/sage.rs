//! The path estimator.

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check};
use fadekit_mimo_models::{Multipath, Sounder};

use super::detection::Solution;
use super::{DenseMultipath, Deviations, EstimatedPath, PathEstimate};
use crate::sounding::layout;
use crate::sounding::least_squares::{Fit, Problem};
use crate::sounding::signal::{Parameters, Signal};
use crate::sounding::silence::{check_silence, is_sound};
use crate::sounding::tones::Tones;

/// The choices of [`Sage`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct SageOptions {
    /// The number of paths; by default it comes from the data.
    pub paths: Option<usize>,
    /// The most that may then be found, up to 500; by default 64.
    pub max_paths: usize,
    /// The probability that noise alone gives a path; by default 0.002.
    pub false_alarm: f64,
    /// Paths this far below the strongest are left out, from 0 to 80; by default 60.
    pub dynamic_range_db: f64,
    /// Whether to estimate and whiten dense multipath. By default that is done if the number of paths is free, and
    /// what they leave has a tail.
    pub dense_multipath: Option<bool>,
    /// Whether to estimate zenith angles. By default an array does so if it can on the horizon, which a flat, horizontal one cannot.
    pub elevation: Option<bool>,
}

impl Default for SageOptions {
    fn default() -> Self {
        Self {
            paths: None,
            max_paths: 64,
            false_alarm: 0.002,
            dynamic_range_db: 60.0,
            dense_multipath: None,
            elevation: None,
        }
    }
}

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
    pub(super) options: SageOptions,
    /// With every tone in use.
    tones: Tones,
    pairs: usize,
}

fadekit_core_math::opaque_debug!(Sage);

/// The tones of a snapshot that are of use, at unit power.
pub(crate) struct Prepared {
    kept: Vec<usize>,
    pub tones: Tones,
    pub data: Mat<Complex64>,
    pub rms: f64,
}

impl Sage {
    /// Prepares the search for this `sounder`.
    pub fn new(sounder: Sounder, options: SageOptions) -> Result<Self> {
        check::within(
            "the number of paths",
            options.paths.unwrap_or(options.max_paths) as f64,
            1.0,
            500.0,
        )?;
        check::within("the probability of a false alarm", options.false_alarm, 1e-100, 0.5)?;
        check::within("the dynamic range in dB", options.dynamic_range_db, 0.0, 80.0)?;
        let tones = Tones::new(sounder.frequencies().to_vec(), sounder.response().to_vec());
        Ok(Self {
            pairs: sounder.shape().0 * sounder.shape().1,
            signal: Signal::new(sounder, options.elevation)?,
            options,
            tones,
        })
    }

    /// Whether the receiver, and the transmitter, can tell two polarisations apart.
    pub fn dual_polarised(&self) -> [bool; 2] {
        self.signal.ends.each_ref().map(|end| end.polarisations.len() == 2)
    }

    /// Whether the receiver, and the transmitter, has grating lobes: azimuths on one side that look alike.
    pub fn ambiguous(&self) -> [bool; 2] {
        self.signal.ends.each_ref().map(|end| end.ambiguous)
    }

    /// The least and the greatest delay that is searched.
    pub fn delay_range(&self) -> (f64, f64) {
        self.tones.delay_range()
    }

    /// The bound for each of the `paths` in white noise of `noise_power` > 0 an entry.
    pub fn cramer_rao(&self, paths: &Multipath, noise_power: f64) -> Result<Vec<Deviations>> {
        check::positive("the noise power", noise_power).and(check::at_most(
            "the number of paths",
            paths.paths().len(),
            500,
        ))?;
        let (parameters, gains): (Vec<_>, Vec<_>) =
            paths.paths().iter().map(|path| self.signal.parameters(path)).unzip();
        let silence = Mat::zeros(self.signal.stamps.len(), self.tones.places.len());
        let problem = Problem { signal: &self.signal, tones: &self.tones, data: silence.as_ref() };
        Ok(self.deviations(
            problem,
            &problem.evaluate(parameters, Some(gains.concat())),
            noise_power,
        ))
    }

    pub(crate) fn deviations(
        &self,
        problem: Problem<'_>,
        fit: &Fit,
        noise_power: f64,
    ) -> Vec<Deviations> {
        let anew = || {
            problem
                .normal(&problem.trial(
                    fit.paths.clone(),
                    Some(fit.gains.clone()),
                    problem.data.squared_norm_l2(),
                ))
                .variances(noise_power)
        };
        let (free, variances) = (
            &self.signal.free,
            fit.normal.as_ref().map_or_else(anew, |normal| normal.variances(noise_power)),
        );
        let of_path = |variances: &[f64]| {
            let (parameters, gains) = variances.split_at(free.len());
            let parameters = Vec::from_iter(parameters.iter().map(|variance| variance.sqrt()));
            Deviations::new(self.signal.shown(&parameters), gains.iter().sum::<f64>().sqrt())
        };
        variances.chunks(free.len() + 2 * self.signal.gains()).map(of_path).collect()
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
        let all = Vec::from_iter(0..self.tones.places.len());
        let (data, window) = (self.matrix(snapshot, &all), self.tones.window());
        let gain = window
            .iter()
            .zip(&self.tones.response)
            .map(|(w, g)| w * g)
            .sum::<Complex64>()
            .norm_sqr()
            * data.nrows() as f64;
        self.tones
            .profile(data.as_ref(), &window)
            .into_iter()
            .enumerate()
            .map(|(bin, power)| (self.tones.delay(bin), power / gain))
            .collect()
    }

    /// Of the antenna pairs in a snapshot.
    fn place(&self, cycle: usize, tone: usize) -> std::ops::Range<usize> {
        let first = (cycle * self.tones.places.len() + tone) * self.pairs;
        first..first + self.pairs
    }

    fn matrix(&self, snapshot: &[Complex64], tones: &[usize]) -> Mat<Complex64> {
        let mut matrix = Mat::zeros(self.signal.stamps.len(), tones.len());
        for (k, &tone) in tones.iter().enumerate() {
            for (cycle, run) in matrix.col_as_slice_mut(k).chunks_exact_mut(self.pairs).enumerate()
            {
                let values = &snapshot[self.place(cycle, tone)];
                run.iter_mut().zip(values).for_each(|(entry, &z)| {
                    *entry = if z.is_finite() { z } else { Complex64::ZERO }
                });
            }
        }
        matrix
    }

    pub(crate) fn prepare(&self, snapshot: &[Complex64]) -> Result<Prepared> {
        let (all, rows) = (self.tones.places.len(), self.signal.stamps.len());
        let (n_rx, n_tx) = self.signal.sounder.shape();
        let sizes = [n_rx, n_tx, all, rows / self.pairs];
        let kept = Vec::from_iter((0..all).filter(|&tone| is_sound(sizes, snapshot, tone)));
        let mut data = self.matrix(snapshot, &kept);
        check_silence(sizes, snapshot)?;
        check::at_least("tones that are finite and not all zeros", kept.len(), all.min(2))?;
        let rms = check::finite("the snapshot's level", data.norm_l2())?
            / ((rows * kept.len()) as f64).sqrt();
        let tones = self.tones.keeping(&kept);
        if !rms.is_normal() || tones.response.iter().all(|g| g.norm_sqr() == 0.0) {
            return Err(Error::AllZero { name: "the snapshot" });
        }
        data /= rms;
        let plain = Problem { signal: &self.signal, tones: &tones, data: data.as_ref() };
        check::at_most(
            "the number of paths, for so few values,",
            self.options.paths.unwrap_or(1),
            self.room(plain),
        )?;

        Ok(Prepared { kept, tones, data, rms })
    }

    /// A path with these `gains` in data that were scaled down by `rms`.
    pub(crate) fn estimated(
        &self,
        parameters: &Parameters,
        gains: &[Complex64],
        deviations: Deviations,
        rms: f64,
    ) -> EstimatedPath {
        let gains = Vec::from_iter(gains.iter().map(|gain| gain * rms));
        EstimatedPath {
            path: self.signal.path(parameters, &gains),
            power: self.signal.power(gains.iter().map(Complex64::norm_sqr)),
            deviations: Deviations { gain: deviations.gain * rms, ..deviations },
        }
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
        let Prepared { kept, tones, data, rms } = self.prepare(snapshot)?;
        let plain = Problem { signal: &self.signal, tones: &tones, data: data.as_ref() };
        let Solution { outcome, tail, deviations, .. } = self.solve(plain, &[])?;
        let Fit { paths, gains, residual, cost, .. } = &outcome.fit;
        let estimated = paths.iter().zip(gains.chunks(self.signal.gains())).zip(deviations).map(
            |((parameters, gains), deviations)| self.estimated(parameters, gains, deviations, rms),
        );
        let (mut estimated, mut rest) =
            (Vec::from_iter(estimated), vec![Complex64::ZERO; snapshot.len()]);
        estimated.sort_by(|a, b| b.power.total_cmp(&a.power));
        for (k, &tone) in kept.iter().enumerate() {
            for (cycle, run) in residual.col_as_slice(k).chunks_exact(self.pairs).enumerate() {
                rest[self.place(cycle, tone)]
                    .iter_mut()
                    .zip(run)
                    .for_each(|(entry, z)| *entry = z * rms);
            }
        }
        Ok(PathEstimate {
            paths: estimated,
            noise_power: check::representable(
                "the noise power",
                rms * rms * tail.map_or(cost / self.freedom(plain, paths.len()), |tail| tail.1),
            )?,
            dense_multipath: tail
                .map(|(tail, _)| DenseMultipath { power: tail.power * rms * rms, ..tail }),
            explained: 1.0 - cost / data.squared_norm_l2(),
            residual: rest,
            dropped_tones: self.tones.places.len() - kept.len(),
            converged: outcome.converged,
            at_path_limit: outcome.at_limit,
        })
    }
}

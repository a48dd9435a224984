//! SAGE for slightly distributed sources.

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check, wrap_angle};
use fadekit_mimo_models::{Dispersion, Sounder};

use super::taylor::{Expansion, TaylorModel, Waves, gram_inverse};
use crate::sounding::modes::{Modes, covariance_within};
use crate::sounding::stack::Stack;
use crate::sounding::{TINY, TINY_SQUARED, layout};

/// Each keeps a signal as large as the data.
const MOST_SOURCES: usize = 64;
/// The sweeps over all sources; and over those so far, which need only clear the way for the next.
const FINAL_SWEEPS: usize = 200;
const EARLY_SWEEPS: usize = 10;
/// In resolutions: a move of a nominal value that ends the sweeps, and the longest for which the
/// expansion can be trusted.
const AT_REST: f64 = 1e-4;
const LONGEST_MOVE: f64 = 1.0;

/// One source that [`DistributedSage`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct DistributedSource {
    /// The nominal value and the spread in each dimension that the sounder shows, without couplings.
    pub dispersion: Dispersion,
    /// The mean power of its first-order signal, less the noise's part, as that of one wave.
    pub power: f64,
    /// γ in each snapshot that was of use. The derivative c′ is that with phases counted from the middle of the array,
    /// of the band and of the snapshot, so that cᴴc′ = 0 and γ is the part of the signal along c.
    pub gains: Vec<Complex64>,
    /// ψ/γ, or the complex offset from the nominal value, in each of them and each of [`Dimension::ALL`](fadekit_mimo_models::Dimension::ALL).
    pub offsets: Vec<[Complex64; 6]>,
}

/// SAGE for sources whose nominal values stay, while their waves change from snapshot to snapshot.
///
/// Each source in turn is fitted to what the others leave. Its nominal value is where ψ is uncorrelated with γ.
/// The expansion holds for spreads below a tenth of a resolution cell, where it errs by up to 10 %; wider
/// sources need the [`ClusterEstimator`](super::ClusterEstimator).
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_estimation::clusters::{DistributedSage, TaylorModel};
/// use fadekit_mimo_models::{Cluster, ClusterDensity, ClusterSpectrum, Dimension, Link, Sounder};
///
/// let link = Link::half_wave(8, 1)?;
/// let aoa = Dimension::ArrivalAzimuth;
/// let truth = ClusterSpectrum::new(link.clone(), vec![Cluster::new(ClusterDensity::von_mises(aoa, 0.3, 2500.0)?, 1.0)])?;
/// let sounder = Sounder::new(link, &[0.0])?;
/// let mut snapshots = Vec::new();
/// for k in 0..500 {
///     snapshots.push(sounder.measure(&truth.draw_paths(&mut Stream::new(0, k)))?);
/// }
/// let found = DistributedSage::new(sounder, TaylorModel::Derivative)?.estimate_sources(&snapshots, 1)?;
/// assert!((found[0].dispersion.spread(aoa) - 0.02).abs() < 0.002);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct DistributedSage {
    modes: Modes,
    model: TaylorModel,
}

fadekit_core_math::opaque_debug!(DistributedSage);

impl DistributedSage {
    /// For a `sounder` with one polarisation at each end, and up to 4096 tones and cycles.
    pub fn new(sounder: Sounder, model: TaylorModel) -> Result<Self> {
        let modes = Modes::new(sounder, None)?;
        if modes.signal.gains() > 1 {
            return Err(Error::Unavailable {
                name: "the Taylor model of a source",
                cases: "arrays of one polarisation",
            });
        }
        Ok(Self { modes, model })
    }

    /// So many `sources`, up to 64 and the strongest first, from one or more `snapshots`, each as
    /// for [`Sage::estimate_paths`](crate::paths::Sage::estimate_paths). A spread has a relative
    /// error of 1/√(2 snapshots) or more. [`DistributedSage`] has an example.
    pub fn estimate_sources(
        &self,
        snapshots: &[MatrixBatch],
        sources: usize,
    ) -> Result<Vec<DistributedSource>> {
        self.sources_in_entries(
            &layout::entries_of_each(&self.modes.signal.sounder, snapshots)?,
            sources,
        )
    }

    /// [`estimate_sources`](Self::estimate_sources) from the entries of one snapshot after another,
    /// of which only the number is checked.
    #[deprecated(note = "use `estimate_sources`, which checks the shape of the data")]
    pub fn estimate(
        &self,
        snapshots: &[Complex64],
        sources: usize,
    ) -> Result<Vec<DistributedSource>> {
        self.sources_in_entries(&layout::split(&self.modes.signal.sounder, snapshots)?, sources)
    }

    fn sources_in_entries(
        &self,
        snapshots: &[&[Complex64]],
        sources: usize,
    ) -> Result<Vec<DistributedSource>> {
        let (modes, mut rest, cleaning) = self.modes.read(snapshots, 1)?;
        // Each source takes γ and its ψ from a snapshot, and one value must be left for the noise.
        let room = (rest.length() - 1) / (1 + modes.signal.free.len());
        check::at_least("sources", sources, 1)?;
        check::at_most(
            "the number of sources, for this sounder,",
            sources,
            room.min(MOST_SOURCES),
        )?;

        let mut found = Vec::new();
        while found.len() < sources {
            found.push(Source::strongest(&modes, &rest));
            let is_last = found.len() == sources;
            let sweeps = if is_last { FINAL_SWEEPS } else { EARLY_SWEEPS };
            let at_rest = self.sweep(&modes, &mut rest, &mut found, sweeps)?;
            if is_last && !at_rest {
                return Err(Error::NoConvergence { name: "SAGE for distributed sources" });
            }
        }

        let mut results = Vec::new();
        for (source, noise) in found.iter().zip(noise_in_weights(&rest, &found)?) {
            results.push(self.result(source, &noise, cleaning.rms));
        }
        results.sort_by(|a, b| b.power.total_cmp(&a.power));
        Ok(results)
    }

    /// Fits each of the `sources` in turn, the newest first, up to so many times. Says whether they came to rest.
    fn sweep(
        &self,
        modes: &Modes,
        rest: &mut Stack,
        sources: &mut [Source],
        sweeps: usize,
    ) -> Result<bool> {
        for _ in 0..sweeps {
            let mut moved: f64 = 0.0;
            for source in sources.iter_mut().rev() {
                moved = moved.max(source.refit(self.model, modes, rest)?);
            }
            if moved <= AT_REST {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One snapshot's part in σ² E|γ|², from its `gain` γ and its `slope` ψ.
    fn squared_spread(&self, gain: Complex64, slope: Complex64) -> f64 {
        match self.model {
            TaylorModel::Derivative => slope.norm_sqr(),
            TaylorModel::ComplexAngle => 2.0 * (slope * Complex64::cis(-gain.arg())).im.powi(2),
        }
    }

    /// For a `source` with this much `noise` in each of its weights, in data that were divided by `rms`.
    fn result(&self, source: &Source, noise: &[f64], rms: f64) -> DistributedSource {
        let Expansion { nominal, units, columns } = &source.expansion;
        let weights = &source.waves.weights;
        let count = weights.ncols() as f64;
        let power_of = |row: usize| weights.row(row).squared_norm_l2() / count - noise[row];
        let gain_power = power_of(0).max(f64::MIN_POSITIVE);

        let mut dispersion = Dispersion::default();
        let mut offsets = vec![[Complex64::ZERO; _]; weights.ncols()];
        let mut slope_energy = 0.0;
        for (row, (&parameter, unit)) in (1..).zip(self.modes.signal.free.iter().zip(units)) {
            let dimension = parameter.dimension();
            let mut sum = 0.0;
            for (k, offsets) in offsets.iter_mut().enumerate() {
                let gain = weights[(0, k)];
                let slope = weights[(row, k)];
                sum += self.squared_spread(gain, slope);
                offsets[dimension as usize] =
                    unit * slope * gain.conj() / gain.norm_sqr().max(TINY_SQUARED);
            }
            let spread = unit * ((sum / count - noise[row]).max(0.0) / gain_power).sqrt();
            let centre = if parameter.is_azimuth() {
                wrap_angle(nominal[parameter])
            } else {
                nominal[parameter]
            };
            dispersion = dispersion.with(dimension, centre, spread);
            slope_energy += power_of(row).max(0.0) * columns.col(row).squared_norm_l2();
        }
        let power = gain_power + slope_energy / columns.col(0).squared_norm_l2();
        let gains = weights.row(0).iter().map(|gain| gain * rms).collect();
        DistributedSource { dispersion, power: power * rms.powi(2), gains, offsets }
    }
}

struct Source {
    expansion: Expansion,
    waves: Waves,
}

impl Source {
    /// At the peak of what the `rest` holds, and as yet without any signal.
    fn strongest(modes: &Modes, rest: &Stack) -> Self {
        let peak = modes.strongest(|mode, beams| covariance_within(rest, mode, beams));
        let waves = Waves { weights: Mat::new(), signals: Mat::zeros(rest.length(), rest.count()) };
        Self { expansion: Expansion::new(modes, peak.ray), waves }
    }

    /// Fits it anew to the `rest` and its own signal. Returns how far its nominal values move, or its signal changes.
    fn refit(&mut self, model: TaylorModel, modes: &Modes, rest: &mut Stack) -> Result<f64> {
        let mut data = rest.matrix_mut();
        data += &self.waves.signals;
        let waves = self.expansion.fit(model, data.as_ref())?;
        data -= &waves.signals;

        let change =
            (&waves.signals - &self.waves.signals).norm_l2() / waves.signals.norm_l2().max(TINY);
        let mut moved = change / rest.count() as f64;
        let mut nominal = self.expansion.nominal;
        let gains = waves.weights.row(0);
        for (row, (&parameter, unit)) in
            (1..).zip(modes.signal.free.iter().zip(&self.expansion.units))
        {
            // The real part of ψ that follows γ is an error of the nominal value.
            let regression = (waves.weights.row(row) * gains.adjoint()).re
                / gains.squared_norm_l2().max(TINY_SQUARED);
            let shift = regression.clamp(-LONGEST_MOVE, LONGEST_MOVE);
            nominal[parameter] += unit * shift;
            moved = moved.max(shift.abs());
        }
        *self = Self { expansion: Expansion::new(modes, modes.signal.fold(nominal)), waves };
        Ok(moved)
    }
}

/// The variance that white noise like the `rest` gives γ and each ψ, for each of the `sources`.
fn noise_in_weights(rest: &Stack, sources: &[Source]) -> Result<Vec<Vec<f64>>> {
    let each = sources[0].expansion.columns.ncols();
    let all = Mat::from_fn(rest.length(), sources.len() * each, |i, k| {
        sources[k / each].expansion.columns[(i, k % each)]
    });
    let freedom = rest.count() as f64 * (rest.length() - all.ncols()) as f64;
    let noise = rest.matrix().squared_norm_l2() / freedom;
    let inverse = gram_inverse(all.as_ref())?;
    let variances = Vec::from_iter((0..all.ncols()).map(|k| noise * inverse[(k, k)].re));
    Ok(variances.chunks(each).map(<[f64]>::to_vec).collect())
}

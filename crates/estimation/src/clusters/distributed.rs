//! Slightly distributed sources, by first-order Taylor expansion.

use fadekit_core_math::faer::linalg::solvers::{DenseSolveCore, Solve};
use fadekit_core_math::faer::{MatMut, Side};
use fadekit_core_math::linalg::product;
use fadekit_core_math::{
    Complex64, Error, Mat, MatRef, MatrixBatch, Result, check, parallel, wrap_angle,
};
use fadekit_mimo_models::{Dimension, Dispersion, Sounder};

use crate::sounding::layout;
use crate::sounding::modes::{Modes, covariance_within, signals};
use crate::sounding::signal::Parameters;
use crate::sounding::stack::Stack;

const SWEEPS: usize = 200;
/// In resolutions: a move of a nominal value that ends the sweeps, and the largest complex offset.
const AT_REST: f64 = 1e-4;
const REACH: f64 = 2.0;

/// How the many waves of a slightly distributed source add up in one snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum TaylorModel {
    /// Model I: γ c(θ) + ψ c′(θ), the generalised array manifold of Asztély and Ottersten. σ² = E|ψ|²/E|γ|².
    Derivative,
    /// Model II: γ c(θ + jΔ), one wave from a complex angle, continued through the phase of each entry. σ² = 2 E|γΔ|²/E|γ|².
    ComplexAngle,
}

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
    /// ψ/γ, or the complex offset from the nominal value, in each of them and each of [`Dimension::ALL`].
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

/// A source's signal, and its derivative by each free parameter in resolutions, with the part along the signal taken out.
struct Expansion {
    nominal: Parameters,
    units: Vec<f64>,
    columns: Mat<Complex64>,
}

fn gram_inverse(columns: MatRef<'_, Complex64>) -> Result<Mat<Complex64>> {
    let gram = product(columns.adjoint(), columns);
    let loaded =
        &gram + 1e-12 * gram.norm_max() * Mat::<Complex64>::identity(gram.nrows(), gram.nrows());
    Ok(loaded
        .llt(Side::Lower)
        .map_err(|_| Error::Singular { name: "the sources' expansion" })?
        .inverse())
}

impl Expansion {
    fn new(modes: &Modes, nominal: Parameters) -> Self {
        const NUDGE: f64 = 1e-4;
        let (units, mut rays) = (modes.signal.resolutions(&modes.tones, &nominal), vec![nominal]);
        for (&k, unit) in modes.signal.free.iter().zip(&units) {
            rays.extend([NUDGE, -NUDGE].map(|nudge| {
                std::array::from_fn(|i| nominal[i] + f64::from(i == k) * nudge * unit)
            }));
        }
        let all = signals(
            [0, 1, 2, 3].map(|mode| modes.factors(mode, &rays, 0)).each_ref().map(Mat::as_ref),
        );
        let (signal, mut columns) = (all.subcols(0, 1), all.subcols(0, 1 + units.len()).to_owned());
        for k in 1..=units.len() {
            let slope = (all.subcols(2 * k - 1, 1) - all.subcols(2 * k, 1)) / (2.0 * NUDGE);
            let along = product(signal.adjoint(), slope.as_ref()) / signal.squared_norm_l2();
            columns.subcols_mut(k, 1).copy_from(slope - product(signal, along.as_ref()));
        }
        Self { nominal, units, columns }
    }

    /// γ and each ψ, with a column for each snapshot of `data`; and the signals that they stand for.
    fn fit(
        &self,
        model: TaylorModel,
        data: MatRef<'_, Complex64>,
    ) -> Result<(Mat<Complex64>, Mat<Complex64>)> {
        let columns = self.columns.as_ref();
        let mut weights =
            product(gram_inverse(columns)?.as_ref(), product(columns.adjoint(), data).as_ref());
        let mut signals = product(columns, weights.as_ref());
        if model == TaylorModel::ComplexAngle {
            let floor = 1e-6 * columns.col(0).squared_norm_l2() / columns.nrows() as f64;
            let rates = Mat::from_fn(columns.nrows(), self.units.len(), |i, k| {
                Complex64::I
                    * ((columns[(i, k + 1)] * columns[(i, 0)].conj()).im
                        / (columns[(i, 0)].norm_sqr() + floor))
                        .clamp(-10.0, 10.0)
            });
            let fits = parallel::map(data.ncols(), |k| {
                self.complex_wave(&rates, weights.subcols(k, 1).to_owned(), data.subcols(k, 1))
            });
            for (k, (own, signal)) in
                fits.into_iter().enumerate().filter_map(|(k, fit)| Some((k, fit?)))
            {
                weights.subcols_mut(k, 1).copy_from(own);
                signals.subcols_mut(k, 1).copy_from(signal);
            }
        }
        Ok((weights, signals))
    }

    /// Gauss–Newton steps on γ c exp(Σ z r), from the linear fit. There is none in a fade so deep that z is out of reach.
    fn complex_wave(
        &self,
        rates: &Mat<Complex64>,
        linear: Mat<Complex64>,
        snapshot: MatRef<'_, Complex64>,
    ) -> Option<(Mat<Complex64>, Mat<Complex64>)> {
        let (count, mut gain) = (rates.ncols(), linear[(0, 0)]);
        let mut offsets = Mat::from_fn(count, 1, |k, _| linear[(k + 1, 0)] / gain);
        for _ in 0..30 {
            if offsets.norm_l2().is_nan() || offsets.norm_l2() > REACH {
                return None;
            }
            let exponents = product(rates.as_ref(), offsets.as_ref());
            let wave = Mat::from_fn(rates.nrows(), 1, |i, _| {
                self.columns[(i, 0)] * exponents[(i, 0)].exp()
            });
            let jacobian = Mat::from_fn(rates.nrows(), count + 1, |i, k| {
                wave[(i, 0)] * if k == 0 { Complex64::ONE } else { rates[(i, k - 1)] }
            });
            let next = product(jacobian.adjoint(), jacobian.as_ref())
                .llt(Side::Lower)
                .ok()?
                .solve(product(jacobian.adjoint(), snapshot));
            gain = next[(0, 0)];
            let step = Mat::from_fn(count, 1, |k, _| next[(k + 1, 0)] / gain);
            offsets += &step;
            if step.norm_l2() < 1e-7 {
                // γ is the part along the nominal signal, as in the linear model.
                let signal = product(jacobian.as_ref(), next.as_ref());
                let gain = self.columns.col(0).adjoint() * signal.col(0)
                    / self.columns.col(0).squared_norm_l2();
                return Some((
                    Mat::from_fn(count + 1, 1, |k, _| {
                        if k == 0 { gain } else { gain * offsets[(k - 1, 0)] }
                    }),
                    signal,
                ));
            }
        }
        None
    }
}

struct Source {
    expansion: Expansion,
    weights: Mat<Complex64>,
    signals: Mat<Complex64>,
}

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
        let (each, count) = (1 + modes.signal.free.len(), rest.count() as f64);
        check::at_least("sources", sources, 1)?;
        check::at_most(
            "the number of sources, for this sounder,",
            sources,
            ((rest.length() - 1) / each).min(64),
        )?;
        let mut found = Vec::<Source>::new();
        for _ in 0..sources {
            let expansion = Expansion::new(
                &modes,
                modes.strongest(|mode, beams| covariance_within(&rest, mode, beams)).0,
            );
            found.push(Source {
                expansion,
                weights: Mat::new(),
                signals: Mat::zeros(rest.length(), rest.count()),
            });
            let mut sweeps = 0;
            while found.iter_mut().rev().try_fold(0.0, |most: f64, source| {
                Ok(most.max(self.step(&modes, &mut rest, source)?))
            })? > AT_REST
            {
                sweeps += 1;
                if sweeps == SWEEPS && found.len() == sources {
                    return Err(Error::NoConvergence { name: "SAGE for distributed sources" });
                } else if sweeps == 10 && found.len() < sources {
                    break;
                }
            }
        }
        let noise =
            rest.matrix().squared_norm_l2() / (count * (rest.length() - sources * each) as f64);
        let all = Mat::from_fn(rest.length(), sources * each, |i, k| {
            found[k / each].expansion.columns[(i, k % each)]
        });
        let inverse = gram_inverse(all.as_ref())?;
        let result = |(index, Source { expansion, weights, .. }): (usize, &Source)| {
            let floor = |k: usize| noise * inverse[(index * each + k, index * each + k)].re;
            let (gains, power) = (
                weights.row(0),
                (weights.row(0).squared_norm_l2() / count - floor(0)).max(f64::MIN_POSITIVE),
            );
            let (mut dispersion, mut offsets) =
                (Dispersion::default(), vec![[Complex64::ZERO; 6]; weights.ncols()]);
            for (place, (&k, unit)) in (1..).zip(modes.signal.free.iter().zip(&expansion.units)) {
                let pairs = || gains.iter().zip(weights.row(place).iter());
                let square = |(gain, slope): (&Complex64, &Complex64)| match self.model {
                    TaylorModel::Derivative => slope.norm_sqr(),
                    TaylorModel::ComplexAngle => {
                        2.0 * (slope * Complex64::cis(-gain.arg())).im.powi(2)
                    }
                };
                let spread = unit
                    * ((pairs().map(square).sum::<f64>() / count - floor(place)).max(0.0) / power)
                        .sqrt();
                let (a, nominal) = (Dimension::ALL[k], expansion.nominal[k]);
                dispersion = dispersion.with(
                    a,
                    if a.is_azimuth() { wrap_angle(nominal) } else { nominal },
                    spread,
                );
                offsets.iter_mut().zip(pairs()).for_each(|(offsets, (gain, slope))| {
                    offsets[k] = unit * slope * gain.conj() / gain.norm_sqr().max(1e-200)
                });
            }
            let energy = |k: usize| expansion.columns.col(k).squared_norm_l2();
            let slope = |k: usize| {
                (weights.row(k).squared_norm_l2() / count - floor(k)).max(0.0) * energy(k)
            };
            let total = power + (1..each).map(slope).sum::<f64>() / energy(0);
            let gains = gains.iter().map(|gain| gain * cleaning.rms).collect();
            DistributedSource { dispersion, power: total * cleaning.rms.powi(2), gains, offsets }
        };
        let mut sources = Vec::from_iter(found.iter().enumerate().map(result));
        sources.sort_by(|a, b| b.power.total_cmp(&a.power));
        Ok(sources)
    }

    /// Fits a `source` anew to the `rest` and its own signal. Returns how far its nominal values move, or its weights change.
    fn step(&self, modes: &Modes, rest: &mut Stack, source: &mut Source) -> Result<f64> {
        let (length, count) = (rest.length(), rest.count());
        let mut data = MatMut::from_column_major_slice_mut(&mut rest.values, length, count);
        data += &source.signals;
        let (weights, signals) = source.expansion.fit(self.model, data.as_ref())?;
        data -= &signals;
        let (gains, mut nominal) = (weights.row(0), source.expansion.nominal);
        let mut moved =
            (&signals - &source.signals).norm_l2() / signals.norm_l2().max(1e-100) / count as f64;
        for (place, (&k, unit)) in (1..).zip(modes.signal.free.iter().zip(&source.expansion.units))
        {
            let shift = ((weights.row(place) * gains.adjoint()).re
                / gains.squared_norm_l2().max(1e-200))
            .clamp(-1.0, 1.0);
            (nominal[k], moved) = (nominal[k] + unit * shift, moved.max(shift.abs()));
        }
        *source = Source {
            expansion: Expansion::new(modes, modes.signal.fold(nominal)),
            weights,
            signals,
        };
        Ok(moved)
    }
}

//! Least squares in the gains, for paths whose other parameters are given.
//!
//! The data Y are Σ α b cᵀ plus noise, with a spatial column b and a spectral one c for each path.
//! The inner product of two paths is (bᴴb′)(cᴴc′), and the data enter only as Y c*. So a trial
//! passes over the data once, to match them to its delays, and the residual is formed at the end.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::faer::{Accum, Par, Side};
use fadekit_core_math::linalg::{inner_product, product};
use fadekit_core_math::{Complex64, Mat, MatRef};

use super::normal::Normal;
use super::parameters::{Parameters, PerEnd};
use super::signal::Signal;
use super::subspace::orthonormal;
use super::tones::Tones;

/// With less of the energy than this in each entry of the residual, its cost is lost as a difference.
const ROUNDED: f64 = 1e-10;
/// This share of the largest entry of the gains' Gram matrix, just above its rounding, is added to
/// the diagonal. Paths that coincide, or that an antenna cannot see, are then not singular.
const LOADING: f64 = 1e-14;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub signal: &'a Signal,
    pub tones: &'a Tones,
    /// Whitened as the tones are.
    pub data: MatRef<'a, Complex64>,
}

/// Paths in the course of their refinement.
pub(crate) struct Trial {
    pub paths: Vec<Parameters>,
    /// Those of one path after those of another.
    pub gains: Vec<Complex64>,
    /// The energy of the residual, and that of the data.
    pub cost: f64,
    pub(super) energy: f64,
    /// Of the two arrays to each path.
    pub(super) responses: Vec<PerEnd<Mat<Complex64>>>,
    /// b, with a column for each gain; and Σ α b, with one for each path.
    pub(super) spatial: Mat<Complex64>,
    pub(super) weighted: Mat<Complex64>,
    /// c for each path, and then its derivative by the delay for each.
    spectral: Mat<Complex64>,
    /// The Gram matrix of those columns, and the residual matched to them.
    pub(super) spectral_gram: Mat<Complex64>,
    pub(super) matched: Mat<Complex64>,
}

/// Paths with their residual.
#[derive(Clone)]
pub(crate) struct Fit {
    pub paths: Vec<Parameters>,
    pub gains: Vec<Complex64>,
    pub residual: Mat<Complex64>,
    pub cost: f64,
    signatures: Vec<Signature>,
    /// If a refinement came to rest here.
    pub normal: Option<Normal>,
}

/// A path's two columns, at unit length.
#[derive(Clone)]
struct Signature {
    spatial: Vec<Complex64>,
    spectral: Vec<Complex64>,
}

/// Σ |α|².
pub(crate) fn gain_power(gains: &[Complex64]) -> f64 {
    gains.iter().map(Complex64::norm_sqr).sum()
}

fn delays(paths: &[Parameters]) -> Vec<f64> {
    paths.iter().map(|path| path.delay).collect()
}

/// Takes a bᵀ from the `target`.
fn subtract_product(target: &mut Mat<Complex64>, a: &Mat<Complex64>, b: MatRef<'_, Complex64>) {
    matmul(target.as_mut(), Accum::Add, a, b.transpose(), -Complex64::ONE, Par::Seq);
}

/// Re⟨S, X⟩ for the signal S of paths with these `weighted` columns, from X `matched` to them.
fn projection(weighted: &Mat<Complex64>, matched: &Mat<Complex64>) -> f64 {
    (0..weighted.ncols())
        .map(|k| inner_product(weighted.col_as_slice(k), matched.col_as_slice(k)).re)
        .sum()
}

impl Trial {
    fn subtract_from(&self, data: &mut Mat<Complex64>) {
        subtract_product(data, &self.weighted, self.spectral.subcols(0, self.paths.len()));
    }

    /// The sum of the energies of each path alone.
    pub(super) fn energy_apart(&self) -> f64 {
        let energy = |k| self.weighted.col(k).squared_norm_l2() * self.spectral_gram[(k, k)].re;
        (0..self.paths.len()).map(energy).sum()
    }

    fn signature(&self, path: usize) -> Signature {
        let unit = |columns: &Mat<Complex64>| {
            let scale = columns.col(path).squared_norm_l2().sqrt().recip();
            columns.col_as_slice(path).iter().map(|z| z * scale).collect()
        };
        Signature { spatial: unit(&self.weighted), spectral: unit(&self.spectral) }
    }
}

impl Fit {
    /// With further paths, that were fitted to this fit's residual.
    pub fn joined(mut self, other: Trial) -> Self {
        other.subtract_from(&mut self.residual);
        self.signatures.extend((0..other.paths.len()).map(|path| other.signature(path)));
        self.paths.extend(other.paths);
        self.gains.extend(other.gains);
        Self { cost: other.cost, normal: None, ..self }
    }

    /// The largest modulus of the correlation between the single path of `other` and one of these.
    pub fn overlap(&self, other: &Trial) -> f64 {
        let other = other.signature(0);
        let squared = |own: &Signature| {
            (inner_product(&own.spatial, &other.spatial)
                * inner_product(&own.spectral, &other.spectral))
            .norm_sqr()
        };
        self.signatures.iter().map(squared).fold(0.0, f64::max).sqrt()
    }

    /// Whether a joint refinement came to rest here, or there is nothing to refine.
    pub fn is_at_rest(&self) -> bool {
        self.normal.is_some() || self.paths.is_empty()
    }
}

impl<'a> Problem<'a> {
    /// The same model for other `data`.
    pub fn on(self, data: &'a Mat<Complex64>) -> Self {
        Self { data: data.as_ref(), ..self }
    }

    pub fn energy(&self) -> f64 {
        self.data.squared_norm_l2()
    }

    /// The number of complex values in the data.
    pub fn values(&self) -> f64 {
        (self.data.nrows() * self.data.ncols()) as f64
    }

    /// The complex degrees of freedom that so many `paths` leave.
    pub fn freedom(&self, paths: usize) -> f64 {
        self.values() - (paths * self.signal.unknowns()) as f64 / 2.0
    }

    /// The power of the noise in one entry, if that is all that a `fit` leaves.
    pub fn noise_power(&self, fit: &Fit) -> f64 {
        fit.cost / self.freedom(fit.paths.len())
    }

    /// Among the `gains` of all paths, those of this one.
    pub fn gains_of<'g>(&self, gains: &'g [Complex64], path: usize) -> &'g [Complex64] {
        let each = self.signal.gains();
        &gains[path * each..][..each]
    }

    /// The paths with these `gains`, or else with the best ones.
    pub fn evaluate(&self, paths: Vec<Parameters>, gains: Option<Vec<Complex64>>) -> Fit {
        self.finish(self.trial(paths, gains, self.energy()), None)
    }

    /// A fit whose residual is the data less all paths of this `fit` but one.
    pub fn all_but(&self, fit: &Fit, path: usize) -> Fit {
        // With opposite gains, taking the path out of the residual puts it back.
        let opposite = self.gains_of(&fit.gains, path).iter().map(|gain| -gain).collect();
        self.on(&fit.residual).evaluate(vec![fit.paths[path]], Some(opposite))
    }

    /// Forms the residual of a `trial`.
    pub(super) fn finish(&self, trial: Trial, normal: Option<Normal>) -> Fit {
        let empty = Fit {
            paths: Vec::new(),
            gains: Vec::new(),
            residual: self.data.to_owned(),
            cost: 0.0,
            signatures: Vec::new(),
            normal: None,
        };
        Fit { normal, ..empty.joined(trial) }
    }

    /// As [`evaluate`](Self::evaluate), but without the residual, for data of this `energy`.
    pub fn trial(
        &self,
        paths: Vec<Parameters>,
        gains: Option<Vec<Complex64>>,
        energy: f64,
    ) -> Trial {
        let spectral = self.tones.columns_and_slopes(&delays(&paths));
        let spectral_gram = product(spectral.adjoint(), spectral.as_ref());
        let mut matched = product(self.data, spectral.conjugate());
        let responses = Vec::from_iter(paths.iter().map(|path| self.signal.at_ends(path)));
        let spatial = self.spatial_columns(&paths, &responses);
        let gains = gains.unwrap_or_else(|| self.best_gains(&spatial, &spectral_gram, &matched));
        let weighted = self.weighted_columns(&spatial, &gains);

        // ‖Y − S‖² = ‖Y‖² − ⟨S, Y⟩ − ⟨S, Y − S⟩, for the paths' signal S.
        let on_data = projection(&weighted, &matched);
        subtract_product(&mut matched, &weighted, spectral_gram.subcols(0, paths.len()));
        let cost = energy - on_data - projection(&weighted, &matched);

        let mut trial = Trial {
            paths,
            gains,
            cost,
            energy,
            responses,
            spatial,
            weighted,
            spectral,
            spectral_gram,
            matched,
        };
        if cost < ROUNDED * energy.max(trial.energy_apart()) * self.values() {
            let mut residual = self.data.to_owned();
            trial.subtract_from(&mut residual);
            trial.cost = residual.squared_norm_l2();
            trial.matched = product(residual.as_ref(), trial.spectral.conjugate());
        }
        trial
    }

    /// b for each gain of each of the `paths`.
    fn spatial_columns(
        &self,
        paths: &[Parameters],
        responses: &[PerEnd<Mat<Complex64>>],
    ) -> Mat<Complex64> {
        let each = self.signal.gains();
        let mut spatial = Mat::zeros(self.data.nrows(), paths.len() * each);
        for (k, (path, responses)) in paths.iter().zip(responses).enumerate() {
            for gain in 0..each {
                let column = spatial.col_as_slice_mut(k * each + gain);
                self.signal.add_column(responses.as_ref(), path, gain, Complex64::ONE, column);
            }
        }
        spatial
    }

    /// Σ α b for each path.
    fn weighted_columns(&self, spatial: &Mat<Complex64>, gains: &[Complex64]) -> Mat<Complex64> {
        let each = self.signal.gains();
        let mut weighted = Mat::<Complex64>::zeros(spatial.nrows(), spatial.ncols() / each);
        for (k, gain) in gains.iter().enumerate() {
            let sums = weighted.col_as_slice_mut(k / each);
            sums.iter_mut().zip(spatial.col_as_slice(k)).for_each(|(sum, b)| *sum += gain * b);
        }
        weighted
    }

    /// Solves the gains' normal equations; zeros if the antennas see none of the paths.
    fn best_gains(
        &self,
        spatial: &Mat<Complex64>,
        spectral_gram: &Mat<Complex64>,
        matched: &Mat<Complex64>,
    ) -> Vec<Complex64> {
        let each = self.signal.gains();
        let count = spatial.ncols();
        let spatial_gram = product(spatial.adjoint(), spatial.as_ref());
        let mut gram = Mat::from_fn(count, count, |i, k| {
            spatial_gram[(i, k)] * spectral_gram[(i / each, k / each)]
        });
        let loading = LOADING * gram.norm_max();
        (0..count).for_each(|k| gram[(k, k)] += loading);
        let correlations = Mat::from_fn(count, 1, |k, _| {
            inner_product(spatial.col_as_slice(k), matched.col_as_slice(k / each))
        });
        if count == 1 && loading > 0.0 {
            return vec![correlations[(0, 0)] / gram[(0, 0)].re];
        }
        match gram.llt(Side::Lower) {
            Ok(factor) => factor.solve(correlations).col_as_slice(0).to_vec(),
            Err(_) => vec![Complex64::ZERO; count],
        }
    }

    /// The energy that each of these `paths` would take alone, with its best gains.
    pub fn explained(&self, paths: &[Parameters]) -> Vec<f64> {
        let spectral = self.tones.columns(&delays(paths));
        let matched = product(self.data, spectral.conjugate());
        let of_path = |(k, path): (usize, &Parameters)| {
            let spatial = self.spatial_columns(&[*path], &[self.signal.at_ends(path)]);
            let orthogonal = if spatial.ncols() == 1 { spatial } else { orthonormal(spatial) };
            let taken = (0..orthogonal.ncols()).map(|gain| {
                let b = orthogonal.col_as_slice(gain);
                inner_product(b, matched.col_as_slice(k)).norm_sqr()
                    / inner_product(b, b).re.max(f64::MIN_POSITIVE)
            });
            let c = spectral.col_as_slice(k);
            taken.sum::<f64>() / inner_product(c, c).re
        };
        paths.iter().enumerate().map(of_path).collect()
    }

    /// Half a resolution cell in the two periodic parameters, delay and Doppler shift; infinite in the rest.
    pub fn half_cell(&self) -> Parameters {
        let timing = self.signal.sounder.timing();
        Parameters {
            delay: 0.5 / self.tones.band(),
            doppler: 0.5 / (timing.cycles as f64 * timing.cycle),
            ..Parameters::from_fn(|_| f64::INFINITY)
        }
    }

    /// Whether a `path` lies in the range that is searched.
    pub fn searches(&self, path: &Parameters) -> bool {
        let (first, last) = self.tones.delay_range();
        (first..=last).contains(&path.delay)
            && (path.doppler * self.signal.sounder.timing().cycle).abs() <= 0.5
    }
}

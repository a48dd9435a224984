//! Least squares in the gains, for paths whose other parameters are given.
//!
//! Where the narrowband form holds, the data Y are Σ α b cᵀ plus noise, with a spatial column b and
//! a spectral one c for each path. The inner product of two paths is (bᴴb′)(cᴴc′), and the data enter
//! only as Y c*. So a trial passes over the data once, to match them to its delays, and the residual
//! is formed at the end. Other signals get their inner products from `unfactored`.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::linalg::solvers::Solve;
use fadekit_core_math::faer::{Accum, Par, Side};
use fadekit_core_math::linalg::{inner_product, product};
use fadekit_core_math::{Complex64, Mat, MatRef};

use super::fit::{Fit, Wave};
use super::form::Feature;
use super::parameters::{Parameters, PerEnd};
use super::signal::Signal;
use super::subspace::{self, orthonormal};
use super::tones::Tones;
use super::unfactored::{self, Column, Products};
use super::whitening::Whitening;

/// With less of the energy than this in each entry of the residual, its cost is lost as a difference.
const ROUNDED: f64 = 1e-10;
/// This share of the largest entry of the gains' Gram matrix, just above its rounding, is added to
/// the diagonal. Paths that coincide, or that an antenna cannot see, are then not singular.
const LOADING: f64 = 1e-14;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub signal: &'a Signal,
    pub tones: &'a Tones,
    pub whitening: Option<&'a Whitening>,
    /// Whitened, if there is a whitening.
    pub data: MatRef<'a, Complex64>,
    /// Whether they are known to hold more than paths and noise.
    pub is_diffuse: bool,
}

/// Paths in the course of their refinement.
pub(crate) struct Trial {
    pub paths: Vec<Parameters>,
    /// Those of one path after those of another.
    pub gains: Vec<Complex64>,
    /// The energy of the residual, and that of the data.
    pub cost: f64,
    pub(super) energy: f64,
    /// Of each path alone.
    energies: Vec<f64>,
    /// Of the two arrays to each path.
    pub(super) responses: Vec<PerEnd<Mat<Complex64>>>,
    /// b, with a column for each gain; and Σ α b, with one for each path.
    pub(super) spatial: Mat<Complex64>,
    pub(super) weighted: Mat<Complex64>,
    /// If the signals factor.
    pub(super) spectral: Option<Spectral>,
}

pub(super) struct Spectral {
    /// c for each path, and then its derivative by the delay for each.
    columns: Mat<Complex64>,
    /// The Gram matrix of those columns, and the residual matched to them.
    pub gram: Mat<Complex64>,
    pub matched: Mat<Complex64>,
}

/// Σ |α|².
pub(crate) fn gain_power(gains: &[Complex64]) -> f64 {
    gains.iter().map(Complex64::norm_sqr).sum()
}

fn delays(paths: &[Parameters]) -> Vec<f64> {
    paths.iter().map(|path| path.delay).collect()
}

/// Adds a bᵀ times a `factor` to the `target`.
fn add_product(
    target: &mut Mat<Complex64>,
    factor: f64,
    a: &Mat<Complex64>,
    b: MatRef<'_, Complex64>,
) {
    matmul(target.as_mut(), Accum::Add, a, b.transpose(), factor.into(), Par::Seq);
}

/// Solves the gains' normal equations; zeros if the antennas see none of the paths.
fn best_gains(products: &Products) -> Vec<Complex64> {
    let count = products.correlations.len();
    let mut gram = products.gram.clone();
    let loading = LOADING * (0..count).map(|k| gram[(k, k)].re).fold(0.0, f64::max);
    (0..count).for_each(|k| gram[(k, k)] += loading);
    if count == 1 && loading > 0.0 {
        return vec![products.correlations[0] / gram[(0, 0)].re];
    }
    let correlations = MatRef::from_column_major_slice(&products.correlations, count, 1);
    match gram.llt(Side::Lower) {
        Ok(factor) => factor.solve(correlations).col_as_slice(0).to_vec(),
        Err(_) => vec![Complex64::ZERO; count],
    }
}

/// αᴴGα, for the `gains` α and the square part of a `gram` matrix G that begins at the `first` of them.
fn energy_of(gram: &Mat<Complex64>, first: usize, gains: &[Complex64]) -> f64 {
    let term = |(k, gain): (usize, &Complex64)| {
        (inner_product(gains, &gram.col_as_slice(first + k)[first..][..gains.len()]) * gain).re
    };
    gains.iter().enumerate().map(term).sum()
}

impl Trial {
    /// The sum of the energies of each path alone.
    pub(super) fn energy_apart(&self) -> f64 {
        self.energies.iter().sum()
    }
}

impl<'a> Problem<'a> {
    /// For `data` in white noise.
    pub fn new(signal: &'a Signal, tones: &'a Tones, data: &'a Mat<Complex64>) -> Self {
        Self { signal, tones, whitening: None, data: data.as_ref(), is_diffuse: false }
    }

    /// The same model for other `data`.
    pub fn on(self, data: &'a Mat<Complex64>) -> Self {
        Self { data: data.as_ref(), ..self }
    }

    /// Data that are not yet whitened, after any `whitening`.
    pub fn whitened_data(&self, whitening: Option<&Whitening>) -> Mat<Complex64> {
        whitening.map_or_else(|| self.data.to_owned(), |whitening| whitening.whiten(self.data))
    }

    /// Whether each path is one spatial column times one spectral one.
    pub fn is_factored(&self) -> bool {
        !self.signal.form.has(Feature::Squint) && self.whitening.is_none_or(Whitening::is_separable)
    }

    pub fn energy(&self) -> f64 {
        self.data.squared_norm_l2()
    }

    /// The number of complex values in the data; fewer if a whitening leaves them under unit power.
    pub fn values(&self) -> f64 {
        let worth = self.whitening.map_or(1.0, |whitening| whitening.mean_power);
        worth * (self.signal.live_rows() * self.tones.count()) as f64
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

    /// Adds to a `target` the signals of `paths` with these `spatial` columns, and these `spectral`
    /// ones if they factor, times a `factor`.
    pub(super) fn add(
        &self,
        paths: &[Parameters],
        spatial: &Mat<Complex64>,
        spectral: Option<MatRef<'_, Complex64>>,
        factor: f64,
        target: &mut Mat<Complex64>,
    ) {
        match spectral {
            Some(spectral) => add_product(target, factor, spatial, spectral),
            None => unfactored::add(*self, paths, spatial, factor, target),
        }
    }

    pub(super) fn subtract(&self, trial: &Trial, target: &mut Mat<Complex64>) {
        let spectral = trial.spectral.as_ref().map(|own| own.columns.subcols(0, trial.paths.len()));
        self.add(&trial.paths, &trial.weighted, spectral, -1.0, target);
    }

    /// One for each path of a `trial`.
    pub fn waves(&self, trial: &Trial) -> Vec<Wave> {
        let at_mean_delays;
        let spectral = match &trial.spectral {
            Some(spectral) => &spectral.columns,
            None => {
                let delays = trial.paths.iter().map(|path| self.signal.mean_delay(path));
                at_mean_delays = self.tones.columns(&Vec::from_iter(delays));
                &at_mean_delays
            }
        };
        let wave = |(k, &energy): (usize, &f64)| {
            Wave::new(trial.weighted.col_as_slice(k), spectral.col_as_slice(k), energy)
        };
        trial.energies.iter().enumerate().map(wave).collect()
    }

    fn whitened(&self, columns: Mat<Complex64>) -> Mat<Complex64> {
        match self.whitening {
            Some(whitening) => whitening.whiten_columns(columns.as_ref()),
            None => columns,
        }
    }

    /// The paths with these `gains`, or else with the best ones, for data of this `energy`.
    pub fn trial(
        &self,
        paths: Vec<Parameters>,
        gains: Option<Vec<Complex64>>,
        energy: f64,
    ) -> Trial {
        let each = self.signal.gains();
        let responses = Vec::from_iter(paths.iter().map(|path| self.signal.at_ends(path)));
        let spatial = self.spatial_columns(&paths, &responses);
        let mut spectral = self.is_factored().then(|| {
            let columns = self.whitened(self.tones.columns_and_slopes(&delays(&paths)));
            let gram = subspace::gram(columns.as_ref());
            Spectral { matched: product(self.data, columns.conjugate()), gram, columns }
        });
        let products = self.products(&paths, &spatial, spectral.as_ref());
        let gains = gains.unwrap_or_else(|| best_gains(&products));
        let weighted = self.weighted_columns(&spatial, &gains);
        if let Some(Spectral { gram, matched, .. }) = &mut spectral {
            add_product(matched, -1.0, &weighted, gram.subcols(0, paths.len()));
        }

        // ‖Y − S‖² = ‖Y‖² − 2 Re⟨S, Y⟩ + ‖S‖², for the paths' signal S.
        let on_data = inner_product(&gains, &products.correlations).re;
        let cost = energy - 2.0 * on_data + energy_of(&products.gram, 0, &gains);
        let alone = |(k, own): (usize, &[Complex64])| energy_of(&products.gram, k * each, own);
        let energies = gains.chunks(each).enumerate().map(alone).collect();

        let mut trial =
            Trial { paths, gains, cost, energy, energies, responses, spatial, weighted, spectral };
        if cost < ROUNDED * energy.max(trial.energy_apart()) * self.values() {
            let mut residual = self.data.to_owned();
            self.subtract(&trial, &mut residual);
            trial.cost = residual.squared_norm_l2();
            if let Some(Spectral { columns, matched, .. }) = &mut trial.spectral {
                *matched = product(residual.as_ref(), columns.conjugate());
            }
        }
        trial
    }

    /// Of the signals of unit gain, which have these `spatial` columns.
    fn products(
        &self,
        paths: &[Parameters],
        spatial: &Mat<Complex64>,
        spectral: Option<&Spectral>,
    ) -> Products {
        let each = self.signal.gains();
        let count = spatial.ncols();
        let Some(Spectral { gram, matched, .. }) = spectral else {
            let column =
                |k: usize| Column { path: k / each, levels: spatial.col_as_slice(k), slopes: None };
            return unfactored::products(*self, paths, &Vec::from_iter((0..count).map(column)));
        };
        let in_space = subspace::gram(spatial.as_ref());
        let path_of = Vec::from_iter((0..count).map(|k| k / each));
        let correlation =
            |k: usize| inner_product(spatial.col_as_slice(k), matched.col_as_slice(path_of[k]));
        Products {
            gram: Mat::from_fn(count, count, |i, k| {
                in_space[(i, k)] * gram[(path_of[i], path_of[k])]
            }),
            correlations: (0..count).map(correlation).collect(),
        }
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

    /// The energy that each of these `paths` would take alone, with its best gains.
    pub fn explained(&self, paths: &[Parameters]) -> Vec<f64> {
        if !self.is_factored() {
            let energy = self.energy();
            return paths
                .iter()
                .map(|&path| energy - self.trial(vec![path], None, energy).cost)
                .collect();
        }
        let spectral = self.whitened(self.tones.columns(&delays(paths)));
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

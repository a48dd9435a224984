//! The map W under which dense multipath and noise together are white.
//!
//! Their covariance is R_f ⊗ R_tx ⊗ R_rx + σ²I (Richter). In the modes of its three factors that is
//! diagonal, so W is a change of basis along each, and one weight for each entry. Inside, the tones
//! of one row of the data follow one another as a series.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::traits::Conjugate;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::linalg::{Eigenmodes, inner_product};
use fadekit_core_math::{Complex64, Mat, MatRef};

use super::leakage::Leakage;
use super::parameters::{End, PerEnd};
use super::signal::Signal;
use super::tone_modes::ToneModes;
use super::tones::Tones;

/// The noise is kept above this share of the tail's strongest mode, far above that one's rounding.
const LEAST_NOISE: f64 = 1e-10;
/// Its power is corrected up to so many times, until it changes by less than 0.1 dB.
const NOISE_ROUNDS: usize = 8;
const NOISE_TOLERANCE: f64 = 0.02;

pub(crate) struct Whitening {
    tones: ToneModes,
    /// At each end where the tail has a direction.
    modes: PerEnd<Option<Mat<Complex64>>>,
    elements: PerEnd<usize>,
    /// On the amplitude of each mode of the tones. There is a column for each pair of the two ends'
    /// modes, or one for all.
    weights: Mat<f64>,
    /// What follows the weights, with the columns that it is for; those with one share of the tail.
    leakages: Vec<(Leakage, Vec<usize>)>,
    /// Of a whitened path at each searched delay, with the same columns.
    energies: Mat<f64>,
    /// σ².
    pub noise: f64,
    /// The tail's power in its strongest mode.
    pub strongest: f64,
    /// The mean power of a whitened value, where a path meets unit power.
    pub mean_power: f64,
}

/// A `matrix` times each of the vectors that follow one another in `series`.
pub(super) fn multiplied<T: Conjugate<Canonical = Complex64>>(
    matrix: MatRef<'_, T>,
    series: &[Complex64],
) -> Vec<Complex64> {
    let count = series.len() / matrix.ncols();
    let mut products = vec![Complex64::ZERO; matrix.nrows() * count];
    let out = MatMut::from_column_major_slice_mut(&mut products, matrix.nrows(), count);
    let vectors = MatRef::from_column_major_slice(series, matrix.ncols(), count);
    matmul(out, Accum::Replace, matrix, vectors, Complex64::ONE, Par::Seq);
    products
}

/// The rows of `data`, one after another.
pub(crate) fn series_of(data: MatRef<'_, Complex64>) -> Vec<Complex64> {
    let mut series = vec![Complex64::ZERO; data.nrows() * data.ncols()];
    MatMut::from_row_major_slice_mut(&mut series, data.nrows(), data.ncols()).copy_from(data);
    series
}

/// The reverse, for so many `rows`.
fn rows_of(series: &[Complex64], rows: usize) -> Mat<Complex64> {
    MatRef::from_row_major_slice(series, rows, series.len() / rows).to_owned()
}

/// Which way the elements' axes are turned.
#[derive(Clone, Copy)]
enum Turn {
    ToModes,
    ToElements,
}

impl Whitening {
    /// For a tail with these modes over the `tones` and at the `ends`. The power of the `noise` is
    /// brought to its likelihood's maximum for the `residual`, since gaps hide it in a delay profile.
    pub fn new(
        signal: &Signal,
        tones: &Tones,
        tone_modes: ToneModes,
        ends: &PerEnd<Option<Eigenmodes>>,
        noise: f64,
        residual: MatRef<'_, Complex64>,
    ) -> Self {
        let elements = PerEnd::from_fn(|end| signal.elements(end));
        let is_directional = ends.rx.is_some() || ends.tx.is_some();
        let columns = if is_directional { elements.rx * elements.tx } else { 1 };
        let share = |end: End, column: usize| {
            ends[end].as_ref().map_or(1.0, |modes| modes.values()[signal.element_of(end, column)])
        };
        let shares = Vec::from_iter((0..columns).map(|k| share(End::Rx, k) * share(End::Tx, k)));
        let greatest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let strongest = greatest(&tone_modes.levels) * greatest(&shares);
        let mut own = Self {
            tones: tone_modes,
            modes: PerEnd::from_fn(|end| {
                ends[end].as_ref().map(|modes| modes.vectors().to_owned())
            }),
            elements,
            weights: Mat::new(),
            leakages: Vec::new(),
            energies: Mat::new(),
            noise,
            strongest,
            mean_power: 1.0,
        };
        let coordinates = own.tones.analyse(&series_of(residual));
        let coordinates = own.turned(coordinates, residual.nrows(), Turn::ToModes);
        // Gaps among the tones, and dead elements, leave more coordinates than values.
        let filled = (signal.live_rows() * tones.count()) as f64 / coordinates.len() as f64;
        let least = LEAST_NOISE * strongest;
        own.set_noise(tones, &shares, noise.max(least));
        for _ in 0..NOISE_ROUNDS {
            let next = (own.noise * own.excess(coordinates.clone()) / filled).max(least);
            if (next / own.noise - 1.0).abs() < NOISE_TOLERANCE {
                break;
            }
            own.set_noise(tones, &shares, next);
        }

        let (modes, _) = own.weights.shape();
        let inverses = Mat::from_fn(modes, columns, |i, k| own.weights[(i, k)].powi(2));
        own.energies = own.tones.energies(tones, inverses.as_ref());
        let in_noise = own.noise * inverses.sum() / (modes * columns) as f64;
        own.mean_power = in_noise + own.tones.evenness * (1.0 - in_noise);
        own
    }

    /// Works out the weights for this `noise`, with one of the `shares` of the tail in each column.
    fn set_noise(&mut self, tones: &Tones, shares: &[f64], noise: f64) {
        let levels = &self.tones.levels;
        let weight =
            |mode: usize, column: usize| (levels[mode] * shares[column] + noise).sqrt().recip();
        self.noise = noise;
        self.weights = Mat::from_fn(levels.len(), shares.len(), weight);

        let mut columns = Vec::from_iter(0..shares.len());
        columns.sort_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        let leakage = |alike: &[usize]| {
            let weights = self.weights.col_as_slice(alike[0]);
            Some((self.tones.leakage(tones, shares[alike[0]], noise, weights)?, alike.to_vec()))
        };
        self.leakages =
            columns.chunk_by(|&a, &b| shares[a] == shares[b]).filter_map(leakage).collect();
    }

    /// ‖R⁻¹y‖² over tr R⁻¹, for a residual y with these `coordinates`. It is 1 at the likeliest noise.
    fn excess(&self, mut coordinates: Vec<Complex64>) -> f64 {
        self.weigh(&mut coordinates);
        self.remove_leakage(&mut coordinates);
        self.weigh(&mut coordinates);
        let repeats = coordinates.len() / (self.weights.nrows() * self.weights.ncols());
        inner_product(&coordinates, &coordinates).re
            / (repeats as f64 * self.weights.squared_norm_l2())
    }

    /// Whether it does the same to every row, so that a path's two factors stay apart.
    pub fn is_separable(&self) -> bool {
        self.weights.ncols() == 1
    }

    /// So many rows in a row are mixed with each other.
    pub fn mixed_rows(&self) -> usize {
        self.weights.ncols()
    }

    /// The mean over the entries of the logarithm of the covariance's eigenvalues.
    pub fn mean_ln_power(&self) -> f64 {
        let sum: f64 =
            self.weights.col_iter().flat_map(|column| column.iter()).map(|w| w.ln()).sum();
        -2.0 * sum / (self.weights.nrows() * self.weights.ncols()) as f64
    }

    /// Of one `end`, as columns.
    pub fn modes(&self, end: End) -> Option<&Mat<Complex64>> {
        self.modes[end].as_ref()
    }

    /// So many `rows` as `series`, after a `turn` at both ends.
    fn turned(&self, mut series: Vec<Complex64>, rows: usize, turn: Turn) -> Vec<Complex64> {
        if rows == 0 {
            return series;
        }
        let length = series.len() / rows;
        for (end, stride) in [(End::Rx, length), (End::Tx, length * self.elements.rx)] {
            let Some(modes) = &self.modes[end] else { continue };
            let count = self.elements[end];
            let mut turned = vec![Complex64::ZERO; series.len()];
            for (slab, out) in series.chunks(stride * count).zip(turned.chunks_mut(stride * count))
            {
                let slab = MatRef::from_column_major_slice(slab, stride, count);
                let out = MatMut::from_column_major_slice_mut(out, stride, count);
                let (all, one) = (Accum::Replace, Complex64::ONE);
                match turn {
                    Turn::ToModes => matmul(out, all, slab, modes.conjugate(), one, Par::Seq),
                    Turn::ToElements => matmul(out, all, slab, modes.transpose(), one, Par::Seq),
                }
            }
            series = turned;
        }
        series
    }

    fn remove_leakage(&self, coordinates: &mut [Complex64]) {
        let (modes, columns) = self.weights.shape();
        let repeats = coordinates.len() / (modes * columns);
        for (leakage, served) in self.leakages.iter().filter(|_| repeats > 0) {
            for column in served {
                let rest = &mut coordinates[column * modes..];
                leakage.remove(MatMut::from_column_major_slice_with_stride_mut(
                    rest,
                    modes,
                    repeats,
                    modes * columns,
                ));
            }
        }
    }

    fn weigh(&self, coordinates: &mut [Complex64]) {
        for (row, series) in coordinates.chunks_mut(self.weights.nrows()).enumerate() {
            let weights = self.weights.col_as_slice(row % self.weights.ncols());
            series.iter_mut().zip(weights).for_each(|(z, weight)| *z *= weight);
        }
    }

    /// For `series` that are a multiple of the [`mixed_rows`](Self::mixed_rows).
    pub fn whiten_series(&self, series: &[Complex64]) -> Vec<Complex64> {
        let coordinates = self.tones.analyse(series);
        let rows = coordinates.len() / self.weights.nrows();
        let mut coordinates = self.turned(coordinates, rows, Turn::ToModes);
        self.weigh(&mut coordinates);
        self.remove_leakage(&mut coordinates);
        coordinates
    }

    /// W y, for `data` with a column for each tone.
    pub fn whiten(&self, data: MatRef<'_, Complex64>) -> Mat<Complex64> {
        rows_of(&self.whiten_series(&series_of(data)), data.nrows())
    }

    /// The same for `columns` over the tones, if it [is separable](Self::is_separable).
    pub fn whiten_columns(&self, columns: MatRef<'_, Complex64>) -> Mat<Complex64> {
        let series = self.whiten_series(&series_of(columns.transpose()));
        MatRef::from_column_major_slice(&series, self.weights.nrows(), columns.ncols()).to_owned()
    }

    /// Wᴴ of `whitened` data, which is R⁻¹y. Plain paths are matched to that.
    pub fn adjoint(&self, whitened: MatRef<'_, Complex64>) -> Mat<Complex64> {
        let rows = whitened.nrows();
        let mut coordinates = series_of(whitened);
        self.remove_leakage(&mut coordinates);
        self.weigh(&mut coordinates);
        rows_of(&self.tones.synthesise(self.turned(coordinates, rows, Turn::ToElements)), rows)
    }

    /// The energy that a path at each searched delay could take, if its modes had free gains, from
    /// data that have been through the [`adjoint`](Self::adjoint).
    pub fn matched_profile(&self, tones: &Tones, data: MatRef<'_, Complex64>) -> Vec<f64> {
        let rows = data.nrows();
        let in_modes = rows_of(&self.turned(series_of(data), rows, Turn::ToModes), rows);
        let places = Vec::from_iter((0..tones.bins.len()).map(|bin| tones.place_of(bin)));
        let mut profile = vec![0.0; places.len()];
        tones.transform_rows(in_modes.as_ref(), &tones.matched_filter(), |row, bins| {
            let energies = self.energies.col_as_slice(row % self.energies.ncols());
            for ((power, &place), energy) in profile.iter_mut().zip(&places).zip(energies) {
                *power += bins[place].norm_sqr() / energy;
            }
        });
        profile
    }

    /// The energy of a whitened path in this searched `bin`, for each pair of the two ends' modes.
    pub fn energies(&self, bin: usize) -> Mat<f64> {
        let PerEnd { rx, tx } = self.elements;
        Mat::from_fn(rx, tx, |m, n| self.energies[(bin, (n * rx + m) % self.energies.ncols())])
    }

    /// The mean of those.
    pub fn mean_energy(&self, bin: usize) -> f64 {
        self.energies.row(bin).sum() / self.energies.ncols() as f64
    }
}

//! Synthetic measurements, made here from taps and noise.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Draws, MatrixBatch, RandomMatrix, Stream, db_to_power};
use fadekit_estimation::mimo::{Ensemble, Grid, Validation, ValidationOptions, validate};
use fadekit_mimo_models::{Kronecker, exponential_correlation};

pub const SNR: f64 = 100.0;
const TAPS: usize = 8;

/// With a complex correlation of this size at each end.
pub fn kronecker((n_rx, n_tx): (usize, usize), size: f64) -> Kronecker {
    let end = |n, phase| exponential_correlation(n, Complex64::from_polar(size, phase)).unwrap();
    Kronecker::new(end(n_rx, 0.4).as_ref(), end(n_tx, -1.1).as_ref()).unwrap()
}

pub fn draws(model: &dyn RandomMatrix, count: usize, seed: u64) -> MatrixBatch {
    model.draw_batch(Draws::new(count as u64).with_seed(seed)).unwrap()
}

/// Matrix k is the sum of the `sources` that `terms(k)` names, each times its weight.
pub fn mixed<I: Iterator<Item = (usize, Complex64)>>(
    sources: &MatrixBatch,
    count: usize,
    terms: impl Fn(usize) -> I,
) -> MatrixBatch {
    let size = sources.entries().len() / sources.count();
    let mut entries = vec![Complex64::ZERO; count * size];
    for (k, matrix) in entries.chunks_exact_mut(size).enumerate() {
        for (source, weight) in terms(k) {
            for (entry, h) in matrix.iter_mut().zip(&sources.entries()[source * size..]) {
                *entry += weight * h;
            }
        }
    }
    normalised(MatrixBatch::new(sources.shape(), entries).unwrap())
}

pub fn normalised(mut batch: MatrixBatch) -> MatrixBatch {
    batch.normalise().unwrap();
    batch
}

/// Eight decaying taps at each position, 1.48 resolution cells apart, as `tones`.
pub fn wideband(
    model: &dyn RandomMatrix,
    positions: usize,
    tones: usize,
    seed: u64,
) -> MatrixBatch {
    mixed(&draws(model, positions * TAPS, seed), positions * tones, |k| {
        let offset = (k % tones) as f64 / tones as f64 - 0.5;
        (0..TAPS).map(move |tap| {
            let cycles = offset * (0.4 + 1.48 * tap as f64);
            (
                k / tones * TAPS + tap,
                Complex64::from_polar((-(tap as f64) / 6.0).exp(), -TAU * cycles),
            )
        })
    })
}

/// A first-order autoregression, whose neighbours have this `correlation`.
pub fn drifting(
    model: &dyn RandomMatrix,
    count: usize,
    correlation: f64,
    seed: u64,
) -> MatrixBatch {
    let news = draws(model, count, seed);
    let size = news.entries().len() / count;
    let mut entries = news.entries().to_vec();
    for k in size..entries.len() {
        entries[k] =
            correlation * entries[k - size] + (1.0 - correlation.powi(2)).sqrt() * entries[k];
    }
    normalised(MatrixBatch::new(news.shape(), entries).unwrap())
}

/// Each run of so many matrices, `times` over.
pub fn repeated(batch: &MatrixBatch, run: usize, times: usize) -> MatrixBatch {
    let source = |k: usize| k / (run * times) * run + k % run;
    mixed(batch, batch.count() * times, |k| [(source(k), Complex64::ONE)].into_iter())
}

pub fn with_noise(clean: &MatrixBatch, snr_db: f64) -> MatrixBatch {
    let amplitude = (clean.mean_power() / db_to_power(snr_db)).sqrt();
    let mut stream = Stream::new(99, 0);
    let entries = clean.entries().iter().map(|h| h + amplitude * stream.complex_normal());
    MatrixBatch::new(clean.shape(), entries.collect()).unwrap()
}

pub fn grid(times: usize, tones: usize) -> Grid {
    Grid::new(times, tones).unwrap()
}

/// Matrix by matrix, at 20 dB and unit mean power.
pub fn mean_rate(batch: &MatrixBatch) -> f64 {
    let snr = SNR / batch.mean_power();
    let rate = |h| fadekit_info_theory::mutual_information(h, snr).unwrap();
    batch.iter().map(rate).sum::<f64>() / batch.count() as f64
}

pub fn validated(ensemble: &Ensemble, draws: u64) -> Validation {
    let mut options = ValidationOptions::default();
    options.draws = Draws::new(draws);
    validate(ensemble, &options).unwrap()
}

//! The seeds and parameters that the pins were recorded with. None of them may change.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Draws, Mat, Stream};

/// Both halves count, since the generator's key has words of 32 bits.
pub const SEED: u64 = 0x1234_5678_9abc_def1;
/// Offsets from the carrier in Hz, unevenly spaced.
pub const TONES: [f64; 3] = [-3e6, 0.4e6, 7e6];

pub fn stream() -> Stream {
    Stream::new(SEED, 5)
}

/// One whole block of the vector kernels' sixteen lanes and a part of the next, away from index 0.
pub fn draws() -> Draws {
    Draws::new(19).with_seed(SEED).with_start(1001)
}

/// Hermitian and positive definite, with distinct eigenvalues.
pub fn correlation(order: usize, phase: f64) -> Mat<Complex64> {
    Mat::from_fn(order, order, |i, k| {
        let lag = i as f64 - k as f64;
        Complex64::from_polar(0.6f64.powf(lag.abs()), phase * lag)
    })
}

/// Unitary, and not symmetric: a Fourier matrix with turned rows.
pub fn basis(order: usize) -> Mat<Complex64> {
    let n = order as f64;
    Mat::from_fn(order, order, |i, k| {
        Complex64::cis(TAU * (i * k) as f64 / n + 0.7 * i as f64) / n.sqrt()
    })
}

/// Positive, and all different.
pub fn powers(rows: usize, columns: usize) -> Mat<f64> {
    Mat::from_fn(rows, columns, |i, k| 1.0 / (1.0 + i as f64 + 0.37 * k as f64))
}

/// Complex, with entries of unit modulus.
pub fn mean(rows: usize, columns: usize) -> Mat<Complex64> {
    Mat::from_fn(rows, columns, |i, k| Complex64::cis(0.3 + (i + 2 * k + i * k) as f64))
}

/// A chirp of unit modulus.
pub fn signal(length: usize) -> Vec<Complex64> {
    (0..length).map(|k| Complex64::cis(0.01 * (k * k) as f64)).collect()
}

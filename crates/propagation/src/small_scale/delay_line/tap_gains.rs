//! What a convolution needs to know of a channel.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, MatRef, MatrixBatch, Result, check};

use super::fractional_delay;

/// A realisation of a channel as taps at fixed delays, whose n_rx × n_tx gains vary from sample to sample.
pub trait TapGains: Send {
    /// (n_rx, n_tx); by default one antenna at each end.
    fn shape(&self) -> (usize, usize) {
        (1, 1)
    }

    /// The rate at which samples are counted.
    fn sample_rate(&self) -> f64;

    /// The delay of each tap.
    fn delays(&self) -> &[f64];

    /// The largest modulus of any Doppler shift.
    fn max_doppler(&self) -> f64;

    /// Writes the gains from sample `first` on: a run of equal length for each tap, transmit antenna and
    /// receive antenna, the last running fastest.
    fn fill(&mut self, first: u64, out: &mut [Complex64]);

    /// The matrix of each tap at `sample`.
    fn gains(&mut self, sample: u64) -> Result<MatrixBatch> {
        let (n_rx, n_tx) = self.shape();
        check::antennas(n_rx, n_tx)?;
        let mut gains = check::allocate(self.delays().len(), n_rx * n_tx, Complex64::ZERO)?;
        self.fill(sample, &mut gains);
        MatrixBatch::new((n_rx, n_tx), gains)
    }

    /// H(f) = Σ g exp(−j2πfτ) at `sample`, for each of the `frequencies`, which are offsets from the carrier.
    fn frequency_response(&mut self, sample: u64, frequencies: &[f64]) -> Result<MatrixBatch> {
        let gains = self.gains(sample)?;
        let delays = self.delays();
        combine(&gains, frequencies.len(), |tap, tone| {
            Complex64::cis(-TAU * frequencies[tone] * delays[tap])
        })
    }

    /// The filter that a [`Convolver`](super::Convolver) applies at `sample`: the lag in samples of its
    /// first matrix, which is negative for a fractional delay near zero, and the matrices.
    fn impulse_response(&mut self, sample: u64) -> Result<(i64, MatrixBatch)> {
        let filters = self
            .delays()
            .iter()
            .map(|delay| fractional_delay(delay * self.sample_rate()))
            .collect::<Result<Vec<_>>>()?;
        let first = filters.iter().map(|&(lag, _)| lag).fold(0, i64::min);
        let end = filters.iter().map(|(lag, filter)| lag + filter.len() as i64).fold(0, i64::max);
        let weight = |tap: usize, k: usize| {
            let (lag, filter) = &filters[tap];
            usize::try_from(first + k as i64 - lag)
                .ok()
                .and_then(|k| filter.get(k))
                .map_or(Complex64::ZERO, Into::into)
        };
        Ok((first, combine(&self.gains(sample)?, (end - first) as usize, weight)?))
    }
}

/// `count` sums of the `gains`, with `weight(tap, sum)`.
fn combine(
    gains: &MatrixBatch,
    count: usize,
    weight: impl Fn(usize, usize) -> Complex64,
) -> Result<MatrixBatch> {
    let (n_rx, n_tx) = gains.shape();
    let size = n_rx * n_tx;
    let taps = MatRef::from_column_major_slice(gains.entries(), size, gains.count());
    let mut sums = check::allocate(count, size, Complex64::ZERO)?;
    for (index, sum) in sums.chunks_exact_mut(size).enumerate() {
        for (tap, gains) in taps.col_iter().enumerate() {
            let weight = weight(tap, index);
            sum.iter_mut().zip(gains.iter()).for_each(|(sum, gain)| *sum += weight * gain);
        }
    }
    MatrixBatch::new(gains.shape(), sums)
}

impl<G: TapGains + ?Sized> TapGains for Box<G> {
    fn shape(&self) -> (usize, usize) {
        (**self).shape()
    }

    fn sample_rate(&self) -> f64 {
        (**self).sample_rate()
    }

    fn delays(&self) -> &[f64] {
        (**self).delays()
    }

    fn max_doppler(&self) -> f64 {
        (**self).max_doppler()
    }

    fn fill(&mut self, first: u64, out: &mut [Complex64]) {
        (**self).fill(first, out);
    }
}

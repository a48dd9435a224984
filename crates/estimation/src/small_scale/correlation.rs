//! The autocorrelation of series of one length, and where it falls.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Result, check};
use rustfft::{Fft, FftPlanner};

/// Far beyond any coherence time in samples; it bounds what an estimate keeps.
const MAX_LAGS: usize = 1 << 20;

/// Sums the autocorrelations of many series, at lags of up to half their length. It sums their power spectra,
/// padded so that no lag wraps around, and transforms that once (Wiener and Khinchin).
pub(super) struct Correlator {
    length: usize,
    fft: Arc<dyn Fft<f64>>,
    spectrum: Vec<Complex64>,
}

impl Correlator {
    pub fn new(length: usize) -> Self {
        let fft =
            FftPlanner::new().plan_fft_forward((length + Self::lags(length)).next_power_of_two());
        Self { length, spectrum: vec![Complex64::ZERO; fft.len()], fft }
    }

    fn lags(length: usize) -> usize {
        (length / 2).min(MAX_LAGS)
    }

    pub fn add(&mut self, series: &[Complex64]) {
        let mut padded = series.to_vec();
        padded.resize(self.fft.len(), Complex64::ZERO);
        self.fft.process(&mut padded);
        self.spectrum.iter_mut().zip(padded).for_each(|(sum, z)| *sum += z.norm_sqr());
    }

    /// The modulus at each lag from 0, where it is 1.
    pub fn finish(mut self) -> Vec<f64> {
        self.fft.process(&mut self.spectrum);
        let at = |lag: usize| self.spectrum[lag].norm() / (self.length - lag) as f64;
        (0..=Self::lags(self.length)).map(|lag| at(lag) / at(0)).collect()
    }
}

/// A `correlation` of which this share is white `noise`, without it.
pub(super) fn without_noise(correlation: &[f64], noise: f64) -> Vec<f64> {
    [1.0].into_iter().chain(correlation[1..].iter().map(|r| r / (1.0 - noise))).collect()
}

/// The lag at which a `correlation` first falls to `level`, between its samples.
pub(super) fn first_fall(correlation: &[f64], level: f64) -> Result<Option<f64>> {
    check::probability("the correlation level", level)?;
    // Near its peak a correlation is a parabola, so it is the root of the loss that is straight.
    let loss = |r: f64| (1.0 - r).max(0.0).sqrt();
    for (lag, &[before, after]) in correlation.array_windows().enumerate() {
        if after <= level {
            return Ok(Some(
                lag as f64 + (loss(level) - loss(before)) / (loss(after) - loss(before)),
            ));
        }
    }
    Ok(None)
}

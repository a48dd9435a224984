//! Gaussian noise of a given spectrum, from independent Fourier blocks under half-overlapping sine windows.
//!
//! The squared windows add up to 1, so the power is steady and the blocks leave no seam. Each bin
//! gets the spectrum's integral over it, which is finite at the poles of Jakes' spectrum too.

use std::f64::consts::PI;
use std::sync::{Arc, LazyLock};

use fadekit_core_math::{Complex64, Result, Stream};
use rustfft::{Fft, FftPlanner};

use super::hop::HOP;
use crate::small_scale::doppler::{DopplerSpectrum, diffuse_power};

const LENGTH: usize = 2 * HOP;

static FFT: LazyLock<Arc<dyn Fft<f64>>> =
    LazyLock::new(|| FftPlanner::new().plan_fft_inverse(LENGTH));
static WINDOW: LazyLock<Vec<f64>> =
    LazyLock::new(|| (0..LENGTH).map(|k| (PI * (k as f64 + 0.5) / LENGTH as f64).sin()).collect());

#[derive(Clone)]
pub(super) struct Spectral {
    /// The amplitudes of the bins from `first_bin` on, which may be negative.
    amplitudes: Arc<[f64]>,
    first_bin: i64,
    /// The latest block's index, and its second half.
    latest: Option<u64>,
    tail: Vec<Complex64>,
}

impl Spectral {
    pub fn new(spectrum: &dyn DopplerSpectrum, rate: f64) -> Result<Self> {
        let (low, high) = spectrum.support();
        let width = rate / LENGTH as f64;
        let [first_bin, last_bin] = [low, high]
            .map(|edge| ((edge / width).round() as i64).clamp(-(HOP as i64), HOP as i64));
        let edges =
            (first_bin..last_bin).map(|bin| spectrum.cumulative((bin as f64 + 0.5) * width));
        let cumulative = [Ok(0.0)]
            .into_iter()
            .chain(edges)
            .chain([Ok(diffuse_power(spectrum))])
            .collect::<Result<Vec<f64>>>()?;
        let amplitudes =
            cumulative.windows(2).map(|pair| (pair[1] - pair[0]).max(0.0).sqrt()).collect();
        Ok(Self { amplitudes, first_bin, latest: None, tail: Vec::new() })
    }

    fn block(&self, seed: u64, index: u64) -> Vec<Complex64> {
        let mut noise = vec![Complex64::ZERO; self.amplitudes.len()];
        let mut block = vec![Complex64::ZERO; LENGTH];
        Stream::new(seed, index).fill_complex_normal(&mut noise);
        for ((bin, z), amplitude) in (self.first_bin..).zip(noise).zip(&*self.amplitudes) {
            block[bin.rem_euclid(LENGTH as i64) as usize] += z * amplitude;
        }
        FFT.process(&mut block);
        block
    }

    /// Appends the samples of hop `index`.
    pub fn hop(&mut self, seed: u64, index: u64, out: &mut Vec<Complex64>) {
        if self.latest != Some(index) {
            self.tail = self.block(seed, index);
        }
        let block = self.block(seed, index + 1);
        let (rising, falling) = WINDOW.split_at(HOP);
        out.extend(
            self.tail[HOP..]
                .iter()
                .zip(falling)
                .zip(block.iter().zip(rising))
                .map(|((old, fall), (new, rise))| old * fall + new * rise),
        );
        self.latest = Some(index + 1);
        self.tail = block;
    }
}

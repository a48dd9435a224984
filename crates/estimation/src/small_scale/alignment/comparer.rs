//! Responses as even tones, and the delay at which two of them match best.
//!
//! Tones run by tone and antenna pair, in ascending order. Delays are shares of the period.

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::Complex64;
use fadekit_core_math::linalg::inner_product;
use rustfft::{Fft, FftPlanner};

use super::nearest_to_zero;
use crate::small_scale::Recording;
use crate::small_scale::recording::{Bins, mean_power};

/// With at least so many delays to a tap, a parabola finds a peak to a hundredth of a tap.
const OVERSAMPLING: usize = 4;
/// Newton's method then takes it to rounding.
const NEWTON_STEPS: usize = 2;

/// The transforms for the responses of one recording.
pub struct Comparer {
    pub bins: usize,
    pairs: usize,
    to_tones: Arc<dyn Fft<f64>>,
    to_taps: Arc<dyn Fft<f64>>,
    /// To the fine grid of delays, and back.
    pub to_delays: Arc<dyn Fft<f64>>,
    pub from_delays: Arc<dyn Fft<f64>>,
}

pub struct Match {
    /// By which the second response is later.
    pub delay: f64,
    /// The share of its power that the first does not explain there, with the best gain and phase.
    pub loss: f64,
}

/// The `tones` with this much more `delay`, about the middle one.
pub fn delayed(tones: &[Complex64], pairs: usize, delay: f64) -> Vec<Complex64> {
    let centre = (tones.len() / pairs / 2) as f64;
    let mut turned = Vec::with_capacity(tones.len());
    for (tone, matrix) in tones.chunks_exact(pairs).enumerate() {
        let turn = Complex64::cis(-TAU * delay * (tone as f64 - centre));
        turned.extend(matrix.iter().map(|z| z * turn));
    }
    turned
}

/// The inner product of the `first` and the `second` tones, for each antenna pair.
pub fn overlaps(first: &[Complex64], second: &[Complex64], pairs: usize) -> Vec<Complex64> {
    let mut sums = vec![Complex64::ZERO; pairs];
    for (a, b) in first.chunks_exact(pairs).zip(second.chunks_exact(pairs)) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a.conj() * b);
    }
    sums
}

/// One minus the squared correlation of two responses that have this `overlap`; 1 if either is zero.
fn loss_of(overlap: f64, first: &[Complex64], second: &[Complex64]) -> f64 {
    let likeness =
        overlap / first.len() as f64 / mean_power(first).sqrt() / mean_power(second).sqrt();
    if likeness.is_finite() { (1.0 - likeness.powi(2)).max(0.0) } else { 1.0 }
}

/// Where periodic `heights` peak, between their samples and as a share of the period.
pub fn peak_of(heights: &[f64]) -> f64 {
    let count = heights.len();
    let top = (0..count).max_by(|&a, &b| heights[a].total_cmp(&heights[b])).unwrap_or(0);
    let before = heights[(top + count - 1) % count];
    let after = heights[(top + 1) % count];
    let curvature = 2.0 * heights[top] - before - after;
    let fraction = if curvature > 0.0 { (after - before) / (2.0 * curvature) } else { 0.0 };
    nearest_to_zero((top as f64 + fraction) / count as f64)
}

impl Comparer {
    pub fn new(recording: &Recording) -> Self {
        let bins = recording.even_bins();
        let delays = (OVERSAMPLING * bins).next_power_of_two();
        let mut planner = FftPlanner::new();
        Self {
            bins,
            pairs: recording.pairs(),
            to_tones: planner.plan_fft_forward(bins),
            to_taps: planner.plan_fft_inverse(bins),
            to_delays: planner.plan_fft_inverse(delays),
            from_delays: planner.plan_fft_forward(delays),
        }
    }

    /// Of the response with this `index`.
    pub fn tones(&self, recording: &Recording, index: usize) -> Vec<Complex64> {
        let response = recording.response(index);
        match recording.bins {
            Bins::Tones(_) => recording.filled(response.to_vec()),
            Bins::Taps { .. } => self.each_pair(response, |series| {
                self.to_tones.process(series);
                series.rotate_right(self.bins / 2);
            }),
        }
    }

    /// Back from the [`tones`](Self::tones) of taps.
    pub fn taps(&self, tones: &[Complex64]) -> Vec<Complex64> {
        self.each_pair(tones, |series| {
            series.rotate_left(self.bins / 2);
            self.to_taps.process(series);
            series.iter_mut().for_each(|z| *z /= self.bins as f64);
        })
    }

    fn each_pair(&self, values: &[Complex64], work: impl Fn(&mut [Complex64])) -> Vec<Complex64> {
        let mut result = values.to_vec();
        for pair in 0..self.pairs {
            let mut series = Vec::from_iter(values[pair..].iter().step_by(self.pairs).copied());
            work(&mut series);
            result[pair..].iter_mut().step_by(self.pairs).zip(series).for_each(|(to, z)| *to = z);
        }
        result
    }

    /// The power of `tones` at each fine delay, summed over the antenna pairs, under these `weights`.
    pub fn profile(&self, tones: &[Complex64], weights: &[f64]) -> Vec<f64> {
        let mut powers = vec![0.0; self.to_delays.len()];
        for pair in 0..self.pairs {
            self.add_profile(tones, pair, weights, &mut powers);
        }
        powers
    }

    /// Adds that of one antenna `pair` to the `powers`.
    pub fn add_profile(
        &self,
        tones: &[Complex64],
        pair: usize,
        weights: &[f64],
        powers: &mut [f64],
    ) {
        let series = tones[pair..].iter().step_by(self.pairs);
        let own = self.at_delays(series.zip(weights).map(|(z, w)| z * w).collect());
        powers.iter_mut().zip(own).for_each(|(sum, z)| *sum += z.norm_sqr());
    }

    fn at_delays(&self, mut series: Vec<Complex64>) -> Vec<Complex64> {
        series.resize(self.to_delays.len(), Complex64::ZERO);
        self.to_delays.process(&mut series);
        series
    }

    /// The share of the `second` tones' power that the `first` do not explain with the best gain and
    /// delay, if each antenna pair may have its own phase.
    pub fn loss_with_free_phases(&self, first: &[Complex64], second: &[Complex64]) -> f64 {
        let cross = Vec::from_iter(first.iter().zip(second).map(|(a, b)| a.conj() * b));
        let delay = peak_of(&self.profile(&cross, &vec![1.0; self.bins]));
        let overlaps = overlaps(first, &delayed(second, self.pairs, -delay), self.pairs);
        loss_of(overlaps.into_iter().map(Complex64::norm).sum(), first, second)
    }

    /// The least-squares fit of the `first` tones to the `second`, over gain, phase and delay.
    pub fn best_match(&self, first: &[Complex64], second: &[Complex64]) -> Match {
        let matrices = first.chunks_exact(self.pairs).zip(second.chunks_exact(self.pairs));
        let cross: Vec<Complex64> = matrices.map(|(a, b)| inner_product(a, b)).collect();
        let overlaps = self.at_delays(cross.clone());
        let mut delay = peak_of(&Vec::from_iter(overlaps.iter().map(|z| z.norm())));

        let centre = (self.bins / 2) as f64;
        let mut overlap = Complex64::ZERO;
        for _ in 0..NEWTON_STEPS {
            // The overlap at the delay, and its two derivatives.
            overlap = Complex64::ZERO;
            let mut slope = Complex64::ZERO;
            let mut bend = Complex64::ZERO;
            for (tone, z) in delayed(&cross, 1, -delay).into_iter().enumerate() {
                let rate = Complex64::I * TAU * (tone as f64 - centre);
                overlap += z;
                slope += rate * z;
                bend += rate * rate * z;
            }
            let step = -(slope / overlap).re / ((bend / overlap).re + (slope / overlap).norm_sqr());
            // A flat or broken peak would send it far away.
            if step.abs() * (overlaps.len() as f64) < 1.0 {
                delay += step;
            }
        }
        Match { delay, loss: loss_of(overlap.norm(), first, second) }
    }
}

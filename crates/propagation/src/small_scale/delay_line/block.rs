//! One block of a time-varying convolution, by overlap-save.
//!
//! In general each tap is delayed alone and multiplied by its gain at every sample. If the gains are
//! straight lines across a block, two transforms serve for any number of taps: one through the
//! response at the block's start, and one through that at its end.

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Result, check};
use rustfft::{Fft, FftPlanner};

use super::vector::{combination, product};
use super::{TapGains, fractional_delay};

/// The phase in radians that a gain may turn within a block and count as straight; the error is below 3·10⁻⁴.
const STRAIGHT: f64 = 0.05;

/// A window is at least this long, and this many times what the filters overlap, so that most of it is output.
const SHORTEST_WINDOW: usize = 512;
const WINDOW_OVER_OVERLAP: usize = 3;
/// 4 GiB of gains and responses.
const MAX_GAINS: usize = 1 << 28;

struct TapFilter {
    /// Its delay, if that is a whole number of samples.
    whole: Option<usize>,
    spectrum: Vec<Complex64>,
}

pub(super) struct BlockFilter {
    /// A window has `history` earlier samples, the block's own, and `ahead` later ones.
    pub length: usize,
    pub history: usize,
    ahead: usize,
    taps: Vec<TapFilter>,
    /// If the gains count as straight, the frequency response of each antenna pair at the next block's start.
    response: Option<Vec<Complex64>>,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    /// Of each transmit antenna's window.
    spectra: Vec<Complex64>,
    gains: Vec<Complex64>,
    received: Vec<Complex64>,
    filtered: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl BlockFilter {
    pub fn new(channel: &impl TapGains) -> Result<Self> {
        let (n_rx, n_tx) = channel.shape();
        let rate = check::positive("the sample rate", channel.sample_rate())?;
        check::antennas(n_rx, n_tx)?;
        check::at_least("taps", channel.delays().len(), 1)?;
        let filters = channel
            .delays()
            .iter()
            .map(|delay| fractional_delay(delay * rate))
            .collect::<Result<Vec<_>>>()?;
        let ahead = filters.iter().map(|(first, _)| -first).fold(0, i64::max) as usize;
        let history =
            filters.iter().map(|(first, filter)| first + filter.len() as i64 - 1).fold(0, i64::max)
                as usize;
        let length =
            (WINDOW_OVER_OVERLAP * (history + ahead)).next_power_of_two().max(SHORTEST_WINDOW);
        let step = length - history - ahead;
        // Whole delays alone need no transform, and pass the samples exactly.
        let straight = filters.iter().any(|(_, filter)| filter.len() > 1)
            && TAU * channel.max_doppler() / rate * step as f64 <= STRAIGHT;
        let rows = filters.len() * if straight { 1 } else { n_rx * n_tx } + n_rx * n_tx;
        check::at_most(
            "the number of gains that a block holds",
            rows.saturating_mul(length),
            MAX_GAINS,
        )?;

        let mut planner = FftPlanner::new();
        let forward = planner.plan_fft_forward(length);
        let inverse = planner.plan_fft_inverse(length);
        let tap = |(first, filter): &(i64, Vec<f64>)| {
            let mut spectrum = vec![Complex64::ZERO; length];
            for (c, lag) in filter.iter().zip(*first..) {
                spectrum[lag.rem_euclid(length as i64) as usize] = (c / length as f64).into();
            }
            forward.process(&mut spectrum);
            TapFilter { whole: (filter.len() == 1).then_some(*first as usize), spectrum }
        };
        let zeros = |count: usize| vec![Complex64::ZERO; count];
        Ok(Self {
            taps: filters.iter().map(tap).collect(),
            response: straight.then(|| zeros(n_rx * n_tx * length)),
            spectra: zeros(n_tx * length),
            gains: zeros(filters.len() * n_rx * n_tx * if straight { 1 } else { step }),
            received: zeros(n_rx * step),
            filtered: zeros(length),
            scratch: zeros(
                forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len()),
            ),
            length,
            history,
            ahead,
            forward,
            inverse,
        })
    }

    pub fn step(&self) -> usize {
        self.length - self.history - self.ahead
    }

    /// The block from sample `first`, for one receive antenna after another. Blocks come in order from 0.
    pub fn apply(
        &mut self,
        channel: &mut impl TapGains,
        first: u64,
        windows: &[Vec<Complex64>],
    ) -> &mut [Complex64] {
        if self.taps.iter().any(|tap| tap.whole.is_none()) {
            self.spectra
                .chunks_exact_mut(self.length)
                .zip(windows)
                .for_each(|(spectrum, window)| spectrum.copy_from_slice(window));
            self.forward.process_with_scratch(&mut self.spectra, &mut self.scratch);
        }
        match self.response.take() {
            Some(mut response) => {
                if first == 0 {
                    self.respond(channel, 0, &mut response);
                }
                self.pass(&response, |sample, filtered, _| *sample = filtered);
                self.respond(channel, first + self.step() as u64, &mut response);
                self.pass(&response, |sample, filtered, share| {
                    *sample += (filtered - *sample) * share
                });
                self.response = Some(response);
            }
            None => self.tap_by_tap(channel, first, windows),
        }
        &mut self.received
    }

    /// Writes the frequency response of each antenna pair at `sample`.
    fn respond(&mut self, channel: &mut impl TapGains, sample: u64, response: &mut [Complex64]) {
        channel.fill(sample, &mut self.gains);
        let pairs = response.len() / self.length;
        for (pair, out) in response.chunks_exact_mut(self.length).enumerate() {
            let gains = self.gains.chunks_exact(pairs).map(|gains| gains[pair]);
            combination(out, self.taps.iter().map(|tap| &tap.spectrum[..]).zip(gains));
        }
    }

    /// Filters the block by `response`, and hands `merge` each result with how far through the block it is.
    fn pass(&mut self, response: &[Complex64], merge: impl Fn(&mut Complex64, Complex64, f64)) {
        let step = self.step();
        let length = self.length;
        let n_rx = self.received.len() / step;
        let share = (step as f64).recip();
        let Self { filtered, scratch, .. } = self;
        for (rx, received) in self.received.chunks_exact_mut(step).enumerate() {
            for (tx, spectrum) in self.spectra.chunks_exact(length).enumerate() {
                product(
                    filtered,
                    spectrum,
                    &response[(tx * n_rx + rx) * length..][..length],
                    tx > 0,
                );
            }
            self.inverse.process_with_scratch(filtered, scratch);
            received
                .iter_mut()
                .zip(&filtered[self.history..])
                .zip(0..)
                .for_each(|((sample, &z), n)| merge(sample, z, f64::from(n) * share));
        }
    }

    fn tap_by_tap(&mut self, channel: &mut impl TapGains, first: u64, windows: &[Vec<Complex64>]) {
        channel.fill(first, &mut self.gains);
        self.received.fill(Complex64::ZERO);
        let step = self.step();
        let mut gains = self.gains.chunks_exact(step);
        let Self { filtered, scratch, .. } = self;
        for tap in &self.taps {
            for (window, spectrum) in windows.iter().zip(self.spectra.chunks_exact(self.length)) {
                let delayed = match tap.whole {
                    Some(delay) => &window[self.history - delay..][..step],
                    None => {
                        product(filtered, spectrum, &tap.spectrum, false);
                        self.inverse.process_with_scratch(filtered, scratch);
                        &filtered[self.history..][..step]
                    }
                };
                self.received
                    .chunks_exact_mut(step)
                    .zip(&mut gains)
                    .for_each(|(received, gains)| product(received, delayed, gains, true));
            }
        }
    }
}

//! Sums of many taps at many tones or lags, as matrix products over a few taps at a time.

use std::f64::consts::TAU;

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::{Complex64, MatRef, Result, check};

/// The most taps in one product; enough for the product to run at full speed.
const MAX_PLACES: usize = 64;
/// The most gains and weights held at once, which is 64 MB.
const MAX_BUFFERED: usize = 1 << 22;
/// In Hz; beyond light.
const MAX_FREQUENCY: f64 = 1e15;

/// Takes one tap or path after another: its delay in seconds, and its matrix column by column.
pub type Visitor<'a> = &'a mut dyn FnMut(f64, &[Complex64]);

pub(crate) fn check_frequencies(frequencies: &[f64]) -> Result<()> {
    check::at_least("frequencies", frequencies.len(), 1)?;
    check::each("a frequency offset", frequencies, |name, f| {
        check::within(name, f, -MAX_FREQUENCY, MAX_FREQUENCY)
    })
}

/// Writes exp(−j2πfτ) for each of the `frequencies`.
pub(crate) fn tone_weights(frequencies: &[f64], delay: f64, weights: &mut [Complex64]) {
    for (weight, f) in weights.iter_mut().zip(frequencies) {
        *weight = Complex64::cis(-TAU * f * delay);
    }
}

/// Gathers taps in places, and adds (entries × places) times (places × points) whenever all are filled.
pub(crate) struct Synthesiser<W> {
    size: usize,
    points: usize,
    /// Writes the weight of a delay at each point.
    weigh: W,
    /// For each place, the delay whose weights it holds; they stay for as long as the delays repeat.
    delays: Vec<f64>,
    weights: Vec<Complex64>,
    gains: Vec<Complex64>,
}

impl<W: Fn(f64, &mut [Complex64])> Synthesiser<W> {
    /// For matrices of `size` entries, at `points` tones or lags.
    pub fn new(size: usize, points: usize, weigh: W) -> Self {
        let places = (MAX_BUFFERED / (size + points)).clamp(1, MAX_PLACES);
        Self {
            size,
            points,
            weigh,
            // NaN equals no delay, so the first weights are always made.
            delays: vec![f64::NAN; places],
            weights: vec![Complex64::ZERO; places * points],
            gains: vec![Complex64::ZERO; places * size],
        }
    }

    /// Adds the taps of `source` to `out`, which has a matrix for each point.
    pub fn add(&mut self, out: &mut [Complex64], source: impl FnOnce(Visitor<'_>)) {
        let mut filled = 0;
        source(&mut |delay, matrix| {
            self.store(filled, delay, matrix);
            filled += 1;
            if filled == self.delays.len() {
                self.flush(filled, out);
                filled = 0;
            }
        });
        self.flush(filled, out);
    }

    fn store(&mut self, place: usize, delay: f64, matrix: &[Complex64]) {
        if self.delays[place] != delay {
            self.delays[place] = delay;
            (self.weigh)(delay, &mut self.weights[place * self.points..][..self.points]);
        }
        let gains = &mut self.gains[place * self.size..][..self.size];
        if matrix.len() == self.size {
            gains.copy_from_slice(matrix);
        } else {
            // A misshapen tap is refused with the finished batch.
            gains.fill(f64::NAN.into());
        }
    }

    /// Adds the first so many `taps` to `out`.
    fn flush(&self, taps: usize, out: &mut [Complex64]) {
        let gains =
            MatRef::from_column_major_slice(&self.gains[..self.size * taps], self.size, taps);
        let weights =
            MatRef::from_row_major_slice(&self.weights[..taps * self.points], taps, self.points);
        matmul(
            MatMut::from_column_major_slice_mut(out, self.size, self.points),
            Accum::Add,
            gains,
            weights,
            Complex64::ONE,
            Par::Seq,
        );
    }
}

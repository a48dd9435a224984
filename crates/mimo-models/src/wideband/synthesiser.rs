//! Sums of many taps at many tones or lags, as matrix products over a few taps at a time.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::{Complex64, MatRef};

use super::Visitor;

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
        let places = ((1 << 22) / (size + points)).clamp(1, 64);
        let zeros = |count: usize| vec![Complex64::ZERO; places * count];
        Self {
            size,
            points,
            weigh,
            delays: vec![f64::NAN; places],
            weights: zeros(points),
            gains: zeros(size),
        }
    }

    /// Adds the taps of `source` to `out`, which has a matrix for each point.
    pub fn add(&mut self, out: &mut [Complex64], source: impl FnOnce(Visitor<'_>)) {
        let mut filled = 0;
        source(&mut |delay, matrix| {
            if std::mem::replace(&mut self.delays[filled], delay) != delay {
                (self.weigh)(delay, &mut self.weights[filled * self.points..][..self.points]);
            }
            let place = &mut self.gains[filled * self.size..][..self.size];
            // A misshapen tap is refused with the finished batch.
            if matrix.len() == self.size {
                place.copy_from_slice(matrix)
            } else {
                place.fill(f64::NAN.into())
            }
            filled += 1;
            if filled == self.delays.len() {
                self.flush(std::mem::take(&mut filled), out);
            }
        });
        self.flush(filled, out);
    }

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

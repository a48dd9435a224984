//! Tap gains over time, from a function that gives them at one sample.
//!
//! Gains change far more slowly than IQ samples do. They are computed at evenly spaced knots, and joined by
//! straight lines.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Result, check};
use fadekit_propagation::small_scale::TapGains;

/// The phase in radians by which a gain may turn between exact values; a straight line is then good to 5·10⁻⁵.
const KNOT_PHASE: f64 = 0.02;
/// The samples between the knots of a channel that stands still; any large number would do.
const MAX_STRIDE: u64 = 1 << 40;

/// Adds the matrix of each tap at a sample to zeros.
type Evaluate = Box<dyn FnMut(u64, &mut [Complex64]) + Send>;

/// One realisation, exact at every sample.
pub(crate) struct Process {
    pub shape: (usize, usize),
    pub sample_rate: f64,
    pub delays: Vec<f64>,
    /// It sets the distance of the knots.
    pub max_doppler: f64,
    pub evaluate: Evaluate,
}

impl Process {
    pub fn interpolated(self) -> Result<Box<dyn TapGains>> {
        let gains =
            check::allocate(self.delays.len(), self.shape.0 * self.shape.1, Complex64::ZERO)?;
        let stride = KNOT_PHASE * self.sample_rate / (TAU * self.max_doppler);
        let unknown = Knot { index: None, gains };
        Ok(Box::new(Interpolated {
            process: self,
            stride: (stride as u64).clamp(1, MAX_STRIDE),
            knots: [unknown.clone(), unknown],
        }))
    }
}

#[derive(Clone)]
struct Knot {
    index: Option<u64>,
    gains: Vec<Complex64>,
}

struct Interpolated {
    process: Process,
    /// The samples from one knot to the next.
    stride: u64,
    /// The latest even and the latest odd one.
    knots: [Knot; 2],
}

impl Interpolated {
    /// Makes sure that the knot of this `index` is there, and returns its place.
    fn reach(&mut self, index: u64) -> usize {
        let place = (index % 2) as usize;
        let knot = &mut self.knots[place];
        if knot.index != Some(index) {
            knot.index = Some(index);
            knot.gains.fill(Complex64::ZERO);
            (self.process.evaluate)(index.saturating_mul(self.stride), &mut knot.gains);
        }
        place
    }
}

impl TapGains for Interpolated {
    fn shape(&self) -> (usize, usize) {
        self.process.shape
    }

    fn sample_rate(&self) -> f64 {
        self.process.sample_rate
    }

    fn delays(&self) -> &[f64] {
        &self.process.delays
    }

    fn max_doppler(&self) -> f64 {
        self.process.max_doppler
    }

    fn fill(&mut self, first: u64, out: &mut [Complex64]) {
        let count = out.len() / self.knots[0].gains.len();
        let mut done = 0;
        while done < count {
            let sample = first.saturating_add(done as u64);
            let knot = sample / self.stride;
            let offset = sample % self.stride;
            let run = (self.stride - offset).min((count - done) as u64) as usize;
            let before = self.reach(knot);
            // A single sample on a knot needs no other.
            let after = if offset == 0 && run == 1 { before } else { self.reach(knot + 1) };
            let ends = self.knots[before].gains.iter().zip(&self.knots[after].gains);
            for (out, (from, to)) in out.chunks_exact_mut(count).zip(ends) {
                let slope = (to - from) / self.stride as f64;
                out[done..done + run]
                    .iter_mut()
                    .zip(offset as i64..)
                    .for_each(|(gain, n)| *gain = from + slope * n as f64);
            }
            done += run;
        }
    }
}

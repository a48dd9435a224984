//! From the slow rate of filtered noise to the sample rate, by Lagrange's polynomial through six points.
//!
//! At 16 samples a cycle its error is below 2·10⁻⁵, and its cost does not depend on the factor.

use fadekit_core_math::Complex64;

use super::autoregressive::Autoregressive;
use super::spectral::Spectral;

/// Slow samples that a source makes at a time.
pub(super) const HOP: usize = 4096;
const POINTS: usize = 6;

#[derive(Clone)]
pub(super) enum Source {
    Spectral(Spectral),
    Autoregressive(Autoregressive),
}

#[derive(Clone)]
pub(super) struct Interpolator {
    source: Source,
    factor: u64,
    seed: u64,
    /// Slow samples, from the index `first` to the end of a hop.
    slow: Vec<Complex64>,
    first: u64,
}

/// The polynomial through y at −2 … 3, in Newton's form on the nodes 0, 1, −1, 2, −2.
#[inline(always)]
fn differences(y: &[Complex64]) -> [Complex64; POINTS] {
    let first: [Complex64; 5] = std::array::from_fn(|k| y[k + 1] - y[k]);
    let second: [Complex64; 4] = std::array::from_fn(|k| first[k + 1] - first[k]);
    let third: [Complex64; 3] = std::array::from_fn(|k| second[k + 1] - second[k]);
    let fourth = [third[1] - third[0], third[2] - third[1]];
    [
        y[2],
        first[2],
        second[1] * 0.5,
        third[1] * (1.0 / 6.0),
        fourth[0] * (1.0 / 24.0),
        (fourth[1] - fourth[0]) * (1.0 / 120.0),
    ]
}

impl Interpolator {
    pub fn new(source: Source, factor: u64, seed: u64) -> Self {
        Self { source, factor, seed, slow: Vec::new(), first: 0 }
    }

    /// Makes sure that the points from `index` on are there, and returns their place.
    fn reach(&mut self, index: u64) -> usize {
        let index = index.min(u64::MAX - 3 * HOP as u64);
        if index < self.first || index > self.first + self.slow.len() as u64 {
            self.first = index - index % HOP as u64;
            self.slow.clear();
        }
        while index + POINTS as u64 > self.first + self.slow.len() as u64 {
            // A hop's worth stays, for callers that step back a little.
            let dropped = self.slow.len().saturating_sub(HOP);
            self.slow.drain(..dropped);
            self.first += dropped as u64;
            let hop = (self.first + self.slow.len() as u64) / HOP as u64;
            match &mut self.source {
                Source::Spectral(source) => source.hop(self.seed, hop, &mut self.slow),
                Source::Autoregressive(source) => source.hop(self.seed, hop, &mut self.slow),
            }
        }
        (index - self.first) as usize
    }

    pub fn fill(&mut self, sample: u64, mut out: &mut [Complex64]) {
        let (mut index, mut offset, step) =
            (sample / self.factor, sample % self.factor, (self.factor as f64).recip());
        while !out.is_empty() {
            let place = self.reach(index);
            for points in self.slow[place..].windows(POINTS) {
                let (now, later) = out.split_at_mut((self.factor - offset).min(out.len() as u64) as usize);
                if self.factor == 1 {
                    now.fill(points[2]);
                } else {
                    let c = differences(points);
                    for (gain, offset) in now.iter_mut().zip(offset as i64..) {
                        let x = offset as f64 * step;
                        *gain = c[0]
                            + (c[1]
                                + (c[2] + (c[3] + (c[4] + c[5] * (x + 2.0)) * (x - 2.0)) * (x + 1.0))
                                    * (x - 1.0))
                                * x;
                    }
                }
                (index, offset, out) = (index.wrapping_add(1), 0, later);
                if out.is_empty() {
                    return;
                }
            }
        }
    }
}

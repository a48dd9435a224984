//! From the slow rate of filtered noise to the sample rate.

use fadekit_core_math::Complex64;

use super::autoregressive::Autoregressive;
use super::hop::HOP;
use super::lagrange::{Lagrange, POINTS};
use super::spectral::Spectral;

/// Later indices are held to this one, so that the hops around it can be counted without overflow.
const LAST_INDEX: u64 = u64::MAX - 3 * HOP as u64;

#[derive(Clone)]
pub(super) enum Source {
    Spectral(Spectral),
    Autoregressive(Autoregressive),
}

#[derive(Clone)]
pub(super) struct Interpolator {
    source: Source,
    factor: u64,
    lagrange: Lagrange,
    seed: u64,
    /// Slow samples, from the index `first` to the end of a hop.
    slow: Vec<Complex64>,
    first: u64,
}

impl Interpolator {
    pub fn new(source: Source, factor: u64, seed: u64) -> Self {
        Self { source, factor, lagrange: Lagrange::new(factor), seed, slow: Vec::new(), first: 0 }
    }

    /// Makes sure that the points from `index` on are there, and returns their place.
    fn reach(&mut self, index: u64) -> usize {
        let index = index.min(LAST_INDEX);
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
        let mut index = sample / self.factor;
        let mut offset = sample % self.factor;
        while !out.is_empty() {
            let place = self.reach(index);
            let slow = &self.slow[place..];
            let intervals = (slow.len() + 1 - POINTS) as u64;
            let count = (intervals.saturating_mul(self.factor) - offset).min(out.len() as u64);
            let (now, later) = out.split_at_mut(count as usize);
            self.lagrange.fill(slow, offset, now);
            index = index.wrapping_add(intervals);
            offset = 0;
            out = later;
        }
    }
}

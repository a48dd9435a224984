//! Readings that are intervals, counted by interval.
//!
//! Each adds ln(F(high) − F(low)) to the log-likelihood, in place of ln f(r). The distance from a law is
//! that of Czado, Gneiting and Held's non-randomised transform: a reading is spread evenly from
//! F(low) to F(high), and all together should be uniform. For intervals that do not overlap, that is
//! Kolmogorov's distance at their edges.

use std::collections::{BTreeMap, BTreeSet};

use fadekit_core_math::Result;
use fadekit_core_math::special::Tails;
use fadekit_propagation::amplitude::Amplitude;

use super::Reading;

/// Edges are held on a grid of this step in ln r, so that those which differ by rounding are one.
const EDGE_STEP: f64 = 1e-10;

#[derive(Clone, Copy, Debug)]
struct Bin {
    /// Places among the edges.
    low: usize,
    high: usize,
    count: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bins {
    /// Ascending amplitudes, from 0 to infinity. Neighbouring bins share one, which halves the work.
    edges: Vec<f64>,
    bins: Vec<Bin>,
}

/// Readings that are still being counted.
#[derive(Default)]
pub(super) struct Tally(BTreeMap<[i64; 2], usize>);

impl Tally {
    /// Counts a `reading`, unless it is exact or as good as that.
    pub fn add(&mut self, reading: Reading) -> bool {
        if reading.is_exact() {
            return false;
        }
        // The casts turn the logarithms of 0 and infinity into the least and the largest integer.
        let [low, high] = [reading.low, reading.high].map(|r| (r.ln() / EDGE_STEP).round() as i64);
        if low < high {
            *self.0.entry([low, high]).or_default() += 1;
        }
        low < high
    }

    pub fn into_bins(self) -> Bins {
        let edges = Vec::from_iter(BTreeSet::from_iter(self.0.keys().flatten().copied()));
        let place = |edge: i64| edges.partition_point(|&other| other < edge);
        let bin = |([low, high], count): ([i64; 2], usize)| Bin {
            low: place(low),
            high: place(high),
            count: count as f64,
        };
        Bins {
            bins: self.0.into_iter().map(bin).collect(),
            edges: edges.iter().map(|&edge| (edge as f64 * EDGE_STEP).exp()).collect(),
        }
    }
}

/// So many readings, spread evenly over these values of a law's distribution function.
pub(super) struct Spread {
    pub from: f64,
    pub to: f64,
    pub count: f64,
}

impl Bins {
    pub fn is_empty(&self) -> bool {
        self.bins.is_empty()
    }

    /// Under a `law` of the amplitudes in this `unit`.
    pub fn log_likelihood(&self, law: &dyn Amplitude, unit: f64) -> Result<f64> {
        let tails = self.tails(law, unit)?;
        Ok(self
            .bins
            .iter()
            .map(|bin| bin.count * ln_between(tails[bin.low], tails[bin.high]))
            .sum())
    }

    pub fn spreads(&self, law: &dyn Amplitude) -> Result<Vec<Spread>> {
        let tails = self.tails(law, 1.0)?;
        let spread = |bin: &Bin| Spread {
            from: tails[bin.low].lower(),
            to: tails[bin.high].lower(),
            count: bin.count,
        };
        Ok(self.bins.iter().map(spread).collect())
    }

    fn tails(&self, law: &dyn Amplitude, unit: f64) -> Result<Vec<Tails>> {
        let at = |&edge: &f64| match edge {
            0.0 => Tails::from_ln_upper(0.0),
            f64::INFINITY => Tails::from_ln_lower(0.0),
            _ => law.tails(edge / unit),
        };
        self.edges.iter().map(at).collect()
    }
}

/// The logarithm of the probability between two edges, from the tail in which it does not cancel.
fn ln_between(low: Tails, high: Tails) -> f64 {
    let (larger, smaller) = if low.lower() < 0.5 {
        (high.ln_lower(), low.ln_lower())
    } else {
        (low.ln_upper(), high.ln_upper())
    };
    if larger > smaller { larger + (-(smaller - larger).exp_m1()).ln() } else { f64::NEG_INFINITY }
}

/// The largest distance of the `spreads`' distribution function from that of the uniform law.
pub(super) fn distance_from_uniform(spreads: &[Spread]) -> f64 {
    let total: f64 = spreads.iter().map(|spread| spread.count).sum();
    // Both are straight between the ends, but a spread without width is a jump.
    let distance_at = |u: f64| {
        let mut below = 0.0;
        let mut jump = 0.0;
        for &Spread { from, to, count } in spreads {
            if to > from {
                below += count * ((u - from) / (to - from)).clamp(0.0, 1.0);
            } else if u > from {
                below += count;
            } else if u == from {
                jump += count;
            }
        }
        (u - below / total).max((below + jump) / total - u)
    };
    spreads.iter().flat_map(|spread| [spread.from, spread.to]).map(distance_at).fold(0.0, f64::max)
}

//! Whether any law describes a record.

use super::Record;

/// Kolmogorov's statistic √N·D passes this with a probability of 1 %.
const KOLMOGOROV_AT_ONE_PERCENT: f64 = 1.63;

/// Measured samples never follow a law exactly, so this much is let pass.
const HARMLESS_DISTANCE: f64 = 0.02;

impl Record {
    /// The Kolmogorov–Smirnov distance that the true law passes once in a hundred records, 1.63/√N.
    /// N is the count over its [`redundancy`](super::Dependence::redundancy), which is 1 for
    /// independent samples.
    pub fn distance_by_chance(&self, redundancy: f64) -> f64 {
        KOLMOGOROV_AT_ONE_PERCENT * (redundancy.max(1.0) / self.count() as f64).sqrt()
    }

    /// The distance above which a law fits poorly: 0.02 more than [that](Self::distance_by_chance).
    pub fn tolerable_distance(&self, redundancy: f64) -> f64 {
        HARMLESS_DISTANCE + self.distance_by_chance(redundancy)
    }
}

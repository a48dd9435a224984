//! Whether any law describes a record.

use super::Record;

/// Kolmogorov's statistic √N·D passes this with a probability of 1 %.
const KOLMOGOROV_AT_ONE_PERCENT: f64 = 1.63;

/// Measured samples are correlated and never follow a law exactly, so this much is let pass.
const HARMLESS_DISTANCE: f64 = 0.02;

impl Record {
    /// The Kolmogorov–Smirnov distance above which a law fits these N samples poorly:
    /// 0.02 + 1.63/√N.
    pub fn tolerable_distance(&self) -> f64 {
        HARMLESS_DISTANCE + KOLMOGOROV_AT_ONE_PERCENT / (self.count() as f64).sqrt()
    }
}

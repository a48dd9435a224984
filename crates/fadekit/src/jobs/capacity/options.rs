//! The options of the rates.

use serde::{Deserialize, Serialize};

use crate::error::{Result, ensure_usage};
use crate::input::ArrayOptions;
use crate::jobs::noise::MeasurementSnr;
use crate::reporting::Reporting;
use crate::require;

/// The options of [`capacity`](crate::capacity), which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CapacityOptions {
    /// The mean SNRs at a receive antenna; by default 0, 10, 20 and 30.
    pub snr_db: Vec<f64>,
    /// The probabilities of falling short, each strictly between 0 and 1.
    pub outage: Vec<f64>,
    /// Add the capacity when the transmitter knows each matrix.
    pub waterfilling: bool,
    /// Add the capacity when the transmitter knows only the statistics.
    pub statistical: bool,
    /// Add the best outage rate over subsets of the transmit antennas, optimal only by conjecture.
    pub outage_capacity: bool,
    /// Add the supremum, fading and multiplexing terms that make up the rate at high SNR.
    pub high_snr_terms: bool,
    /// The draws from a model; by default 200,000, and fewer for large arrays.
    pub draws: Option<u64>,
    /// The index of the first. Runs with adjoining ranges add up to one.
    pub start: u64,
    /// The seed of the draws.
    pub seed: u64,
    /// Take the noise of measured matrices out of every figure.
    pub measurement_snr_db: Option<MeasurementSnr>,
    /// How to read measured matrices.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for CapacityOptions {
    fn default() -> Self {
        Self {
            snr_db: vec![0.0, 10.0, 20.0, 30.0],
            outage: Vec::new(),
            waterfilling: false,
            statistical: false,
            outage_capacity: false,
            high_snr_terms: false,
            draws: None,
            start: 0,
            seed: 0,
            measurement_snr_db: None,
            array: ArrayOptions::default(),
            reporting: Reporting::default(),
        }
    }
}

impl CapacityOptions {
    pub(super) fn check(&self) -> Result<()> {
        ensure_usage!(!self.snr_db.is_empty(), "give at least one --snr-db");
        require::level_db("--snr-db", &self.snr_db)?;
        require::probability("--outage", &self.outage)?;
        require::at_least_one("--draws", self.draws)?;
        MeasurementSnr::check(self.measurement_snr_db)?;
        require::needs(
            ("--outage-capacity", self.outage_capacity),
            ("--outage", !self.outage.is_empty()),
        )
    }
}

//! The options of the statistics of responses.

use fadekit_estimation::small_scale::Threshold;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::input::ArrayOptions;
use crate::jobs::noise::MeasurementSnr;
use crate::reporting::Reporting;
use crate::require;

/// The options of [`stats`](crate::stats), which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StatsOptions {
    /// From one tap to the next. A delay axis needs it.
    pub delay_step_ns: Option<f64>,
    /// From one tone to the next. A freq axis needs it, unless a Touchstone file states it.
    pub tone_spacing_hz: Option<f64>,
    /// From one response to the next. It adds the Doppler figures, which need a coherent phase.
    pub time_step_s: Option<f64>,
    /// Count what is this far above the noise floor; by default that comes from the floor's scatter.
    pub above_noise_db: Option<f64>,
    /// Count what is no further than this below the peak; by default 30.
    pub dynamic_range_db: f64,
    /// The correlation at which coherence ends, strictly between 0 and 1; by default 0.5.
    pub coherence_level: f64,
    /// Take the measurement's own noise out of the K factor.
    pub measurement_snr_db: Option<MeasurementSnr>,
    /// How to read the data.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for StatsOptions {
    fn default() -> Self {
        Self {
            delay_step_ns: None,
            tone_spacing_hz: None,
            time_step_s: None,
            above_noise_db: None,
            dynamic_range_db: 30.0,
            coherence_level: 0.5,
            measurement_snr_db: None,
            array: ArrayOptions::default(),
            reporting: Reporting::default(),
        }
    }
}

impl StatsOptions {
    pub(super) fn check(&self) -> Result<()> {
        require::positive("--delay-step-ns", self.delay_step_ns)?;
        require::positive("--tone-spacing-hz", self.tone_spacing_hz)?;
        require::positive("--time-step-s", self.time_step_s)?;
        require::non_negative("--above-noise-db", self.above_noise_db)?;
        require::non_negative("--dynamic-range-db", [self.dynamic_range_db])?;
        MeasurementSnr::check(self.measurement_snr_db)?;
        require::probability("--coherence-level", [self.coherence_level])
    }

    pub(super) fn threshold(&self) -> Threshold {
        let mut threshold = Threshold::default();
        threshold.above_noise_db = self.above_noise_db;
        threshold.dynamic_range_db = self.dynamic_range_db;
        threshold
    }
}

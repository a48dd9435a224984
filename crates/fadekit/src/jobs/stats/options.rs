//! The options of the statistics of responses.

use std::path::PathBuf;

use fadekit_estimation::small_scale::Threshold;
use serde::{Deserialize, Serialize};

use crate::choice::choice;
use crate::error::Result;
use crate::input::ArrayOptions;
use crate::jobs::noise::MeasurementSnr;
use crate::reporting::Reporting;
use crate::require;

choice! {
    /// The order in which an array holds its tones.
    pub enum ToneOrder {
        /// By ascending frequency, with the carrier in the middle
        Centred = "centred",
        /// As an FFT gives them: the carrier first, and the lower half of the band last
        Fft = "fft",
    }
}

/// The options of [`stats`](crate::stats), which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StatsOptions {
    /// From one tap to the next. A delay axis needs it.
    pub delay_step_ns: Option<f64>,
    /// From one tone to the next. A freq axis needs it, unless the file states its frequencies.
    pub tone_spacing_hz: Option<f64>,
    /// By default the tones ascend.
    pub tone_order: Option<ToneOrder>,
    /// The variable with each tone's frequency: in Hz, or in the unit that ends its name, as `f_ghz`.
    pub freq_var: Option<String>,
    /// From one response to the next. It adds the Doppler figures, which need a coherent phase.
    pub time_step_s: Option<f64>,
    /// The variable with each response's time: in seconds, or in the unit that ends its name, as `t_us`.
    pub time_var: Option<String>,
    /// Line the responses up in delay, and remove each one's own gain and phase. A Wi-Fi capture is
    /// always aligned.
    pub align: bool,
    /// Divide each response by the mean power of this many around it, from 1.
    pub local_mean: Option<usize>,
    /// Also give the figures of each run of this many responses, from 1, and their distribution.
    pub window: Option<usize>,
    /// Write the figures of the windows to this CSV.
    pub output: Option<PathBuf>,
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
            tone_order: None,
            freq_var: None,
            time_step_s: None,
            time_var: None,
            align: false,
            local_mean: None,
            window: None,
            output: None,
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
        require::at_least_one("--local-mean", self.local_mean.map(|length| length as u64))?;
        require::at_least_one("--window", self.window.map(|length| length as u64))?;
        require::needs(("--output", self.output.is_some()), ("--window", self.window.is_some()))?;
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

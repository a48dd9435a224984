//! The statistics of responses.

use fadekit_core_math::power_to_db;
use fadekit_estimation::small_scale::{DelayEstimate, DopplerEstimate};
use indexmap::IndexMap;
use serde::Serialize;

use crate::error::Result;
use crate::jobs::distribution::Distribution;
use crate::jobs::noise::Noise;
use crate::report::Table;
use crate::text::optional;
use crate::units::NS_PER_SECOND;

/// A floor further down than this is rounding, and no noise.
const ROUNDING_DB: f64 = 250.0;

/// The result of [`stats`](crate::stats).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// What was read.
    pub source: String,
    /// Of responses with several taps or tones; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub delays: Option<DelayStats>,
    /// Of responses with times, likewise.
    #[serde(flatten)]
    pub dopplers: Option<DopplerStats>,
    /// The linear K factor, if the data show one.
    pub k_factor: Option<f64>,
    /// The measurement's own noise, if it was given or the data show it. Only the K factor can lose
    /// it; the spreads have their threshold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// What aligning took out of the responses, if they were aligned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alignment: Option<Alignment>,
    /// With the option `window`, the figures of each one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub windows: Vec<WindowStats>,
    /// How each figure is spread over the windows, under its key.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub distributions: IndexMap<String, Distribution>,
}

/// The figures of some consecutive responses, as [`Stats`] has them for all. One that
/// the window does not show is `None`.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct WindowStats {
    /// Its sample, from 0. If those have too few times for a window, all responses are one run.
    pub run: usize,
    /// Its first response within that run, from 0.
    pub start: usize,
    /// The time of that response.
    pub time_s: Option<f64>,
    /// The mean power of a value, on the data's scale and as it was measured.
    pub level_db: Option<f64>,
    /// The RMS delay spread.
    pub delay_spread_ns: Option<f64>,
    /// The mean delay after the first tap.
    pub mean_excess_delay_ns: Option<f64>,
    /// Where the correlation over frequency falls to the coherence level.
    pub coherence_bandwidth_hz: Option<f64>,
    /// The mean Doppler shift, of 8 or more responses.
    pub mean_doppler_hz: Option<f64>,
    /// The RMS spread around it.
    pub doppler_spread_hz: Option<f64>,
    /// Where the correlation over time falls to the coherence level.
    pub coherence_time_s: Option<f64>,
    /// The linear K factor.
    pub k_factor: Option<f64>,
}

/// How much the responses' own offsets varied.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Alignment {
    /// The standard deviation of their timing.
    pub timing_deviation_ns: f64,
    /// That of the antenna pairs' timing, if they were lined up too.
    pub antenna_timing_deviation_ns: Option<f64>,
    /// That of the responses' gain, if neighbours were alike enough for gain and phase to be removed.
    pub gain_deviation_db: Option<f64>,
}

/// The figures of the mean power delay profile, from the taps above the threshold.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DelayStats {
    /// The RMS spread.
    pub delay_spread_ns: f64,
    /// The mean delay after the first tap.
    pub mean_excess_delay_ns: f64,
    /// From the first tap to the last.
    pub total_delay_spread_ns: f64,
    /// What the measurement can tell apart.
    pub resolution_ns: f64,
    /// Where the correlation over frequency falls to the coherence level, if it does.
    pub coherence_bandwidth_hz: Option<f64>,
    /// The noise floor, if one was found.
    pub noise_below_peak_db: Option<f64>,
    /// The level above which a tap counts.
    pub threshold_below_peak_db: f64,
    /// Every tap.
    pub delay_profile: Vec<ProfileTap>,
}

/// A tap of a power delay profile.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct ProfileTap {
    /// Its delay.
    pub delay_ns: f64,
    /// Its mean power, linear and on the data's scale.
    pub power: f64,
}

/// The figures of the mean Doppler spectrum, from the bins above the threshold.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DopplerStats {
    /// The mean shift.
    pub mean_doppler_hz: f64,
    /// The RMS spread around it.
    pub doppler_spread_hz: f64,
    /// From one bin of the spectrum to the next. A spread far below it is only known to be small.
    pub doppler_resolution_hz: f64,
    /// Where the correlation over time falls to the coherence level, if it does.
    pub coherence_time_s: Option<f64>,
}

impl DelayStats {
    pub(super) fn new(delays: &DelayEstimate, coherence_level: f64) -> Result<Self> {
        let peak = delays.powers.iter().map(|&(_, power)| power).fold(0.0, f64::max);
        let below_peak_db = |power: f64| power_to_db(peak / power);
        let tap =
            |&(delay, power): &(f64, f64)| ProfileTap { delay_ns: NS_PER_SECOND * delay, power };
        Ok(Self {
            delay_spread_ns: NS_PER_SECOND * delays.rms_spread,
            mean_excess_delay_ns: NS_PER_SECOND * delays.mean_excess,
            total_delay_spread_ns: NS_PER_SECOND * delays.total_spread,
            resolution_ns: NS_PER_SECOND * delays.resolution,
            coherence_bandwidth_hz: delays.coherence_bandwidth(coherence_level)?,
            noise_below_peak_db: delays
                .noise_power
                .map(below_peak_db)
                .filter(|&db| db < ROUNDING_DB),
            threshold_below_peak_db: below_peak_db(delays.threshold),
            delay_profile: delays.powers.iter().map(tap).collect(),
        })
    }
}

impl DopplerStats {
    pub(super) fn new(dopplers: &DopplerEstimate, coherence_level: f64) -> Result<Self> {
        Ok(Self {
            mean_doppler_hz: dopplers.mean_shift,
            doppler_spread_hz: dopplers.rms_spread,
            doppler_resolution_hz: dopplers.powers[1].0 - dopplers.powers[0].0,
            coherence_time_s: dopplers.coherence_time(coherence_level)?,
        })
    }
}

impl Stats {
    pub(super) fn table(&self) -> Table {
        let mut table = Table::new(["figure", "value"]);
        let mut row = |label: &str, value| table.row([label.into(), optional(value, 4)]);
        if let Some(delays) = &self.delays {
            row("RMS delay spread (ns)", Some(delays.delay_spread_ns));
            row("mean excess delay (ns)", Some(delays.mean_excess_delay_ns));
            row("total delay spread (ns)", Some(delays.total_delay_spread_ns));
            row("resolution (ns)", Some(delays.resolution_ns));
            row("coherence bandwidth (Hz)", delays.coherence_bandwidth_hz);
            row("noise floor (dB below the peak)", delays.noise_below_peak_db);
            row("threshold (dB below the peak)", Some(delays.threshold_below_peak_db));
        }
        if let Some(dopplers) = &self.dopplers {
            row("mean Doppler shift (Hz)", Some(dopplers.mean_doppler_hz));
            row("RMS Doppler spread (Hz)", Some(dopplers.doppler_spread_hz));
            row("resolution (Hz)", Some(dopplers.doppler_resolution_hz));
            row("coherence time (s)", dopplers.coherence_time_s);
        }
        row("K factor (linear)", self.k_factor);
        if let Some(alignment) = self.alignment {
            row("timing removed (ns RMS)", Some(alignment.timing_deviation_ns));
            row("antennas' timing removed (ns RMS)", alignment.antenna_timing_deviation_ns);
            row("gain removed (dB RMS)", alignment.gain_deviation_db);
        }
        if let Some(noise) = &self.noise {
            let fate = if noise.removed { "allowed for" } else { "not allowed for" };
            row(&format!("measurement's SNR (dB), {fate} in K"), Some(noise.snr_db));
        }
        table
    }
}

//! The options of the search for paths, and what a sounder cannot tell.

use fadekit_estimation::paths::SageOptions;
use fadekit_mimo_models::Sounder;
use serde::{Deserialize, Serialize};

use crate::choice::choice;
use crate::error::Result;
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::require;
use crate::units::NS_PER_SECOND;

choice! {
    /// Whether an estimator takes a step.
    pub enum When {
        /// Where the sounder or the data call for it
        Auto = "auto",
        /// Always
        On = "on",
        /// Never
        Off = "off",
    }
}

impl When {
    pub(super) fn decision(self) -> Option<bool> {
        match self {
            Self::Auto => None,
            Self::On => Some(true),
            Self::Off => Some(false),
        }
    }
}

/// How paths are found in a snapshot. [`estimate_paths`](crate::estimate_paths) has an example.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SearchOptions {
    /// The most that may be found, up to 500; by default 64.
    pub max_paths: usize,
    /// The probability that noise alone gives one; by default 0.002.
    pub false_alarm: f64,
    /// Leave out paths this far below the strongest, from 0 to 80; by default 60.
    pub dynamic_range_db: f64,
    /// Estimate and whiten a diffuse tail; by default if the number of paths is free and one shows.
    pub dense_multipath: When,
    /// Estimate zenith angles; by default for arrays that have height.
    pub elevation: When,
}

impl Default for SearchOptions {
    fn default() -> Self {
        let SageOptions { max_paths, false_alarm, dynamic_range_db, .. } = SageOptions::default();
        let auto = When::Auto;
        Self { max_paths, false_alarm, dynamic_range_db, dense_multipath: auto, elevation: auto }
    }
}

impl SearchOptions {
    pub(super) fn for_sage(&self) -> Result<SageOptions> {
        require::probability("--false-alarm", [self.false_alarm])?;
        require::non_negative("--dynamic-range-db", [self.dynamic_range_db])?;
        let mut options = SageOptions::default();
        options.max_paths = self.max_paths;
        options.false_alarm = self.false_alarm;
        options.dynamic_range_db = self.dynamic_range_db;
        options.dense_multipath = self.dense_multipath.decision();
        options.elevation = self.elevation.decision();
        Ok(options)
    }
}

/// `grating_lobes` tells whether the receiver, and the transmitter, has any.
pub fn check_ambiguities(sounder: &Sounder, grating_lobes: [bool; 2], job: &mut Job) {
    for (end, has_lobes) in ["receive", "transmit"].into_iter().zip(grating_lobes) {
        if has_lobes {
            let message = format!(
                "the {end} array has grating lobes, \
                 so an azimuth may be one of several that look alike"
            );
            job.notice(NoticeCode::GratingLobes, message);
        }
    }
    let timing = sounder.timing();
    if timing.cycles == 1 && timing.rx_switch + timing.tx_switch > 0.0 {
        job.notice(
            NoticeCode::SwitchingWithoutDoppler,
            "one cycle shows no Doppler shift; \
             if there is any, the switching turns it into an error of angle",
        );
    }
}

/// The range in nanoseconds. A delay outside it comes out as its alias inside.
pub fn note_delay_range(sounder: &Sounder, (first, last): (f64, f64), job: &mut Job) -> [f64; 2] {
    let [first_ns, last_ns] = [first, last].map(|delay| NS_PER_SECOND * delay);
    if sounder.frequencies().len() > 1 {
        job.report.note(format!("Delays were searched from {first_ns:.1} to {last_ns:.1} ns."));
    }
    [first_ns, last_ns]
}

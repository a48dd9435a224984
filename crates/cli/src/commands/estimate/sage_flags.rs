//! The flags of the search for paths, and the warnings about a sounder.

use fadekit_estimation::paths::SageOptions;
use fadekit_mimo_models::Sounder;

use crate::flags;
use crate::run::Run;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Switch {
    Auto,
    On,
    Off,
}

impl Switch {
    pub fn choice(self) -> Option<bool> {
        match self {
            Self::Auto => None,
            Self::On => Some(true),
            Self::Off => Some(false),
        }
    }
}

#[derive(clap::Args)]
pub struct SageFlags {
    /// The most paths that may be found in a snapshot
    #[arg(long, value_name = "N", default_value_t = SageOptions::default().max_paths)]
    max_paths: usize,
    /// The probability that noise alone gives a path in a snapshot
    #[arg(long, value_name = "P", default_value_t = SageOptions::default().false_alarm, value_parser = flags::probability)]
    false_alarm: f64,
    /// Leave out paths this far below the strongest
    #[arg(long, value_name = "DB", default_value_t = SageOptions::default().dynamic_range_db, value_parser = flags::non_negative, allow_hyphen_values = true)]
    dynamic_range_db: f64,
    /// Estimate and whiten a diffuse tail; auto does so if the number of paths is free and one shows
    #[arg(long, value_name = "WHEN", default_value = "auto", ignore_case = true)]
    dense_multipath: Switch,
    /// Estimate zenith angles; auto does so for arrays that have height
    #[arg(long, value_name = "WHEN", default_value = "auto", ignore_case = true)]
    elevation: Switch,
}

impl SageFlags {
    pub fn options(&self) -> SageOptions {
        let mut options = SageOptions::default();
        (options.max_paths, options.false_alarm) = (self.max_paths, self.false_alarm);
        (options.dense_multipath, options.elevation) =
            (self.dense_multipath.choice(), self.elevation.choice());
        options.dynamic_range_db = self.dynamic_range_db;
        options
    }
}

pub fn warn_of_ambiguities(sounder: &Sounder, grating_lobes: [bool; 2], run: &mut Run) {
    for (end, _) in ["receive", "transmit"].into_iter().zip(grating_lobes).filter(|end| end.1) {
        run.warn(format!(
            "the {end} array has grating lobes, so an azimuth may be one of several that look alike"
        ));
    }
    let timing = sounder.timing();
    if timing.cycles == 1 && timing.rx_switch + timing.tx_switch > 0.0 {
        run.warn("one cycle shows no Doppler shift; if there is any, the switching turns it into an error of angle");
    }
}

/// In nanoseconds. A delay outside the `range` comes out as its alias inside.
pub fn note_delay_range(sounder: &Sounder, range: (f64, f64), run: &mut Run) -> [f64; 2] {
    let [first, last] = [range.0, range.1].map(|delay| 1e9 * delay);
    if sounder.frequencies().len() > 1 {
        run.report.note(format!("Delays were searched from {first:.1} to {last:.1} ns."));
    }
    [first, last]
}

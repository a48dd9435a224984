//! `fadekit stats`.

use std::path::PathBuf;

use fadekit::Data;
use fadekit::options::{MeasurementSnr, StatsOptions, ToneOrder};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::ArrayFlags;
use crate::flags::values::{choice, measurement_snr, number};

/// Delay profile, delay and Doppler spread, coherence and K factor of measured responses
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit stats gains.npy --axes time --time-step-s 1e-4 \
                        --report stats.html")]
pub struct Stats {
    /// Responses over delay or freq, and perhaps time; other axes are averaged over
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// From one tap to the next
    #[arg(long, value_name = "T", value_parser = number)]
    delay_step_ns: Option<f64>,
    /// From one tone to the next [default: as the file states]
    #[arg(long, value_name = "F", value_parser = number)]
    tone_spacing_hz: Option<f64>,
    /// The order of the tones in the file [default: centred]
    #[arg(long, value_name = "ORDER", value_parser = choice::<ToneOrder>(), ignore_case = true)]
    tone_order: Option<ToneOrder>,
    /// The variable with each tone's frequency, in Hz or in the unit that ends its name (f_ghz)
    #[arg(long, value_name = "NAME")]
    freq_var: Option<String>,
    /// From one response to the next; adds the Doppler figures, which need a coherent phase
    #[arg(long, value_name = "T", value_parser = number)]
    time_step_s: Option<f64>,
    /// The variable with each response's time, in seconds or in the unit that ends its name (t_us)
    #[arg(long, value_name = "NAME")]
    time_var: Option<String>,
    /// Line the responses up in delay, and remove each one's own gain and phase
    #[arg(long)]
    align: bool,
    /// Divide each response by the mean power of N around it
    #[arg(long, value_name = "N")]
    local_mean: Option<usize>,
    /// Also give the figures of each N responses, and their distribution; 1 for each response
    #[arg(long, value_name = "N")]
    window: Option<usize>,
    /// Write the figures of the windows to this CSV
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Count what is this far above the noise floor [default: from the floor's scatter]
    #[arg(long, value_name = "DB", value_parser = number)]
    above_noise_db: Option<f64>,
    /// Count what is no further than this below the peak
    #[arg(long, value_name = "DB", value_parser = number)]
    #[arg(default_value_t = StatsOptions::default().dynamic_range_db)]
    dynamic_range_db: f64,
    /// The correlation at which coherence ends
    #[arg(long, value_name = "R", value_parser = number)]
    #[arg(default_value_t = StatsOptions::default().coherence_level)]
    coherence_level: f64,
    /// The measurement's own SNR in one entry, or auto: takes its noise out of the K factor
    #[arg(long, value_name = "S|auto", value_parser = measurement_snr, allow_hyphen_values = true)]
    measurement_snr_db: Option<MeasurementSnr>,
    #[command(flatten)]
    array: ArrayFlags,
}

impl Stats {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = StatsOptions::default();
        options.delay_step_ns = self.delay_step_ns;
        options.tone_spacing_hz = self.tone_spacing_hz;
        options.tone_order = self.tone_order;
        options.freq_var = self.freq_var;
        options.time_step_s = self.time_step_s;
        options.time_var = self.time_var;
        options.align = self.align;
        options.local_mean = self.local_mean;
        options.window = self.window;
        options.output = self.output;
        options.above_noise_db = self.above_noise_db;
        options.dynamic_range_db = self.dynamic_range_db;
        options.coherence_level = self.coherence_level;
        options.measurement_snr_db = self.measurement_snr_db;
        options.array = self.array.options();
        options.reporting = common.reporting();
        common.show(fadekit::stats(Data::Files(self.files), &options))
    }
}

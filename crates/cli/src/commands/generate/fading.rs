//! `fadekit generate fading`.

use std::path::PathBuf;

use fadekit::options::{Choice, GenerateFadingOptions, Method, Spectrum};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{choice, number, whole};

/// Complex gains of unit power over time
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit generate fading --doppler-hz 100 \
                        --sample-rate-hz 10000 -n 100000 -o gains.npy")]
pub struct Fading {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The largest Doppler shift, v/λ
    #[arg(long, value_name = "F", value_parser = number, allow_hyphen_values = true)]
    doppler_hz: f64,
    /// Gains a second
    #[arg(long, value_name = "R", value_parser = number, allow_hyphen_values = true)]
    sample_rate_hz: f64,
    /// The number of gains
    #[arg(short = 'n', long, value_name = "COUNT", value_parser = whole)]
    samples: u64,
    /// Index of the first gain; runs with adjoining ranges join into one
    #[arg(long, value_name = "INDEX", value_parser = whole, default_value_t = 0)]
    start: u64,
    /// The Doppler spectrum
    #[arg(long, value_parser = choice::<Spectrum>(), ignore_case = true)]
    #[arg(default_value = GenerateFadingOptions::default().spectrum.name())]
    spectrum: Spectrum,
    /// Add a line of sight with this linear K factor
    #[arg(long, value_name = "K", value_parser = number, allow_hyphen_values = true)]
    k_factor: Option<f64>,
    /// Its Doppler shift
    #[arg(long, value_name = "F", value_parser = number, allow_hyphen_values = true)]
    #[arg(default_value_t = 0.0)]
    los_doppler_hz: f64,
    /// The generator
    #[arg(long, value_parser = choice::<Method>(), ignore_case = true)]
    #[arg(default_value = GenerateFadingOptions::default().method.name())]
    method: Method,
    /// Its order, or number of sinusoids or oscillators [default: 256, 64 or 8]
    #[arg(long, value_name = "COUNT")]
    order: Option<usize>,
}

impl Fading {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = GenerateFadingOptions::default();
        options.doppler_hz = Some(self.doppler_hz);
        options.sample_rate_hz = Some(self.sample_rate_hz);
        options.samples = Some(self.samples);
        options.start = self.start;
        options.seed = common.seed;
        options.spectrum = self.spectrum;
        options.k_factor = self.k_factor;
        options.los_doppler_hz = self.los_doppler_hz;
        options.method = self.method;
        options.order = self.order;
        options.reporting = common.reporting();
        common.show(fadekit::generate_fading(self.output, &options))
    }
}

//! `fadekit apply`.

use std::path::{Path, PathBuf};

use fadekit::options::{ApplyOptions, IqFormat};
use fadekit::{IqInput, IqOutput};

use crate::common::Common;
use crate::failure::{Failure, Result};
use crate::flags::ModelFlags;
use crate::flags::values::{choice, number, whole};

/// Pass IQ samples through a channel
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit apply gains.npy faded.cf32 --model itu-veha \
                        --doppler-hz 350 --sample-rate-hz 30.72e6 --snr-db 20")]
pub struct Apply {
    /// Raw samples, NPY or SigMF; - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Likewise, by its extension; - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The sample rate [default: that of a SigMF input]
    #[arg(long, value_name = "R", value_parser = number)]
    sample_rate_hz: Option<f64>,
    /// The format of raw input [default: from the extension; cf32 on standard input]
    #[arg(long, value_parser = choice::<IqFormat>(), ignore_case = true)]
    format: Option<IqFormat>,
    /// The format of raw or SigMF output [default: from the extension, or the input's]
    #[arg(long, value_name = "FORMAT", value_parser = choice::<IqFormat>(), ignore_case = true)]
    output_format: Option<IqFormat>,
    /// Add white noise at this mean SNR, over the whole sampled band
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    snr_db: Option<f64>,
    /// The input's power against full scale, over all antennas [default: measured; needed for a
    /// pipe]
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    signal_power_db: Option<f64>,
    /// Append the echoes that outlast the input
    #[arg(long)]
    tail: bool,
    /// Also write the taps' gains over time (.npy, .mat or .csv), and their delays beside them
    #[arg(long, value_name = "FILE")]
    save_channel: Option<PathBuf>,
    /// The samples between saved times [default: few enough for linear interpolation]
    #[arg(long, value_name = "N", value_parser = whole)]
    channel_step_samples: Option<u64>,
    #[command(flatten)]
    model: ModelFlags,
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Apply {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = ApplyOptions::default();
        options.sample_rate_hz = self.sample_rate_hz;
        options.format = self.format;
        options.output_format = self.output_format;
        options.snr_db = self.snr_db;
        options.signal_power_db = self.signal_power_db;
        options.tail = self.tail;
        options.save_channel = self.save_channel;
        options.channel_step_samples = self.channel_step_samples;
        options.seed = common.seed;
        options.reporting = common.reporting();
        let model = self.model.model()?;
        let input = if is_standard(&self.input) {
            IqInput::Stream { name: "standard input".into(), reader: Box::new(std::io::stdin()) }
        } else {
            IqInput::File(self.input)
        };
        if !is_standard(&self.output) {
            return common.show(fadekit::apply(input, self.output, &model, &options));
        }
        // Standard output carries the samples, and so no summary.
        if common.json {
            return Err(Failure::of_usage("--json and the samples cannot share standard output"));
        }
        let output = IqOutput::Stream {
            name: "standard output".into(),
            writer: Box::new(std::io::stdout()),
        };
        fadekit::apply(input, output, &model, &options)?;
        Ok(())
    }
}

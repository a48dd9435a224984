//! `fadekit generate channel`.

use std::path::PathBuf;

use fadekit::options::GenerateChannelOptions;

use super::flags::WavefrontFlags;
use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{number, whole};
use crate::flags::{DrawFlags, ModelFlags};

/// Channel matrices, with the axes (sample, rx, tx), and on request time and freq
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit generate channel --model kronecker --rx 4 --tx 2 \
                        --rx-corr 0.7 -n 1000 -o channels.npy")]
pub struct Channel {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Add a freq axis over this band around the carrier
    #[arg(long, value_name = "B", value_parser = number)]
    bandwidth_hz: Option<f64>,
    /// Its tones, B/K apart, with the carrier at index ⌊K/2⌋
    #[arg(long, value_name = "K")]
    tones: Option<usize>,
    /// Add a time axis with this step
    #[arg(long, value_name = "T", value_parser = number)]
    time_step_s: Option<f64>,
    /// Its length
    #[arg(long, value_name = "COUNT", value_parser = whole)]
    times: Option<u64>,
    #[command(flatten)]
    wavefronts: WavefrontFlags,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    draws: DrawFlags,
}

impl Channel {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = GenerateChannelOptions::default();
        options.draws = self.draws.draws;
        options.start = self.draws.start.unwrap_or(0);
        options.seed = common.seed;
        options.bandwidth_hz = self.bandwidth_hz;
        options.tones = self.tones;
        options.time_step_s = self.time_step_s;
        options.times = self.times;
        options.array_model = self.wavefronts.array_model;
        options.spreading_loss = self.wavefronts.spreading_loss;
        options.reporting = common.reporting();
        common.show(fadekit::generate_channel(&self.model.model()?, self.output, &options))
    }
}

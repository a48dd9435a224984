//! `fadekit generate sounding`.

use std::path::PathBuf;

use fadekit::SounderFile;
use fadekit::options::GenerateSoundingOptions;

use super::flags::WavefrontFlags;
use crate::common::Common;
use crate::failure::Result;
use crate::flags::ModelFlags;
use crate::flags::values::{number, whole};

/// What a sounder would record, with the axes (sample, time, freq, rx, tx)
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit generate sounding --sounder sounder.toml \
                        --model paths.csv --tones 193 --snr-db 20 -o data.npy")]
pub struct Sounding {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The sounder file; its arrays replace the model's
    #[arg(long, value_name = "FILE")]
    sounder: PathBuf,
    /// Snapshots: of one moving channel if the sounder has `snapshot_s`, and otherwise independent
    /// draws
    #[arg(short = 'n', long, value_name = "COUNT", value_parser = whole)]
    #[arg(default_value_t = GenerateSoundingOptions::default().snapshots)]
    snapshots: u64,
    /// Index of the first snapshot; runs with adjoining ranges add up to one
    #[arg(long, value_name = "INDEX", value_parser = whole, default_value_t = 0)]
    start: u64,
    /// The number of tones, if the sounder file has none
    #[arg(long, value_name = "K")]
    tones: Option<usize>,
    /// The cycles of a snapshot, likewise [default: 1]
    #[arg(long, value_name = "COUNT")]
    cycles: Option<usize>,
    /// Add white noise this far below the mean power of the entries of snapshot 0
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    snr_db: Option<f64>,
    #[command(flatten)]
    wavefronts: WavefrontFlags,
    #[command(flatten)]
    model: ModelFlags,
}

impl Sounding {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = GenerateSoundingOptions::default();
        options.snapshots = self.snapshots;
        options.start = self.start;
        options.seed = common.seed;
        options.tones = self.tones;
        options.cycles = self.cycles;
        options.snr_db = self.snr_db;
        options.array_model = self.wavefronts.array_model;
        options.spreading_loss = self.wavefronts.spreading_loss;
        options.reporting = common.reporting();
        let sounder = SounderFile::load(self.sounder)?;
        let model = self.model.model_on(&sounder)?;
        common.show(fadekit::generate_sounding(&model, &sounder, self.output, &options))
    }
}

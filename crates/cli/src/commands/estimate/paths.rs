//! `fadekit estimate paths`.

use std::path::PathBuf;

use fadekit::options::EstimatePathsOptions;
use fadekit::{Data, SounderFile};

use super::flags::{SearchFlags, SnapshotFlags};
use crate::common::Common;
use crate::failure::Result;

/// Delays, angles, Doppler shifts and gains of the paths in each snapshot, by SAGE
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit estimate paths data.npy --sounder sounder.toml \
                        -o found.csv --report paths.html")]
pub struct Paths {
    /// Write the paths as a CSV, which --model takes back
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The number of paths [default: from the data]
    #[arg(long, value_name = "N", conflicts_with = "max_paths")]
    paths: Option<usize>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Paths {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = EstimatePathsOptions::default();
        options.output = self.output;
        options.paths = self.paths;
        options.search = self.search.options();
        options.array = self.data.array.options();
        options.reporting = common.reporting();
        let sounder = SounderFile::load(self.data.sounder)?;
        common.show(fadekit::estimate_paths(Data::Files(self.data.files), &sounder, &options))
    }
}

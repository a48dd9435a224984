//! `fadekit estimate clusters`.

use std::path::PathBuf;

use fadekit::options::{Choice, EstimateClustersOptions, When};
use fadekit::{Data, SounderFile};

use super::flags::SnapshotFlags;
use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{choice, number};

/// Centres, spreads and couplings of dispersive clusters, as maximum-entropy spectra
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit estimate clusters data.npy --sounder sounder.toml \
                        -o fitted.toml --report clusters.html")]
pub struct Clusters {
    /// Write the spectrum as a model file, which --model takes
    #[arg(short, long, value_name = "FILE.toml")]
    output: Option<PathBuf>,
    /// The number of clusters [default: from the data]
    #[arg(long, value_name = "N")]
    clusters: Option<usize>,
    /// The most that may be found
    #[arg(long, value_name = "N", conflicts_with = "clusters")]
    #[arg(default_value_t = EstimateClustersOptions::default().max_clusters)]
    max_clusters: usize,
    /// End the search at a cluster this far below the strongest
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    #[arg(default_value_t = EstimateClustersOptions::default().dynamic_range_db)]
    dynamic_range_db: f64,
    /// Estimate zenith angles; auto does so for arrays that have height
    #[arg(long, value_name = "WHEN", value_parser = choice::<When>(), ignore_case = true)]
    #[arg(default_value = EstimateClustersOptions::default().elevation.name())]
    elevation: When,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Clusters {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = EstimateClustersOptions::default();
        options.output = self.output;
        options.clusters = self.clusters;
        options.max_clusters = self.max_clusters;
        options.dynamic_range_db = self.dynamic_range_db;
        options.elevation = self.elevation;
        options.array = self.data.array.options();
        options.reporting = common.reporting();
        let sounder = SounderFile::load(self.data.sounder)?;
        common.show(fadekit::estimate_clusters(Data::Files(self.data.files), &sounder, &options))
    }
}

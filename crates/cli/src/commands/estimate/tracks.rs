//! `fadekit estimate tracks`.

use std::path::PathBuf;

use fadekit::options::{Choice, EstimateTracksOptions, Filter};
use fadekit::{Data, SounderFile};

use super::flags::{SearchFlags, SnapshotFlags};
use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{choice, number};

/// Follow paths from snapshot to snapshot, with a particle filter
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit estimate tracks data.npy --sounder sounder.toml \
                        -o tracks.csv --report tracks.html")]
pub struct Tracks {
    /// Write the tracks as a CSV
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The particle filter, or an extended Kalman filter
    #[arg(long, value_parser = choice::<Filter>(), ignore_case = true)]
    #[arg(default_value = EstimateTracksOptions::default().filter.name())]
    filter: Filter,
    /// For the particle filter: the particles of each track [default: 500]
    #[arg(long, value_name = "N")]
    particles: Option<usize>,
    /// For the Kalman filter: the RMS change of a rate in one snapshot, in main lobes (of two
    /// resolution cells) a snapshot [default: 0.005]
    #[arg(long, value_name = "LOBES", value_parser = number)]
    agility: Option<f64>,
    /// The most snapshots in a row that a path may fade out for
    #[arg(long, value_name = "N", default_value_t = EstimateTracksOptions::default().max_fade)]
    max_fade: usize,
    /// Leave out tracks that are seen in fewer snapshots
    #[arg(long, value_name = "N", default_value_t = EstimateTracksOptions::default().min_sightings)]
    min_sightings: usize,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    data: SnapshotFlags,
}

impl Tracks {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = EstimateTracksOptions::default();
        options.output = self.output;
        options.filter = self.filter;
        options.particles = self.particles;
        options.agility = self.agility;
        options.max_fade = self.max_fade;
        options.min_sightings = self.min_sightings;
        options.seed = common.seed;
        options.search = self.search.options();
        options.array = self.data.array.options();
        options.reporting = common.reporting();
        let sounder = SounderFile::load(self.data.sounder)?;
        common.show(fadekit::estimate_tracks(Data::Files(self.data.files), &sounder, &options))
    }
}

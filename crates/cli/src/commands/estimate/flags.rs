//! The flags that the estimators share.

use std::path::PathBuf;

use fadekit::options::{Choice, SearchOptions, When};

use crate::flags::ArrayFlags;
use crate::flags::values::{choice, number};

#[derive(clap::Args)]
pub struct SnapshotFlags {
    /// Frequency responses; 'time' counts the cycles of one snapshot, and 'sample' the snapshots
    #[arg(value_name = "FILE", required = true)]
    pub files: Vec<PathBuf>,
    /// The sounder file
    #[arg(long, value_name = "FILE")]
    pub sounder: PathBuf,
    #[command(flatten)]
    pub array: ArrayFlags,
}

#[derive(clap::Args)]
pub struct SearchFlags {
    /// The most paths that may be found in a snapshot
    #[arg(long, value_name = "N", default_value_t = SearchOptions::default().max_paths)]
    max_paths: usize,
    /// The probability that noise alone gives a path in a snapshot
    #[arg(long, value_name = "P", value_parser = number)]
    #[arg(default_value_t = SearchOptions::default().false_alarm)]
    false_alarm: f64,
    /// Leave out paths this far below the strongest
    #[arg(long, value_name = "DB", value_parser = number, allow_hyphen_values = true)]
    #[arg(default_value_t = SearchOptions::default().dynamic_range_db)]
    dynamic_range_db: f64,
    /// Estimate and whiten a diffuse tail; auto does so if the number of paths is free and one
    /// shows
    #[arg(long, value_name = "WHEN", value_parser = choice::<When>(), ignore_case = true)]
    #[arg(default_value = SearchOptions::default().dense_multipath.name())]
    dense_multipath: When,
    /// Estimate zenith angles; auto does so for arrays that have height
    #[arg(long, value_name = "WHEN", value_parser = choice::<When>(), ignore_case = true)]
    #[arg(default_value = SearchOptions::default().elevation.name())]
    elevation: When,
}

impl SearchFlags {
    pub fn options(self) -> SearchOptions {
        let mut options = SearchOptions::default();
        options.max_paths = self.max_paths;
        options.false_alarm = self.false_alarm;
        options.dynamic_range_db = self.dynamic_range_db;
        options.dense_multipath = self.dense_multipath;
        options.elevation = self.elevation;
        options
    }
}

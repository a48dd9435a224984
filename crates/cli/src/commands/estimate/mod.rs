//! `fadekit estimate`.

mod cluster_plots;
mod clusters;
mod paths;
mod paths_output;
mod paths_plots;
mod sage_flags;
mod snapshots;
mod tracks;

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Estimate {
    Paths(paths::Paths),
    Tracks(tracks::Tracks),
    Clusters(clusters::Clusters),
}

impl Estimate {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Paths(command) => command.execute(run),
            Self::Tracks(command) => command.execute(run),
            Self::Clusters(command) => command.execute(run),
        }
    }
}

//! `fadekit estimate`.

mod clusters;
mod flags;
mod paths;
mod tracks;

use crate::common::Common;
use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Estimate {
    Paths(paths::Paths),
    Tracks(tracks::Tracks),
    Clusters(clusters::Clusters),
}

impl Estimate {
    pub fn execute(self, common: &Common) -> Result<()> {
        match self {
            Self::Paths(command) => command.execute(common),
            Self::Tracks(command) => command.execute(common),
            Self::Clusters(command) => command.execute(common),
        }
    }
}

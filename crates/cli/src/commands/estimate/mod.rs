//! `fadekit estimate`.

mod paths;
mod paths_output;
mod paths_plots;
mod snapshots;

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Estimate {
    Paths(paths::Paths),
}

impl Estimate {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Paths(command) => command.execute(run),
        }
    }
}

//! `fadekit generate`.

mod channel;

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Generate {
    Channel(channel::Channel),
}

impl Generate {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Channel(command) => command.execute(run),
        }
    }
}

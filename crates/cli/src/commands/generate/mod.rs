//! `fadekit generate`.

mod channel;
mod fading;
mod shadowing;
mod sounding;

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Generate {
    Channel(Box<channel::Channel>),
    Fading(fading::Fading),
    Shadowing(shadowing::Shadowing),
    Sounding(Box<sounding::Sounding>),
}

impl Generate {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Channel(command) => command.execute(run),
            Self::Fading(command) => command.execute(run),
            Self::Sounding(command) => command.execute(run),
            Self::Shadowing(command) => command.execute(run),
        }
    }
}

//! `fadekit fit`.

mod amplitudes;
mod fading;

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Fit {
    Fading(fading::Fading),
}

impl Fit {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Fading(command) => command.execute(run),
        }
    }
}

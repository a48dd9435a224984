//! `fadekit fit`.

mod amplitudes;
mod drive_test;
mod fading;
mod path_loss;

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Fit {
    Pathloss(Box<path_loss::PathLoss>),
    Fading(Box<fading::Fading>),
}

impl Fit {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Pathloss(command) => command.execute(run),
            Self::Fading(command) => command.execute(run),
        }
    }
}

//! `fadekit fit`.

mod fading;
mod path_loss;

use crate::common::Common;
use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Fit {
    Pathloss(Box<path_loss::PathLoss>),
    Fading(Box<fading::Fading>),
}

impl Fit {
    pub fn execute(self, common: &Common) -> Result<()> {
        match self {
            Self::Pathloss(command) => command.execute(common),
            Self::Fading(command) => command.execute(common),
        }
    }
}

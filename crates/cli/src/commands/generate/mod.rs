//! `fadekit generate`.

mod channel;
mod fading;
mod flags;
mod shadowing;
mod sounding;

use crate::common::Common;
use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Generate {
    Channel(Box<channel::Channel>),
    Fading(fading::Fading),
    Shadowing(shadowing::Shadowing),
    Sounding(Box<sounding::Sounding>),
}

impl Generate {
    pub fn execute(self, common: &Common) -> Result<()> {
        match self {
            Self::Channel(command) => command.execute(common),
            Self::Fading(command) => command.execute(common),
            Self::Shadowing(command) => command.execute(common),
            Self::Sounding(command) => command.execute(common),
        }
    }
}

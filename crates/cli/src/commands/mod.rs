//! The commands. Each turns its flags into the options of one job of the library.

mod apply;
mod capacity;
mod completions;
mod coverage;
mod estimate;
mod fit;
mod generate;
mod inspect;
mod path_loss;
mod stats;
mod validate;

use clap::CommandFactory;

use crate::common::Common;
use crate::failure::Result;

/// Wireless channel modelling: from a measurement to a model to a performance figure
#[derive(clap::Parser)]
#[command(name = "fadekit", version, after_help = "Example:\n  fadekit validate")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(clap::Subcommand)]
enum Command {
    Validate(validate::Validate),
    Capacity(Box<capacity::Capacity>),
    /// Write realisations of a model to a file
    #[command(subcommand)]
    #[command(after_help = "Example:\n  fadekit generate channel --model iid --rx 4 --tx 2 \
                            -n 1000 -o channels.npy")]
    Generate(generate::Generate),
    Apply(apply::Apply),
    Pathloss(path_loss::PathLoss),
    Coverage(coverage::Coverage),
    /// Estimate a model's parameters from measurements
    #[command(subcommand, after_help = "Example:\n  fadekit fit fading gains.npy")]
    Fit(fit::Fit),
    Stats(stats::Stats),
    /// Estimate paths, tracks or clusters from sounder data
    #[command(subcommand)]
    #[command(after_help = "Example:\n  fadekit estimate paths data.npy --sounder sounder.toml")]
    Estimate(estimate::Estimate),
    Inspect(inspect::Inspect),
    Completions(completions::Completions),
}

impl Arguments {
    pub fn execute(self) -> Result<()> {
        let common = &self.common;
        match self.command {
            Command::Validate(command) => command.execute(common),
            Command::Capacity(command) => command.execute(common),
            Command::Generate(command) => command.execute(common),
            Command::Apply(command) => command.execute(common),
            Command::Pathloss(command) => command.execute(common),
            Command::Coverage(command) => command.execute(common),
            Command::Fit(command) => command.execute(common),
            Command::Stats(command) => command.execute(common),
            Command::Estimate(command) => command.execute(common),
            Command::Inspect(command) => command.execute(common),
            Command::Completions(command) => command.execute(Self::command(), common),
        }
    }
}

//! The commands. Each fills the run's report and returns its JSON object.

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

use anyhow::Result;
use serde_json::Value;

use crate::run::Run;

#[derive(clap::Subcommand)]
pub enum Command {
    Validate(validate::Validate),
    Capacity(Box<capacity::Capacity>),
    /// Write realisations of a model to a file
    #[command(
        subcommand,
        after_help = "Example:\n  fadekit generate channel --model iid --rx 4 --tx 2 -n 1000 -o channels.npy"
    )]
    Generate(generate::Generate),
    Apply(apply::Apply),
    Pathloss(path_loss::PathLoss),
    Coverage(coverage::Coverage),
    /// Estimate a model's parameters from measurements
    #[command(subcommand, after_help = "Example:\n  fadekit fit fading gains.npy")]
    Fit(fit::Fit),
    Stats(stats::Stats),
    /// Estimate paths, tracks or clusters from sounder data
    #[command(
        subcommand,
        after_help = "Example:\n  fadekit estimate paths data.npy --sounder sounder.toml"
    )]
    Estimate(estimate::Estimate),
    Inspect(inspect::Inspect),
    Completions(completions::Completions),
}

impl Command {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        match self {
            Self::Validate(command) => command.execute(run),
            Self::Capacity(command) => command.execute(run),
            Self::Generate(command) => command.execute(run),
            Self::Pathloss(command) => command.execute(run),
            Self::Coverage(command) => command.execute(run),
            Self::Apply(command) => command.execute(run),
            Self::Stats(command) => command.execute(run),
            Self::Fit(command) => command.execute(run),
            Self::Estimate(command) => command.execute(run),
            Self::Completions(command) => command.execute(run),
            Self::Inspect(command) => command.execute(run),
        }
    }
}

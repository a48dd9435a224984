//! The `fadekit` program: arguments, stored files and reports. The mathematics is in the libraries.

mod arrays;
mod commands;
mod dimensions;
mod doppler;
mod flags;
mod model;
mod path_loss;
mod ports;
mod report;
mod run;
mod signals;
mod sounder;
mod stored;
mod tables;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use fadekit_core_math::faer;

use crate::commands::Command;
use crate::flags::Usage;
use crate::run::{CommonFlags, Run};

/// Wireless channel modelling: from a measurement to a model to a performance figure
#[derive(Parser)]
#[command(name = "fadekit", version, after_help = "Example:\n  fadekit validate")]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: CommonFlags,
}

fn main() -> ExitCode {
    let Err(error) = execute(Arguments::parse()) else { return ExitCode::SUCCESS };
    // The libraries know nothing of flags.
    let message = format!("{error:#}")
        .replace("state the decimal mark", "give --decimal point or --decimal comma");
    let message = message.replace("it must be told to extrapolate", "--extrapolate uses it anyway");
    let message = message.replace("state the sample format", "give --format cf32 or --format ci16");
    let _ = writeln!(std::io::stderr(), "error: {}", report::printable(&message));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

fn execute(Arguments { command, common }: Arguments) -> anyhow::Result<()> {
    signals::install()?;
    // Another crate could switch faer's threads on, and its results would then depend on them.
    faer::set_global_parallelism(faer::Par::Seq);
    rayon::ThreadPoolBuilder::new()
        .num_threads(common.threads.map_or(0, usize::from))
        .build_global()?;
    let mut run = Run::new(common)?;
    let json = command.execute(&mut run)?;
    run.finish(json)
}

//! The `fadekit` program: arguments, terminal output and exit codes. The library does the work.

mod commands;
mod common;
mod failure;
mod flags;
mod signals;
mod terminal;

use std::process::ExitCode;

use clap::Parser;
use fadekit::core_math::faer;

use crate::commands::Arguments;
use crate::failure::{Failure, Result};

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure { message, code }) => {
            terminal::say("error", &message);
            ExitCode::from(code)
        }
    }
}

fn run(arguments: Arguments) -> Result<()> {
    signals::install().map_err(Failure::of_system)?;
    // Another crate could switch faer's threads on, and its results would then depend on them.
    faer::set_global_parallelism(faer::Par::Seq);
    let threads = arguments.common.threads.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()
        .map_err(Failure::of_system)?;
    arguments.execute()
}

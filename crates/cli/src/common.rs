//! The flags that every command takes, and what it prints at the end.

use std::path::PathBuf;
use std::sync::Arc;

use fadekit::Outcome;
use fadekit::options::Reporting;
use serde::Serialize;

use crate::failure::{Failure, Result};
use crate::terminal::{self, Watcher};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    pub json: bool,
    /// Also write a self-contained page with tables and plots
    #[arg(long, global = true, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Seed of the random streams
    #[arg(long, global = true, default_value_t = 0)]
    pub seed: u64,
    /// Number of threads [default: all]; results do not depend on it
    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    #[arg(skip)]
    watcher: Arc<Watcher>,
}

impl Common {
    pub fn reporting(&self) -> Reporting {
        let mut reporting = Reporting::default();
        reporting.report = self.report.clone();
        reporting.observer = Some(self.watcher.clone());
        reporting
    }

    /// Prints how a job ended.
    pub fn show(&self, outcome: fadekit::Result<Outcome<impl Serialize>>) -> Result<()> {
        self.watcher.clear();
        let outcome = outcome?;
        if self.json {
            print_json(&outcome)
        } else {
            terminal::print(&terminal::text(&outcome.report))
        }
    }
}

pub fn print_json(object: &impl Serialize) -> Result<()> {
    terminal::print(&(serde_json::to_string_pretty(object).map_err(Failure::of_system)? + "\n"))
}

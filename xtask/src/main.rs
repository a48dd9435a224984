//! Project automation: `cargo xtask ci`, `bench`, `accuracy`, `compat` and `package`.

mod accuracy;
mod compat;
mod package;
mod tools;
mod workspace;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use crate::tools::{cargo, python_environment, run};

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the tests, the formatter and every linter
    Ci,
    /// Build, package and install the committed crates as users would
    Package,
    /// Check that programs written against a release still compile
    Compat {
        /// The commit to compare with; by default the latest release
        #[arg(default_value = compat::RELEASED)]
        commit: String,
    },
    /// Run the criterion benchmarks
    Bench {
        /// Race other programs instead, installing them under target/, and print the ratios
        #[arg(long)]
        peers: bool,
        /// Only the workloads whose name contains this
        filter: Option<String>,
    },
    /// Compare the public API with tables of reference values
    Accuracy {
        /// The folder of *.jsonl tables [default: the project's own]
        #[arg(long, value_name = "DIR")]
        tables: Option<PathBuf>,
        /// Print one JSON object
        #[arg(long)]
        json: bool,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Ci => ci(),
        Task::Package => package::check(),
        Task::Compat { commit } => compat::check(&commit),
        Task::Accuracy { tables, json } => {
            accuracy::report(&tables.unwrap_or_else(accuracy::own_tables), json)
        }
        Task::Bench { peers: false, filter } => {
            run(cargo("bench --package fadekit-benches --bench workloads --").args(filter))
        }
        Task::Bench { peers: true, filter } => race_peers(filter),
    }
}

fn race_peers(filter: Option<String>) -> Result<()> {
    let python = python_environment("peers", "benches/peers/requirements.txt")?;
    // Built together, the two share their dependencies.
    run(&mut cargo("build --release --package fadekit-cli --package fadekit-benches --bins"))?;
    let race = std::env::current_exe()?.with_file_name("../release/race");
    run(tools::command(race).arg(python).args(filter))
}

fn ci() -> Result<()> {
    run(&mut cargo("fmt --all --check"))?;
    let python = python_environment("ci", ".ci/requirements.txt")?;
    for tool in [
        "ruff check .",
        "ruff format --check .",
        "mypy --strict --ignore-missing-imports benches crates xtask",
    ] {
        run(tools::command(&python).arg("-m").args(tool.split(' ')))?;
    }
    run(&mut cargo("clippy --workspace --all-targets --locked -- -D warnings"))?;
    run(cargo("doc --workspace --no-deps").env("RUSTDOCFLAGS", "-D warnings"))?;
    run(&mut cargo("test --workspace"))?;
    let program = std::env::current_exe()?.with_file_name("fadekit");
    run(tools::command(&python).arg("crates/cli/tests/load_outputs.py").arg(program))
}

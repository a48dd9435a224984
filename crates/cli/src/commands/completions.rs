//! `fadekit completions`.

use anyhow::Result;
use clap::CommandFactory;
use serde_json::{Value, json};

use crate::run::Run;

/// Print the script with which a shell completes the commands and flags
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit completions bash > fadekit.bash && source fadekit.bash"
)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut crate::Arguments::command(),
            "fadekit",
            &mut script,
        );
        let script = String::from_utf8(script)?;
        run.report.script(&script);
        Ok(json!({"shell": self.shell.to_string(), "script": script}))
    }
}

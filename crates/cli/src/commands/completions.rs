//! `fadekit completions`.

use fadekit::io::OutputFile;
use fadekit::report::{Block, Report};
use serde_json::json;

use crate::common::{Common, print_json};
use crate::failure::{Failure, Result};
use crate::terminal;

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
    pub fn execute(self, mut program: clap::Command, common: &Common) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "fadekit", &mut script);
        let script = String::from_utf8(script).map_err(Failure::of_system)?;
        let shell = self.shell.to_string();
        if let Some(path) = &common.report {
            let listing = vec![Block::Listing(script.clone())];
            let html = Report::new(format!("Completions for {shell}"), listing).html()?;
            let page = OutputFile::with_content(path, html.as_bytes());
            page.and_then(OutputFile::commit).map_err(Failure::of_system)?;
        }
        if common.json {
            print_json(&json!({"shell": shell, "script": script, "warnings": [], "notices": []}))
        } else {
            terminal::print(&script)
        }
    }
}

//! One run of a command: its files, its warnings and what it prints at the end.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fadekit_io::OutputFile;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::Value;

use crate::flags::usage;
use crate::report::{Report, printable};

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct CommonFlags {
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long, global = true)]
    json: bool,
    /// Also write a self-contained page with tables and plots
    #[arg(long, global = true, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Seed of the random streams
    #[arg(long, global = true, default_value_t = 0)]
    seed: u64,
    /// Number of threads [default: all]; results do not depend on it
    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

pub struct Run {
    pub seed: u64,
    pub report: Report,
    json: bool,
    /// Whether standard output carries data, and so no summary.
    quiet: bool,
    page: Option<OutputFile>,
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
    /// Complete files, which get their names only when the whole command has succeeded.
    finished: Vec<OutputFile>,
}

impl Run {
    pub fn new(flags: CommonFlags) -> Result<Self> {
        // Opened now, so that a wrong folder shows before the work and not after it.
        let page = flags.report.as_deref().map(OutputFile::create).transpose()?;
        let (seed, json, outputs) = (flags.seed, flags.json, Vec::from_iter(flags.report));
        Ok(Self {
            seed,
            report: Report::default(),
            json,
            quiet: false,
            page,
            inputs: Vec::new(),
            outputs,
            finished: Vec::new(),
        })
    }

    /// Whether plots will be shown, and so are worth computing.
    pub fn wants_plots(&self) -> bool {
        self.page.is_some()
    }

    /// Declares a file that is read.
    pub fn input<'a>(&mut self, path: &'a Path) -> Result<&'a Path> {
        refuse_clash(path, &self.outputs)?;
        self.inputs.push(path.to_owned());
        Ok(path)
    }

    /// Declares a file that is written.
    pub fn output<'a>(&mut self, path: &'a Path) -> Result<&'a Path> {
        refuse_clash(path, &self.inputs)?;
        if self.outputs.iter().any(|other| same_place(path, other)) {
            return Err(usage(format!("{} is named for two outputs", path.display())));
        }
        self.outputs.push(path.to_owned());
        Ok(path)
    }

    /// Declares that the command writes its data to standard output.
    pub fn take_standard_output(&mut self) -> Result<()> {
        self.quiet = true;
        if self.json {
            Err(usage("--json and the samples cannot share standard output"))
        } else {
            Ok(())
        }
    }

    pub fn keep(&mut self, file: OutputFile) {
        self.finished.push(file);
    }

    pub fn warn(&mut self, message: impl ToString) {
        let message = message.to_string();
        let _ = writeln!(std::io::stderr(), "warning: {}", printable(&message));
        self.report.warnings.push(message);
    }

    /// A bar on standard error, if that is a terminal; it is cleared when dropped.
    pub fn progress(&self, total: u64) -> ProgressBar {
        if !std::io::stderr().is_terminal() {
            return ProgressBar::hidden();
        }
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3} %, {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        ProgressBar::new(total).with_style(style).with_finish(ProgressFinish::AndClear)
    }

    /// Likewise, for work of unknown length.
    pub fn spinner(&self, message: &'static str) -> ProgressBar {
        let spinner =
            self.progress(0).with_style(ProgressStyle::default_spinner()).with_message(message);
        spinner.enable_steady_tick(std::time::Duration::from_millis(200));
        spinner
    }

    pub fn finish(mut self, mut json: Value) -> Result<()> {
        if let Some(mut page) = self.page {
            let html = self.report.html()?;
            page.write_all(html.as_bytes())
                .and_then(|()| page.flush())
                .with_context(|| page.path().display().to_string())?;
            self.finished.push(page);
        }
        self.finished.into_iter().try_for_each(OutputFile::commit)?;
        if self.quiet {
            return Ok(());
        }
        json["warnings"] = self.report.warnings.clone().into();
        let text = if self.json { format!("{json:#}\n") } else { self.report.text() };
        let mut stdout = std::io::stdout().lock();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(error).context("standard output")
            }
            _ => Ok(()),
        }
    }
}

fn refuse_clash(path: &Path, others: &[PathBuf]) -> Result<()> {
    match others.iter().find(|other| same_place(path, other)) {
        Some(_) => Err(usage(format!(
            "{} is both input and output; an input is never replaced",
            path.display()
        ))),
        None => Ok(()),
    }
}

fn same_place(a: &Path, b: &Path) -> bool {
    if a.exists() || b.exists() {
        return a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false);
    }
    std::path::absolute(a).ok() == std::path::absolute(b).ok()
}

//! One run of a job: the files that it reads and writes, its notices and its report.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fadekit_io::OutputFile;
use indexmap::IndexMap;

use crate::error::{Result, ensure_usage};
use crate::notice::{Notice, NoticeCode};
use crate::outcome::Outcome;
use crate::report::{Page, Plot, Report};
use crate::reporting::{Observer, Reporting};

/// The files that something was made from, and the notices that they gave.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub inputs: Vec<PathBuf>,
    pub notices: Vec<Notice>,
}

/// A part of a job that ran by itself, such as a scenario or a group.
pub struct Part<'a> {
    pub name: String,
    pub error: Option<&'a str>,
    pub notices: Vec<&'a Notice>,
}

#[derive(Default)]
pub struct Job {
    pub report: Report,
    origin: Origin,
    observer: Option<Arc<dyn Observer>>,
    wants_plots: bool,
    outputs: Vec<PathBuf>,
    /// Complete files, which get their names only when the whole job has succeeded.
    finished: Vec<OutputFile>,
}

impl Job {
    /// Does the `work`, and only then lets its files appear.
    pub fn run<T>(
        reporting: &Reporting,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Outcome<T>> {
        // Opened now, so that a wrong folder shows before the work and not after it.
        let page = reporting.report.as_deref().map(Page::create).transpose()?;
        let mut job = Self {
            observer: reporting.observer.clone(),
            wants_plots: reporting.plots || page.is_some(),
            outputs: Vec::from_iter(reporting.report.clone()),
            ..Self::default()
        };
        let result = work(&mut job)?;

        let Self { mut report, origin: Origin { notices, .. }, mut finished, .. } = job;
        report.set_notices(&notices);
        if let Some(page) = page {
            finished.push(page.write(&report)?);
        }
        for file in finished {
            file.commit()?;
        }
        Ok(Outcome { result, notices, report })
    }

    /// Does `work` that only reads, such as loading a model, for later jobs to [`adopt`](Self::adopt).
    pub fn read<T>(work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Origin)> {
        let mut job = Self::default();
        let result = work(&mut job)?;
        Ok((result, job.origin))
    }

    /// Takes on the inputs and notices of something that was read before.
    pub fn adopt(&mut self, origin: &Origin) -> Result<()> {
        for path in &origin.inputs {
            self.input(path)?;
        }
        for notice in &origin.notices {
            self.notice(notice.code, &notice.message);
        }
        Ok(())
    }

    /// Declares a file that is read.
    pub fn input<'a>(&mut self, path: &'a Path) -> Result<&'a Path> {
        refuse_overwriting(path, &self.outputs)?;
        self.origin.inputs.push(path.to_owned());
        Ok(path)
    }

    /// Declares a file that is written.
    pub fn output<'a>(&mut self, path: &'a Path) -> Result<&'a Path> {
        refuse_overwriting(path, &self.origin.inputs)?;
        let is_new = !self.outputs.iter().any(|other| same_place(path, other));
        ensure_usage!(is_new, "{} is named for two outputs", path.display());
        self.outputs.push(path.to_owned());
        Ok(path)
    }

    /// Holds a complete output `file` until the job has succeeded.
    pub fn keep(&mut self, file: OutputFile) {
        self.finished.push(file);
    }

    pub fn notice(&mut self, code: NoticeCode, message: impl Display) {
        let notice = Notice { code, message: message.to_string() };
        if let Some(observer) = &self.observer {
            observer.notice(&notice);
        }
        self.origin.notices.push(notice);
    }

    /// Gives one notice of the code `skipped` for the `parts` that failed, and one for each code
    /// that the others have. `things` is what the parts are called.
    pub fn sum_up(&mut self, things: &str, skipped: NoticeCode, parts: &[Part<'_>]) {
        let all = parts.len();
        let failed = Vec::from_iter(parts.iter().filter_map(|it| Some((&it.name, it.error?))));
        if let Some((name, error)) = failed.first() {
            let count = failed.len();
            let message =
                format!("{count} of {all} {things} gave no result, such as {name}: {error}");
            self.notice(skipped, message);
        }
        let mut by_code: IndexMap<NoticeCode, IndexMap<&str, &str>> = IndexMap::new();
        for Part { name, notices, .. } in parts.iter().filter(|it| it.error.is_none()) {
            for notice in notices {
                by_code.entry(notice.code).or_default().entry(name).or_insert(&notice.message);
            }
        }
        for (code, messages) in by_code {
            if let Some((name, message)) = messages.first() {
                let count = messages.len();
                self.notice(
                    code,
                    format!("in {count} of {all} {things}, such as {name}: {message}"),
                );
            }
        }
    }

    /// Those so far.
    pub fn notices(&self) -> &[Notice] {
        &self.origin.notices
    }

    /// Whether plots will be shown, and so are worth computing.
    pub fn wants_plots(&self) -> bool {
        self.wants_plots
    }

    /// Adds the plots that `make` gives under a `heading`, if plots are wanted.
    pub fn plots(&mut self, heading: &str, make: impl FnOnce() -> Result<Vec<Plot>>) -> Result<()> {
        if self.wants_plots {
            self.report.plots(heading, make()?);
        }
        Ok(())
    }

    /// Begins a stage that counts `things`.
    pub fn progress(&self, things: &'static str, total: Option<u64>) -> Progress {
        let progress =
            Progress { observer: self.observer.clone(), things, total, done: AtomicU64::new(0) };
        progress.advance(0);
        progress
    }
}

pub struct Progress {
    observer: Option<Arc<dyn Observer>>,
    things: &'static str,
    total: Option<u64>,
    done: AtomicU64,
}

impl Progress {
    pub fn advance(&self, steps: u64) {
        self.show(self.done.fetch_add(steps, Ordering::Relaxed) + steps);
    }

    pub fn show(&self, done: u64) {
        if let Some(observer) = &self.observer {
            observer.progress(self.things, done, self.total);
        }
    }
}

pub fn refuse_overwriting(path: &Path, others: &[PathBuf]) -> Result<()> {
    ensure_usage!(
        !others.iter().any(|other| same_place(path, other)),
        "{} is both input and output; an input is never replaced",
        path.display()
    );
    Ok(())
}

/// Through links too. A device such as /dev/null may be named any number of times.
fn same_place(a: &Path, b: &Path) -> bool {
    if a.exists() || b.exists() {
        return a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false);
    }
    std::path::absolute(a).ok() == std::path::absolute(b).ok()
}

//! Shows a job's notices and progress on standard error.

use std::io::IsTerminal;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use fadekit::{Notice, Observer};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::writing::say;

const TICK: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Watcher {
    /// Of the stage that is running, if standard error is a terminal. It is cleared when dropped.
    bar: Mutex<Option<ProgressBar>>,
}

impl Watcher {
    pub fn clear(&self) {
        *self.bar() = None;
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Watcher {
    fn notice(&self, notice: &Notice) {
        let warn = || say("warning", &notice.message);
        match &*self.bar() {
            Some(bar) => bar.suspend(warn),
            None => warn(),
        }
    }

    fn progress(&self, things: &'static str, done: u64, total: Option<u64>) {
        let mut bar = self.bar();
        if done == 0 {
            *bar = std::io::stderr().is_terminal().then(|| begin(things, total));
        }
        // Threads may report out of order.
        if let Some(bar) = bar.as_ref().filter(|bar| done > bar.position()) {
            bar.set_position(done);
        }
    }
}

/// A bar, or a spinner for work of unknown length.
fn begin(things: &'static str, total: Option<u64>) -> ProgressBar {
    let (bar, template) = match total {
        Some(total) => (ProgressBar::new(total), "{wide_bar} {percent:>3} %, {eta} left"),
        None => (ProgressBar::new_spinner(), "{spinner} {msg} so far: {pos}"),
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| bar.style());
    let bar = bar.with_style(style).with_message(things).with_finish(ProgressFinish::AndClear);
    if total.is_none() {
        bar.enable_steady_tick(TICK);
    }
    bar
}

//! The command that suits a file, and what in it is a guess.

mod arrays;
mod axes;
mod sounders;
mod tables;

use std::fmt::Display;
use std::path::Path;

pub use arrays::for_arrays;
pub use sounders::for_sounder;
pub use tables::{are_paired_parts, for_table};

/// A command line that is being put together.
#[derive(Default)]
pub struct Suggestion {
    /// `None` if no command takes the file as it is.
    pub command: Option<String>,
    /// Whole sentences: what to check, or why there is no command.
    pub checks: Vec<String>,
}

impl Suggestion {
    /// The `words` that lead to a `file`, such as `fit fading`.
    pub fn new(words: &str, file: &Path) -> Self {
        Self { command: Some(format!("fadekit {words} {}", quote_path(file))), checks: Vec::new() }
    }

    pub fn none(reason: impl Into<String>) -> Self {
        Self { command: None, checks: vec![reason.into()] }
    }

    /// With further `words`, which are quoted already.
    pub fn with(mut self, words: impl Display) -> Self {
        let words = words.to_string();
        if let Some(command) = self.command.as_mut().filter(|_| !words.is_empty()) {
            *command += &format!(" {words}");
        }
        self
    }

    pub fn check(mut self, sentence: impl Into<String>) -> Self {
        self.checks.push(sentence.into());
        self
    }
}

/// A word that a POSIX shell takes literally, and the program not as a flag.
fn quote_path(path: &Path) -> String {
    let name = path.display().to_string();
    crate::text::quote(&if name.starts_with('-') { format!("./{name}") } else { name })
}

/// A `flag` with any `value`, also one that looks like a flag itself.
fn flag_with(flag: &str, value: &str) -> String {
    let joint = if value.starts_with('-') { '=' } else { ' ' };
    format!("{flag}{joint}{}", crate::text::quote(value))
}

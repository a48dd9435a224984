//! Writes to the terminal without a panic, even if it is gone.

use std::io::{ErrorKind, Write};

use crate::failure::{Failure, Result};

/// On standard output. A reader that has closed its pipe has all that it wants.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::of_system(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// A line on standard error, such as `warning: …`.
pub fn say(label: &str, message: &str) {
    let _ = writeln!(std::io::stderr(), "{label}: {}", printable(message));
}

/// Names come from users' files, and must not steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

//! What the program writes on standard output and standard error.

mod text;
mod watcher;
mod writing;

pub use text::text;
pub use watcher::Watcher;
pub use writing::{print, say};

//! Channel models as the command line and the model files describe them.

mod arrays;
mod built;
mod clusters;
mod delay_line;
mod flags;
mod named;
mod physical;
mod power;
mod spec;
mod standard;
mod tables;

pub use arrays::{ArraySpec, link};
pub use built::{Files, Model};
pub use clusters::cluster_file;
pub use flags::{Chosen, DrawFlags, ModelFlags, default_draws};
pub use power::unusual_power;
pub use spec::{ModelSpec, line_of_sight};
pub use tables::system_response;

//! Channel models as the command line and the model files describe them.

mod flags;
mod profile;
mod spec;

pub use flags::{Chosen, DrawFlags, ModelFlags, default_draws};
pub use profile::ProfileFlags;
pub use spec::{ModelSpec, line_of_sight};

//! Path loss models by name.

mod parameters;
mod site;

pub use parameters::PathLossParameters;
pub use site::{STANDARD, Site};

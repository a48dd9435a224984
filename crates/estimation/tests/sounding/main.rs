//! The estimators that take a sounder's data.

mod clusters;
mod paths;
#[path = "../../examples/scenes/mod.rs"]
mod scenes;
mod tracks;

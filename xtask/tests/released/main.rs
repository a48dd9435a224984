//! Seeded draws of every model and generator, against the values that the release gave.
//!
//! People publish results with their seeds, so a draw may change by rounding and no more. These tests notice
//! drift; that the draws follow the right laws is tested in each crate.
//!
//! To pin a new model, add it to its crate's module here and run
//!
//! ```text
//! FADEKIT_RECORD=1 cargo test --workspace --test released
//! ```
//!
//! That appends the new names to the files in `pins/`. It leaves existing pins as they are, and still checks them.

// What is deprecated is still promised.
#![allow(deprecated)]

mod core_math;
mod estimation;
mod inputs;
mod mimo_models;
mod pins;
mod propagation;

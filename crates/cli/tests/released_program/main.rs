//! The program against its release: flags, JSON and written files. Things may be added, but none may go or change.
//!
//! These tests only run the program, so they hold however it is built inside. `commands/` has the command
//! lines, which run in turn beside the files of `inputs/` and `data/`. `pins/` has what the release gave.
//!
//! To pin a later release, add command lines that reach what is new in it, and name its program:
//!
//! ```text
//! FADEKIT_RECORD=/path/to/fadekit cargo test --workspace --test released_program
//! ```
//!
//! That appends the new flags and command lines to `pins/`, and leaves the existing pins as they are.

mod comparison;
mod files;
mod flags;
mod pins;
mod runs;

/// Closed forms and seeded draws, which differ only by the order of their sums.
const ROUNDING: f64 = 1e-9;
/// Samples that were stored in single precision, or in 16 bits, and read again.
const SAMPLES: f64 = 1e-5;
/// Searches, which stop anywhere near their optimum. The standard errors of these fits are far larger.
const SEARCH: f64 = 1e-4;

#[test]
fn commands_and_flags() {
    pins::check("flags", 0.0, flags::of_every_command);
}

fn check_commands(name: &str, tolerance: f64) {
    pins::check(name, tolerance, |program| runs::of_script(program, name));
}

#[test]
fn generate() {
    check_commands("generate", ROUNDING);
}

#[test]
fn apply() {
    check_commands("apply", SAMPLES);
}

#[test]
fn path_loss_and_coverage() {
    check_commands("path-loss", ROUNDING);
}

#[test]
fn validate_capacity_stats_and_inspect() {
    check_commands("analysis", ROUNDING);
}

#[test]
fn fit() {
    check_commands("fit", SEARCH);
}

#[test]
fn estimate() {
    check_commands("estimate", SEARCH);
}

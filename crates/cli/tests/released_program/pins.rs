//! The files of pins: a JSON pair of a name and a value on each line.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::comparison::{Comparison, pin_of};

/// What a program does, by the name of a flag or by a command line.
pub type Observations = Map<String, Value>;

pub fn test_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released_program")
}

/// Panics unless what `observe` finds in today's program still holds every pin in `pins/<name>.jsonl`.
pub fn check(name: &str, tolerance: f64, observe: impl Fn(&Path) -> Observations) {
    let file = test_folder().join(format!("pins/{name}.jsonl"));
    if let Some(released) = std::env::var_os("FADEKIT_RECORD") {
        let released = fs::canonicalize(released).expect("FADEKIT_RECORD names no program");
        record(&file, &observe(&released));
    }
    let pins = read(&file);
    let today = observe(env!("CARGO_BIN_EXE_fadekit").as_ref());

    let mut comparison = Comparison::new(tolerance);
    for (name, pin) in &pins {
        comparison.compare(name, pin, today.get(name));
    }
    // A new flag needs no pin before its release, but a command line without one would test nothing.
    if name != "flags" {
        let unpinned = today.keys().filter(|line| !pins.contains_key(*line));
        comparison.faults.extend(unpinned.map(|line| format!("{line}: has no pin")));
    }
    let mut faults = comparison.faults;
    faults.retain(|fault| !is_correction(fault));
    assert!(faults.is_empty(), "against {}:\n{}", file.display(), faults.join("\n"));
}

/// Whether a `fault` is a value that was changed on purpose. Its key must stay all the same.
fn is_correction(fault: &str) -> bool {
    let Some((place, _)) = fault.split_once(": was ") else { return false };
    // The built-in scene is now one that shows the published finding.
    let is_built_in_scene = place.starts_with("validate -n 500 ");
    // Errors of measured figures ignored both the matrices' correlation and their normalisation.
    let is_of_file = place.starts_with("capacity ") && !place.contains("--model");
    let is_measured_error = place.ends_with("/measured /standard_error")
        || is_of_file && place.ends_with("/standard_error");
    is_built_in_scene || is_measured_error
}

fn read(file: &Path) -> Observations {
    let pin = |line| serde_json::from_str::<(String, Value)>(line).unwrap();
    fs::read_to_string(file).unwrap().lines().map(pin).collect()
}

fn record(file: &Path, released: &Observations) {
    let mut out = fs::File::options().create(true).append(true).open(file).unwrap();
    let pins = read(file);
    for (name, value) in released.iter().filter(|(name, _)| !pins.contains_key(*name)) {
        writeln!(out, "{}", json!([name, pin_of(value)])).unwrap();
    }
}

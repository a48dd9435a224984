//! Extra tests on other people's measurements, which are not part of the project.
//!
//! They look in `FADEKIT_MEASURED`, or in `shared/measured` beside the checkout.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Folder, near, number, warns};

/// The folder, or `None` after a notice that passes the test runner's capture.
fn measurements(test: &str) -> Option<PathBuf> {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/measured");
    let found = std::env::var_os("FADEKIT_MEASURED").map_or(beside, PathBuf::from).canonicalize().ok();
    if found.is_none() {
        let _ = writeln!(std::io::stderr(), "SKIPPED {test}: the measurements are absent");
    }
    found
}

#[test]
fn wifi_validation_matches_numpy() {
    let Some(root) = measurements("wifi_validation_matches_numpy") else { return };
    let expected: Value =
        serde_json::from_slice(&std::fs::read(root.join("expected-validation.json")).unwrap()).unwrap();
    for (file, expected) in expected.as_object().unwrap() {
        let select = if file.contains("guard") { "--select freq=6:127,130:251" } else { "" };
        let result = Folder::new()
            .json(&format!("validate {} --axes time,freq,rx,tx {select}", root.join(file).display()));
        assert_eq!(result["realisations"], expected["realisations"]);
        assert!(warns(&result, "not Rayleigh"), "{file}");
        for key in ["mutual_information", "diversity"] {
            near(&result["measured"][key], number(&expected["measured"][key]), 1e-9);
        }
        for (name, expected) in expected["models"].as_object().unwrap() {
            let model = &result["models"][name];
            // The reference is itself a simulation, good to 0.02.
            near(
                &model["mutual_information"],
                number(&expected["mutual_information"]),
                0.02 + 3.0 * number(&model["standard_error"]),
            );
            near(&model["diversity"], number(&expected["diversity"]), 1e-9);
            near(&model["cmd"], number(&expected["cmd"]), 1e-9);
        }
    }
}

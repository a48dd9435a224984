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
    let found =
        std::env::var_os("FADEKIT_MEASURED").map_or(beside, PathBuf::from).canonicalize().ok();
    if found.is_none() {
        let _ = writeln!(std::io::stderr(), "SKIPPED {test}: the measurements are absent");
    }
    found
}

#[test]
fn wifi_validation_matches_numpy() {
    let Some(root) = measurements("wifi_validation_matches_numpy") else { return };
    let expected: Value =
        serde_json::from_slice(&std::fs::read(root.join("expected-validation.json")).unwrap())
            .unwrap();
    for (file, expected) in expected.as_object().unwrap() {
        let select = if file.contains("guard") { "--select freq=6:127,130:251" } else { "" };
        let result = Folder::new().json(&format!(
            "validate {} --axes time,freq,rx,tx {select}",
            root.join(file).display()
        ));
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

#[test]
fn indoor_path_loss_matches_least_squares() {
    let Some(root) = measurements("indoor_path_loss_matches_least_squares") else { return };
    for (file, reading, points, exponent, intercept_db, sigma_db) in [
        ("PL_SSE_C1", "--loss pl", 107, 4.3725, 43.974, 7.192),
        ("PL_Comms_C1", "--loss pl", 718, 4.0853, 48.684, 7.449),
        ("PL_Comms_C2", "--loss pl", 671, 3.9746, 52.353, 10.056),
        ("RD_SSE_C1", "--power p_rx --tx-power-dbm 10", 107, 4.3725, 43.974, 7.192),
    ] {
        let fit = Folder::new().json(&format!(
            "fit pathloss {}/indoor-path-loss/{file}.csv --distance distance {reading}",
            root.display()
        ));
        assert!(
            fit["points"] == points && warns(&fit, "negative") == (file == "PL_Comms_C2"),
            "{file}"
        );
        near(&fit["exponent"], exponent, 5e-5);
        near(&fit["intercept_db"], intercept_db, 5e-4);
        near(&fit["sigma_db"], sigma_db, 5e-4);
    }
}

#[test]
fn ultra_wideband_delay_spreads_are_those_of_a_room() {
    let Some(root) = measurements("ultra_wideband_delay_spreads_are_those_of_a_room") else {
        return;
    };
    let [clear, blocked] = [1, 6].map(|k| {
        let file = root.join(format!("uwb-cir/cir_{k}.npy"));
        Folder::new().json(&format!("stats {} --axes time,delay --delay-step-ns 1", file.display()))
    });
    // With the noise counted they would be over 50 ns.
    near(&clear["delay_spread_ns"], 12.0, 7.0);
    near(&blocked["delay_spread_ns"], 12.0, 7.0);
    assert!(number(&clear["coherence_bandwidth_hz"]) > number(&blocked["coherence_bandwidth_hz"]));
}

#[test]
fn wifi_angles_are_within_ten_degrees() {
    let Some(root) =
        measurements("wifi_angles_are_within_ten_degrees").map(|root| root.join("wifi-angles"))
    else {
        return;
    };
    let result = Folder::new().json(&format!(
        "estimate paths {0}/links.npy --sounder {0}/sounder.toml --axes sample,sample,freq,rx --paths 1",
        root.display()
    ));
    let median = |values: Vec<f64>| fadekit_core_math::stats::quantiles(values, &[0.5]).unwrap()[0];
    let (snapshots, truth) = (
        result["snapshots"].as_array().unwrap(),
        std::fs::read_to_string(root.join("truth.csv")).unwrap(),
    );
    let error = |(packets, line): (&[Value], &str)| {
        let angle =
            median(packets.iter().map(|packet| number(&packet["paths"][0]["aoa_deg"])).collect());
        (angle - line.split(',').nth(1).unwrap().parse::<f64>().unwrap()).abs()
    };
    assert!(
        median(
            snapshots.chunks(snapshots.len() / 80).zip(truth.lines().skip(1)).map(error).collect()
        ) < 10.0
    );
}

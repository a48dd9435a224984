//! Extra tests on other people's measurements, which are not part of the project.
//!
//! They look in `FADEKIT_MEASURED`, or in `shared/measured` beside the checkout.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Folder, near, number, warns};

/// The folder, or `None` after a notice that passes the test runner's capture.
pub fn measurements(test: &str) -> Option<PathBuf> {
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
fn ultra_wideband_delay_figures_match_numpy() {
    let Some(root) = measurements("ultra_wideband_delay_figures_match_numpy") else { return };
    // From the mean profile, less its median, above the threshold that `Threshold` documents.
    // With the noise counted the spreads would be 55 and 48 ns.
    for (file, spread_ns, excess_ns, bandwidth_hz, noise_db) in [
        ("cir_1", 10.514_952, 32.821_650, 51_371_031.0, 37.362_067),
        ("cir_6", 10.843_263, 27.906_346, 24_416_703.0, 37.744_547),
    ] {
        let stats = Folder::new().json(&format!(
            "stats {}/uwb-cir/{file}.npy --axes time,delay --delay-step-ns 1",
            root.display()
        ));
        near(&stats["delay_spread_ns"], spread_ns, 1e-6);
        near(&stats["mean_excess_delay_ns"], excess_ns, 1e-6);
        near(&stats["coherence_bandwidth_hz"], bandwidth_hz, 1.0);
        near(&stats["noise_below_peak_db"], noise_db, 1e-6);
    }
}

#[test]
fn wifi_angles_match_a_search_with_scipy() {
    const PACKETS_A_LINK: usize = 10;
    /// The refinement stops within a fraction of one packet's deviation, which is 1.2°.
    const TOLERANCE_DEG: f64 = 0.25;
    let Some(root) = measurements("wifi_angles_match_a_search_with_scipy") else { return };
    let root = root.join("wifi-angles");
    let result = Folder::new().json(&format!(
        "estimate paths {0}/links.npy --sounder {0}/sounder.toml --axes sample,sample,freq,rx --paths 1",
        root.display()
    ));
    let median =
        |values: Vec<f64>| fadekit::core_math::stats::quantiles(values, &[0.5]).unwrap()[0];
    let azimuth = |packet: &Value| number(&packet["paths"][0]["aoa_deg"]);
    let links = result["snapshots"].as_array().unwrap().chunks(PACKETS_A_LINK);
    let angles = Vec::from_iter(links.map(|packets| median(packets.iter().map(azimuth).collect())));
    assert_eq!(angles.len(), 80);

    // SciPy's values are from the maximum of one path's likelihood over all delays and azimuths.
    for (&angle, expected) in angles.iter().zip([44.104, 24.024, 23.293, 28.252, 1.234, 3.749]) {
        near(&angle.into(), expected, TOLERANCE_DEG);
    }
    let truth = std::fs::read_to_string(root.join("truth.csv")).unwrap();
    let truth = truth.lines().skip(1).map(|line| line.split(',').nth(1).unwrap());
    let errors =
        angles.iter().zip(truth).map(|(angle, truth)| angle - truth.parse::<f64>().unwrap());
    near(&median(errors.map(f64::abs).collect()).into(), 8.644, TOLERANCE_DEG);
}

#[test]
fn every_command_that_inspect_prints_runs() {
    let Some(root) = measurements("every_command_that_inspect_prints_runs") else { return };
    // No command takes these as they are: notes, results and an antenna pattern.
    let is_no_data = |name: &str| {
        ["README", "LICEN", "expected-", "truth", "anonymous"].iter().any(|it| name.starts_with(it))
    };
    let mut open = vec![root];
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if !is_no_data(&path.file_name().unwrap().to_string_lossy()) {
            crate::inspection::follow(&Folder::new(), &path.display().to_string());
        }
    }
}

//! Pattern tables, turned horns and calibration in sounder files.

use std::f64::consts::{PI, TAU};

use fadekit::core_math::{Complex64, Stream};
use serde_json::Value;

use crate::support::{Folder, codes, near, number};

const TONES: usize = 16;
const GENERATE: &str = "generate sounding --sounder s.toml -o h.npy --model";

fn write_sounder(folder: &Folder, keys: &str) {
    let band = format!("frequencies = {{ spacing_hz = 1e5, tones = {TONES} }}");
    folder.write("s.toml", format!("format = 1\ncarrier_hz = 28e9\n{band}\n{keys}\n"));
}

/// The table of so many `elements`, whose `gain` at each azimuth in radians is given.
fn write_pattern(
    folder: &Folder,
    elements: usize,
    step_deg: usize,
    gain: impl Fn(usize, f64) -> Complex64,
) {
    let mut text = String::from("element,azimuth_deg,gain,phase_deg\n");
    for element in 0..elements {
        for azimuth in (0..360).step_by(step_deg) {
            let (modulus, phase) = gain(element, f64::from(azimuth).to_radians()).to_polar();
            text += &format!("{element},{azimuth},{modulus:.6},{:.4}\n", phase.to_degrees());
        }
    }
    folder.write("pattern.csv", text);
}

fn half_wave_line(element: usize, azimuth: f64) -> Complex64 {
    Complex64::cis(PI * element as f64 * azimuth.sin())
}

/// Estimates a path at 2 µs with this `response` of the elements, in noise 50 dB below a gain of 1.
fn estimate(folder: &Folder, response: &[Complex64]) -> Value {
    let mut stream = Stream::new(1, 0);
    let mut values = Vec::new();
    for tone in 0..TONES {
        let turn = Complex64::cis(-TAU * (tone as f64 - 8.0) * 1e5 * 2e-6);
        values.extend(response.iter().map(|a| a * turn + 0.003 * stream.complex_normal()));
    }
    folder.write_array("h.npy", &[TONES, response.len(), 1], &values);
    folder.json("estimate paths h.npy --axes freq,rx,tx --sounder s.toml")
}

#[track_caller]
fn assert_one_path(result: &Value, azimuth_deg: f64) {
    let paths = result["snapshots"][0]["paths"].as_array().unwrap();
    assert_eq!(paths.len(), 1, "{paths:?}");
    near(&paths[0]["aoa_deg"], azimuth_deg, 4.0 * number(&paths[0]["aoa_sd_deg"]));
    near(&paths[0]["aoa_sd_deg"], 0.0, 0.05);
    near(&paths[0]["power_db"], 0.0, 0.02);
    assert!(codes(result).is_empty(), "{}", result["warnings"]);
}

#[test]
fn a_path_between_the_samples_of_a_coarse_table_stays_one() {
    let folder = Folder::new();
    write_sounder(&folder, "rx = { kind = 'measured', file = 'pattern.csv' }");
    for (elements, step_deg, azimuth_deg) in [(8, 5, 2.5f64), (16, 10, -34.0), (4, 15, 52.0)] {
        write_pattern(&folder, elements, step_deg, half_wave_line);
        let response = (0..elements).map(|m| half_wave_line(m, azimuth_deg.to_radians()));
        assert_one_path(&estimate(&folder, &Vec::from_iter(response)), azimuth_deg);
    }
}

#[test]
fn positions_rescue_a_table_that_is_too_coarse_and_must_agree_with_it() {
    let folder = Folder::new();
    folder.write("p.csv", "aoa,aod,gain,phase\n20,0,1,0\n");
    let with_spacing = |spacing: f64| {
        let positions = Vec::from_iter((0..8).map(|m| [0.0, spacing * f64::from(m), 0.0]));
        let keys = format!(
            "kind = 'measured'\nfile = 'pattern.csv'\npositions_wavelengths = {positions:?}"
        );
        write_sounder(&folder, &format!("[rx]\n{keys}"));
        folder.json(&format!("{GENERATE} p.csv --array-model wideband"))
    };
    write_pattern(&folder, 8, 45, half_wave_line);
    write_sounder(&folder, "rx = { kind = 'measured', file = 'pattern.csv' }");
    folder.fails(&format!("{GENERATE} p.csv --array-model wideband"), 1, "no known phase centres");
    assert_eq!(codes(&folder.json(&format!("{GENERATE} p.csv"))), ["coarse_pattern"]);

    assert!(codes(&with_spacing(0.5)).is_empty());
    let lowest_tone =
        half_wave_line(7, 20f64.to_radians()).arg() - 7.0 * PI * 0.342_02 * 8e5 / 28e9;
    assert!((folder.read_array("h.npy").1[7] - Complex64::cis(lowest_tone)).norm() < 1e-5);

    write_pattern(&folder, 8, 5, half_wave_line);
    assert!(codes(&with_spacing(0.5)).is_empty());
    assert_eq!(codes(&with_spacing(-0.5)), ["positions_differ"]);
}

#[test]
fn a_path_between_two_steps_of_a_horn_is_found() {
    let folder = Folder::new();
    // 20 dBi, 10° wide, and side lobes 35 dB down.
    let horn = |off_axis: f64| {
        let beam = 0.5f64.powf((off_axis.cos().acos().to_degrees() / 5.0).powi(2));
        let floor = 10f64.powf(-3.5);
        10.0 * (floor + (1.0 - floor) * beam).sqrt()
    };
    write_pattern(&folder, 1, 2, |_, azimuth| horn(azimuth).into());
    let beam = "beamwidth_deg = 10\ngain_dbi = 20\nside_lobes_db = -35";
    for (antenna, steps, step_deg, radius, azimuth_deg) in [
        (beam, 36, 10.0, 0.0, 125.0f64),
        (beam, 13, -8.0, 6.0, -43.0),
        ("file = 'pattern.csv'", 36, 10.0, 3.0, -172.5),
    ] {
        let scan = format!("steps = {steps}\nstep_deg = {step_deg}\nradius_wavelengths = {radius}");
        write_sounder(&folder, &format!("[rx]\nkind = 'rotating-horn'\n{scan}\n{antenna}"));
        let response = (0..steps).map(|step| {
            let off_axis = (azimuth_deg - f64::from(step) * step_deg).to_radians();
            Complex64::from_polar(horn(off_axis), TAU * radius * off_axis.cos())
        });
        assert_one_path(&estimate(&folder, &Vec::from_iter(response)), azimuth_deg);
    }
}

#[test]
fn the_keys_of_a_horn_are_checked() {
    let folder = Folder::new();
    folder.write("p.csv", "aoa,aod,gain\n20,0,1\n");
    write_pattern(&folder, 1, 5, |_, _| Complex64::ONE);
    let horn =
        |keys: &str| write_sounder(&folder, &format!("rx = {{ kind = 'rotating-horn', {keys} }}"));
    for (keys, cause) in [
        ("beamwidth_deg = 10, gain_dbi = 20", "`steps` is missing"),
        ("steps = 0, beamwidth_deg = 10, gain_dbi = 20", "`steps` is 0"),
        ("steps = 36, beamwidth_deg = 10", "needs `beamwidth_deg` and `gain_dbi`"),
        (
            "steps = 36, beamwidth_deg = 10, gain_dbi = 20, side_lobes_db = 30",
            "relative to the peak",
        ),
        ("steps = 36, beamwidth_deg = 10, gain_dbi = 20, rows = 2", "`rows` does not go"),
        ("steps = 36, file = 'pattern.csv', gain_dbi = 20", "`gain_dbi` does not go"),
        ("steps = 36, file = 'pattern.csv', downtilts_deg = [0, 10]", "single cut"),
    ] {
        horn(keys);
        folder.fails(&format!("{GENERATE} p.csv"), 1, cause);
    }
    horn("steps = 12, downtilts_deg = [-10, 0], beamwidth_deg = 10, gain_dbi = 20");
    let result = folder.json(&format!("{GENERATE} p.csv"));
    assert_eq!(codes(&result), ["coarse_scan"]);
    assert_eq!(result["shape"][3], 24);
    write_sounder(&folder, "rx = { elements = 4, steps = 3 }");
    folder.fails(&format!("{GENERATE} p.csv"), 1, "`steps` does not go");
}

#[test]
fn calibration_errors_multiply_each_element_once_under_any_model() {
    let folder = Folder::new();
    folder.write("p.csv", "aoa,aod,gain\n20,-40,1\n");
    folder.write("errors.csv", "end,element,gain_db,phase_deg\nrx,2,20,90\nTX,0,-20,180\n");
    let rx = [Complex64::ONE, Complex64::ONE, 10.0 * Complex64::I];
    let tx = [-0.1, 1.0];
    for model in ["p.csv", "p.csv --array-model wideband", "kronecker"] {
        let [perfect, real] = ["", "calibration_file = 'errors.csv'"].map(|key| {
            write_sounder(&folder, &format!("rx = 3\ntx = 2\n{key}"));
            assert!(codes(&folder.json(&format!("{GENERATE} {model}"))).is_empty());
            folder.read_array("h.npy").1
        });
        for (k, (perfect, real)) in perfect.iter().zip(real).enumerate() {
            assert!((perfect * rx[k / 2 % 3] * tx[k % 2] - real).norm() < 1e-12, "{model}");
        }
    }

    write_sounder(&folder, "rx = 3\ncalibration_file = 'errors.csv'");
    let response = (0..3).map(|m| half_wave_line(m, 20f64.to_radians()) * rx[m] * tx[0]);
    let result = estimate(&folder, &Vec::from_iter(response));
    assert_one_path(&result, 20.0);

    for (rows, cause) in [
        ("rx,3,0,0", "line 2: there is no rx element 3"),
        ("rx,0.5,0,0", "no rx element 0.5"),
        ("rx,1,0,0\nrx,1,1,0", "line 3: rx element 1 is listed twice"),
        ("both,0,0,0", "must be rx or tx"),
        ("rx,0,,0", "has a hole"),
        ("rx,0,9999,0", "the gain is above"),
    ] {
        folder.write("errors.csv", format!("end,element,gain_db,phase_deg\n{rows}\n"));
        folder.fails(&format!("{GENERATE} p.csv"), 1, cause);
    }
}

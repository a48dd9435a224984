//! `estimate paths` on wide bands, near sources and imperfect hardware.

use fadekit::core_math::Complex64;
use serde_json::{Value, json};

use crate::support::{Folder, codes, near, number, warns};

const LINES: &str = "rx = 8\ntx = 3";
const ESTIMATE: &str = "estimate paths data.npy --sounder s.toml --axes sample,time,freq,rx,tx";
const SCENE: &str = "delay_ns,aoa_deg,aod_deg,power_db,rx_distance_m\n\
                     60,40,-20,0,1.5\n170,-35,30,-4,\n290,5,5,-9,0.9\n";
/// Without a mean, and the phases without a slope.
const ERRORS: [(f64, f64); 4] = [(0.5, 4.0), (-0.7, -4.0), (0.4, -4.0), (-0.2, 4.0)];

fn sounder(keys: &str) -> String {
    format!(
        "format = 1\ncarrier_hz = 3.5e9\nfrequencies = {{ spacing_hz = 2e6, tones = 48 }}\n{keys}"
    )
}

/// With data that a sounder of the `real` keys recorded with these `flags`, and the file of the `stated` ones.
fn sound(real: &str, stated: &str, scene: &str, flags: &str) -> Folder {
    let folder = Folder::new();
    let rows = ERRORS.iter().enumerate().map(|(m, (db, deg))| format!("rx,{},{db},{deg}\n", m + 2));
    folder.write(
        "errors.csv",
        "end,element,gain_db,phase_deg\n".to_owned() + &String::from_iter(rows),
    );
    folder.write("real.toml", sounder(real));
    folder.write("s.toml", sounder(stated));
    folder.write("scene.csv", scene);
    folder.json(&format!(
        "generate sounding --sounder real.toml --model scene.csv --snr-db 30 -o data.npy {flags}"
    ));
    folder
}

fn paths(result: &Value) -> &[Value] {
    result["snapshots"][0]["paths"].as_array().unwrap()
}

#[test]
fn the_model_is_named_and_a_poorer_one_is_warned_of() {
    for model in ["narrowband", "wideband", "spherical"] {
        let folder = sound(LINES, LINES, SCENE, &format!("--array-model {model}"));
        let result = folder.json(&format!("{ESTIMATE} -o found.csv"));
        assert!(result["array_model"] == model && codes(&result).is_empty(), "{result}");
        assert!(result["calibration"].is_null() && paths(&result).len() == 3);
        for (path, distance) in paths(&result).iter().zip([Some(1.5), None, Some(0.9)]) {
            match distance.filter(|_| model == "spherical") {
                Some(metres) => {
                    near(&path["rx_distance_m"], metres, 4.0 * number(&path["rx_distance_sd_m"]))
                }
                None => assert!(path["rx_distance_m"].is_null(), "{path}"),
            }
        }
        assert_eq!(folder.read("found.csv").contains("rx_distance_m"), model == "spherical");
        let text = String::from_utf8(folder.run(ESTIMATE).stdout).unwrap();
        assert!(text.contains(&format!("The array model is {model}.")), "{text}");

        let fixed = folder.json(&format!("{ESTIMATE} --array-model narrowband"));
        assert_eq!(fixed["array_model"], "narrowband");
        assert_eq!(warns(&fixed, &format!("needs the {model} model")), model != "narrowband");
    }
    let single = sound("rx = 1", "rx = 1", SCENE, "");
    single.fails(&format!("{ESTIMATE} --array-model wideband"), 2, "positions of their elements");
}

#[test]
fn errors_are_warned_of_then_saved_and_then_gone() {
    let folder = sound(&format!("{LINES}\ncalibration_file = 'errors.csv'"), LINES, SCENE, "-n 10");
    let unasked = folder.json(ESTIMATE);
    assert!(codes(&unasked) == ["uncalibrated"] && warns(&unasked, "--calibrate"), "{unasked}");
    assert!(paths(&unasked).len() == 3 && unasked["calibration"].is_null());

    let asked = folder.json(&format!("{ESTIMATE} --save-calibration saved.csv --report page.html"));
    assert!(codes(&asked).is_empty() && folder.read("page.html").contains("Errors in phase"));
    // 1440 values at 30 dB give an element's phase to 0.034°, and its gain to 0.005 dB.
    for (m, found) in asked["calibration"]["rx"].as_array().unwrap().iter().enumerate() {
        let (gain_db, phase_deg) =
            m.checked_sub(2).and_then(|k| ERRORS.get(k)).copied().unwrap_or_default();
        near(&found["gain_db"], gain_db, 0.02);
        near(&found["phase_deg"], phase_deg, 0.14);
    }

    folder.write("s.toml", sounder(&format!("{LINES}\ncalibration_file = 'saved.csv'")));
    let calibrated = folder.json(ESTIMATE);
    assert!(codes(&calibrated).is_empty() && paths(&calibrated).len() == 3, "{calibrated}");
}

#[test]
fn a_dead_element_is_named_and_left_out() {
    let folder = sound(LINES, LINES, SCENE, "-n 2");
    let (shape, values) = folder.read_array("data.npy");
    for gap in [0.0, f64::NAN] {
        let mut values = values.clone();
        values.chunks_mut(8 * 3).for_each(|matrix| matrix[5 * 3..6 * 3].fill(Complex64::from(gap)));
        folder.write_array("data.npy", &shape, &values);
        let result = folder.json(ESTIMATE);
        assert!(warns(&result, "receive elements were left out: 5,"), "{result}");
        assert_eq!((paths(&result).len(), &result["snapshots"][1]["dead_rx"]), (3, &json!([5])));
    }
}

#[test]
fn a_flat_array_names_its_mirror_image() {
    let circle = "rx = { kind = 'uca', elements = 8, radius_wavelengths = 0.6";
    for (mount, zenith, image) in
        [("", 30.5, "zenith 149."), (", downtilt_deg = 20", 90.0, "zenith 119.")]
    {
        let keys = format!("{circle}{mount} }}");
        let scene = format!("delay_ns,aoa_deg,zoa_deg,aod_deg,power_db\n60,40,{zenith},0,0\n");
        let result = sound(&keys, &keys, &scene, "").json(ESTIMATE);
        let [path] = paths(&result) else { panic!("{result}") };
        near(&path["aoa_deg"], 40.0, 4.0 * number(&path["aoa_sd_deg"]));
        near(&path["zoa_deg"], zenith, 4.0 * number(&path["zoa_sd_deg"]));
        assert!(codes(&result) == ["mirror_image"] && warns(&result, image), "{result}");
    }
}

#[test]
fn what_is_left_unexplained_is_said() {
    let folder = sound(LINES, LINES, SCENE, "");
    let result = folder.json(&format!("{ESTIMATE} --paths 1"));
    assert!(
        codes(&result) == ["residual_not_noise"] && warns(&result, "at some delays"),
        "{result}"
    );
    assert_eq!(result["snapshots"][0]["residual_flaws"][0], "delays");
    let result = folder.json(&format!("{ESTIMATE} --dynamic-range-db 6 --dense-multipath off"));
    assert!(
        warns(&result, "--dynamic-range-db") && result["snapshots"][0]["at_range_limit"] == true
    );

    let pair =
        "delay_ns,aoa_deg,aod_deg,power_db,phase_deg\n60,40,0,0,0\n62.5,40,0,0,180\n300,0,0,-3,0\n";
    let result = sound(LINES, LINES, pair, "").json(ESTIMATE);
    assert_eq!(codes(&result), ["cancelling_paths"]);
    assert_eq!(result["snapshots"][0]["cancelling_pairs"], json!([[0, 1]]));
}

//! `generate sounding` and `estimate paths`.

use serde_json::Value;

use crate::support::{Folder, near, number, warns};

const SOUNDER: &str = "format = 1\ncarrier_hz = 5.2e9\n[frequencies]\nspacing_hz = 1e6\n\
    [timing]\ncycle_s = 1e-3\ntx_switch_s = 3e-4\nrx_switch_s = 7e-5\n\
    [rx]\nkind = 'ula'\nelements = 4\n[tx]\nelements = 3\nspacing_wavelengths = 0.4\n";
const ESTIMATE: &str = "estimate paths numpy.npy --sounder s.toml --axes time,freq,rx,tx";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("s.toml", SOUNDER);
    folder.write("numpy.npy", include_bytes!("../data/sounding.npy"));
    folder
}

#[track_caller]
fn assert_finds_the_scene(snapshot: &Value) {
    let paths = snapshot["paths"].as_array().unwrap();
    assert_eq!(paths.len(), 2);
    for (path, truth) in
        paths.iter().zip([[130.0, 25.0, -40.0, 310.0], [420.0, -50.0, 10.0, -120.0]])
    {
        for ((name, unit), value) in
            [("delay", "ns"), ("aoa", "deg"), ("aod", "deg"), ("doppler", "hz")]
                .into_iter()
                .zip(truth)
        {
            near(
                &path[format!("{name}_{unit}")],
                value,
                5.0 * number(&path[format!("{name}_sd_{unit}")]),
            );
        }
        assert!(path["zoa_deg"].is_null() && number(&path["aoa_sd_deg"]) < 0.05);
    }
    near(&paths[0]["gain"]["im"], 1.0, 5.0 * number(&paths[0]["gain_sd"]));
    near(&paths[1]["power_db"], -6.02, 0.02);
}

#[test]
fn numpy_data_give_their_paths_which_give_the_data_again() {
    let folder = folder();
    let found = folder.json(&format!("{ESTIMATE} -o found.csv --report found.html"));
    assert_finds_the_scene(&found["snapshots"][0]);
    assert!(warns(&found, "NaN"));
    near(&found["snapshots"][0]["noise_power"], 1e-4, 4e-4 / 1056f64.sqrt());
    // The Cramér–Rao bounds of this scene, from NumPy. They scale with the root of the estimated noise.
    let bounds =
        [[0.004_509, 0.003_926, 0.008_119, 0.030_98], [0.009_017, 0.011_07, 0.012_63, 0.061_95]];
    for (path, bounds) in found["snapshots"][0]["paths"].as_array().unwrap().iter().zip(bounds) {
        let keys = ["delay_sd_ns", "aoa_sd_deg", "aod_sd_deg", "doppler_sd_hz"];
        for (key, bound) in keys.into_iter().zip(bounds) {
            near(&path[key], bound, bound * 2.0 / 1056f64.sqrt());
        }
    }
    assert_finds_the_scene(
        &folder.json(&format!("{ESTIMATE} --select freq=2:9,15:25"))["snapshots"][0],
    );

    assert!(
        folder.json(&format!("{ESTIMATE} --dynamic-range-db 3"))["snapshots"][0]["paths"][1]
            .is_null()
    );

    let generate = "generate sounding --sounder s.toml --model found.csv --tones 25 --cycles 4";
    folder.json(&format!("{generate} -o clean.npy"));
    let (original, again) = (folder.read_array("numpy.npy").1, folder.read_array("clean.npy").1);
    assert!(original.iter().zip(again).all(|(a, b)| a.is_nan() || (a - b).norm() < 0.04));
    folder.json(&format!("{generate} --snr-db 35 -n 2 -o noisy.npy"));
    assert_finds_the_scene(
        &folder.json("estimate paths noisy.npy --sounder s.toml -o two.csv")["snapshots"][1],
    );
    assert!(warns(
        &folder.json("generate channel --model two.csv --rx 2 --tx 2 --keep-gain -n 1 -o h.npy"),
        "first snapshot"
    ));
}

#[test]
fn any_model_can_be_sounded_and_noise_has_no_paths() {
    let folder = folder();
    folder.json("generate sounding --sounder s.toml --model cdl-d --doppler-hz 50 --tones 32 --cycles 2 --snr-db 10 -o cdl.npy");
    let direct =
        &folder.json("estimate paths cdl.npy --sounder s.toml")["snapshots"][0]["paths"][0];
    near(&direct["doppler_hz"], -50.0, 10.0);
    folder.json(
        "generate sounding --sounder s.toml --model iid --tones 32 --snr-db -100 -o noise.npy",
    );
    assert_eq!(
        folder.json("estimate paths noise.npy --sounder s.toml --report none.html")["snapshots"][0]
            ["paths"],
        Value::Array(Vec::new())
    );
}

#[test]
fn data_that_do_not_match_name_the_axis_and_both_sizes() {
    let folder = folder();
    folder.fails(
        &ESTIMATE.replace("rx,tx", "tx,rx"),
        1,
        "'rx' has the length 3, but s.toml describes 4",
    );
    folder.fails(&format!("{ESTIMATE} --select time=0,2:4"), 1, "without a gap");
    folder.write("s.toml", SOUNDER.replace("spacing_hz = 1e6", "offsets_hz = [0, 1e6]"));
    folder.fails(ESTIMATE, 1, "'freq' has the length 25, but s.toml describes 2");
    folder.write("s.toml", SOUNDER.replace("cycle_s = 1e-3", ""));
    folder.fails(ESTIMATE, 1, "'time' has the length 4");
    folder.write("s.toml", SOUNDER.replace("cycle_s", "cycle_ms"));
    folder.fails(ESTIMATE, 1, "cycle_ms");
}

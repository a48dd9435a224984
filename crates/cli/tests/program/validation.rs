//! `validate` on data as they are measured, and on campaigns; the noise in other figures.

use fadekit::core_math::{Complex64, Stream};
use serde_json::Value;

use crate::support::{Folder, codes, near, number};

const WIDEBAND: &str = "generate channel --model lte-eva --rx 4 --tx 3 --rx-corr 0.9 --tx-corr 0.8 \
                        --bandwidth-hz 5e6 --tones 64 -n 100 -o clean.npy";
const AXES: &str = "--axes sample,freq,rx,tx";

/// Writes `clean.npy` with noise at this SNR as `noisy.npy`.
fn add_noise(folder: &Folder, snr_db: f64) {
    let (shape, clean) = folder.read_array("clean.npy");
    let power = clean.iter().map(Complex64::norm_sqr).sum::<f64>() / clean.len() as f64;
    let amplitude = (power / 10f64.powf(snr_db / 10.0)).sqrt();
    let mut stream = Stream::new(77, 0);
    let noisy = Vec::from_iter(clean.iter().map(|h| h + amplitude * stream.complex_normal()));
    folder.write_array("noisy.npy", &shape, &noisy);
}

#[test]
fn noise_is_reported_and_taken_out_on_request() {
    let folder = Folder::new();
    folder.json(WIDEBAND);
    add_noise(&folder, 12.0);
    let clean = folder.json(&format!("validate clean.npy {AXES} -n 2000"));
    assert_eq!((codes(&clean), &clean["best"]), (vec![], &"kronecker".into()));
    let truth = number(&clean["measured"]["mutual_information"]);

    let noisy = folder.json(&format!("validate noisy.npy {AXES} -n 2000"));
    assert_eq!(codes(&noisy), ["noisy_measurement"]);
    near(&noisy["noise"]["snr_db"], 12.0, 0.2);
    let biased = number(&noisy["measured"]["mutual_information"]);
    assert!(biased > 1.1 * truth);
    assert!(
        codes(&folder.json(&format!("validate noisy.npy {AXES} -n 2000 --snr-db 0"))).is_empty()
    );

    for given in ["auto", "12"] {
        let flags = format!("noisy.npy {AXES} --measurement-snr-db {given}");
        let corrected = folder.json(&format!("validate {flags} -n 2000"));
        assert_eq!((codes(&corrected), &corrected["best"]), (vec![], &"kronecker".into()));
        near(&corrected["measured"]["mutual_information"], truth, 0.02 * truth);
        near(&corrected["models"]["kronecker"]["mutual_information"], truth, 0.03 * truth);
        near(&corrected["measured"]["uncorrected_mi"], biased, 1e-9);
        let rates = folder.json(&format!("capacity {flags} --snr-db 20"));
        near(
            &rates["points"][0]["ergodic_mi"],
            number(&corrected["measured"]["mutual_information"]),
            1e-9,
        );
    }
    let disputed = folder.json(&format!("capacity noisy.npy {AXES} --measurement-snr-db 6"));
    assert!(codes(&disputed).contains(&"noise_disputed"));
    let flat = "validate noisy.npy --axes sample,sample,rx,tx --measurement-snr-db";
    folder.fails(&format!("{flat} auto"), 1, "no noise floor");
    folder.fails(&format!("{flat} -20"), 2, "from -10 to 200");
    folder.fails("capacity --model iid --rx 1 --tx 1 --measurement-snr-db 9", 2, "needs a FILE");
}

#[test]
fn noise_is_taken_out_of_k_factors() {
    let folder = Folder::new();
    folder.json(
        "generate fading --doppler-hz 50 --sample-rate-hz 1e3 --k-factor 10 -n 60000 -o clean.npy",
    );
    add_noise(&folder, 10.0);
    let k_factors = |file: &str, flags: &str| {
        let stats = folder.json(&format!("stats {file} --axes time {flags}"));
        let fit = folder.json(&format!("fit fading {file} --laws rice {flags}"));
        assert_eq!(codes(&stats), codes(&fit));
        ([stats["k_factor"].clone(), fit["fits"][0]["parameters"]["k"].clone()], stats)
    };
    // Some 6000 independent fades tell K to 3 %.
    for (file, flags, expected, notices) in [
        ("clean.npy", "", 10.0, vec![]),
        ("noisy.npy", "", 100.0 / 21.0, vec!["noisy_measurement"]),
        ("noisy.npy", "--measurement-snr-db 10", 10.0, vec![]),
        ("noisy.npy", "--measurement-snr-db auto", 10.0, vec![]),
    ] {
        let (found, stats) = k_factors(file, flags);
        assert_eq!(codes(&stats), notices, "{file} {flags}");
        for k in &found {
            near(k, expected, 0.12 * expected);
        }
    }
    let (found, stats) = k_factors("noisy.npy", "--measurement-snr-db 5");
    assert_eq!(found, [Value::Null, Value::Null]);
    assert_eq!(codes(&stats), ["noise_disputed", "noise_remains"]);
}

#[test]
fn diffuse_scattering_is_not_taken_out_in_silence() {
    let folder = Folder::new();
    folder.json("generate channel --model iid --rx 4 --tx 4 --k-factor 10 -n 1000 -o rice.npy");
    let rates = folder.json("capacity rice.npy --axes time,rx,tx --measurement-snr-db auto");
    assert!(codes(&rates).contains(&"noise_disputed"));
    let stats = folder.json("stats rice.npy --axes time,rx,tx --measurement-snr-db 11");
    assert_eq!(codes(&stats), ["noise_disputed"]);
}

#[test]
fn the_built_in_scene_shows_the_published_finding() {
    let folder = Folder::new();
    for seed in 0..4 {
        let result = folder.json(&format!("validate -n 2000 --seed {seed}"));
        let measured = number(&result["measured"]["mutual_information"]);
        let error =
            |name: &str| number(&result["models"][name]["mutual_information"]) / measured - 1.0;
        assert!(error("kronecker") < -0.03 && error("virtual") > 0.03, "{seed}");
        assert!(error("weichselberger").abs() < 0.03, "{seed}");
        near(&result["noise"]["snr_db"], 40.0, 0.2);
        // With few paths, the 30 positions of some draws are much alike, and that is to be said.
        let is_rough = number(&result["effective_realisations"]) < 10.0;
        let expected: &[&str] = if is_rough { &["few_independent"] } else { &[] };
        assert_eq!(codes(&result), expected, "{seed}");
    }
    assert!(codes(&folder.json("validate -n 2000")).is_empty());
}

#[test]
fn models_are_chosen_by_name_and_full_only_where_it_can_be_estimated() {
    let folder = Folder::new();
    folder.json("generate channel --model kronecker --rx 16 --tx 4 --rx-corr 0.8 -n 50 -o few.npy");
    let few = "validate few.npy --axes sample,rx,tx -n 100";
    let result = folder.json(few);
    assert!(
        result["models"].get("full").is_none() && result["checks"]["full_model_error"].is_null()
    );
    assert!(codes(&result).contains(&"full_model_left_out"));
    let result = folder.json(&format!("{few} --models Full,iid"));
    assert_eq!(result["ranking"], serde_json::json!(["iid", "full"]));
    folder.fails(&format!("{few} --models keyhole"), 2, "the models are iid, kronecker");
}

#[test]
fn each_file_is_a_scenario_and_a_bad_one_stops_no_other() {
    let folder = Folder::new();
    folder.json("generate channel --model iid --rx 3 --tx 2 -n 800 -o =white,1.npy");
    folder.json(
        "generate channel --model kronecker --rx 2 --tx 2 --rx-corr 0.5+0.7j -n 800 -o b.npy",
    );
    folder.write("cut.npy", &std::fs::read(folder.path("b.npy")).unwrap()[..500]);
    let flags = "--axes sample,rx,tx -n 500";
    let campaign = folder.json(&format!(
        "validate =white,1.npy cut.npy b.npy --each file {flags} -o table.csv --report r.html --save-models m"
    ));
    assert_eq!(codes(&campaign), ["skipped_scenarios"]);
    let [white, cut, last] = &campaign["scenarios"].as_array().unwrap()[..] else { panic!() };
    assert_eq!([&white["best"], &last["best"]], ["iid", "kronecker"]);
    assert!(cut["error"].as_str().unwrap().contains("cut off"));
    assert_eq!(last["models"], folder.json(&format!("validate b.npy {flags}"))["models"]);
    assert_eq!(campaign["models"]["iid"]["best"], 1);
    folder.json("capacity --model m/2-b/kronecker.toml -n 10");

    let table = fadekit::io::Table::open(&folder.path("table.csv"), None).unwrap();
    let rates = [white, cut, last].map(|it| it["models"]["virtual"]["mutual_information"].as_f64());
    assert_eq!(table.column("virtual_mi").unwrap().values, rates);
    assert!(folder.read("table.csv").contains("\n\"'=white,1.npy\",iid,3,2,800,"));
    assert!(folder.read("r.html").contains("Modelled against measured"));

    folder.fails(
        &format!("validate cut.npy absent.npy --each file {flags} -o t.csv"),
        1,
        "cut off",
    );
    folder.fails(&format!("validate b.npy --each file {flags} -o b.npy"), 2, "never replaced");
    folder.fails(&format!("validate b.npy --each time {flags}"), 1, "one scenario");
}

#[test]
fn each_index_of_an_axis_is_what_selecting_it_gives() {
    let folder = Folder::new();
    folder.json(WIDEBAND);
    for (axis, kept, second) in [("freq", "5,40:42", 40), ("sample", "7:9", 8)] {
        let command = format!("validate clean.npy {AXES} -n 100 --select {axis}=");
        let campaign = folder.json(&format!("{command}{kept} --each {axis}"));
        let alone = folder.json(&format!("{command}{second}"));
        let scenario = &campaign["scenarios"][1];
        assert_eq!(scenario["name"], format!("{axis}={second}"));
        assert_eq!(
            (&scenario["measured"], &scenario["models"]),
            (&alone["measured"], &alone["models"])
        );
        assert_eq!(campaign, folder.json(&format!("{command}{kept} --each {axis} --threads 1")));
    }
}

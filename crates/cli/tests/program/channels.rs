//! `validate`, `capacity`, `generate channel` and `inspect`.

use fadekit::core_math::Complex64;

use crate::support::{Folder, near, number, warns};

const KRONECKER: &str = "--model kronecker --rx 3 --tx 2 --rx-corr 0.5+0.6j --tx-corr -0.4";

#[test]
fn the_built_in_scene_says_that_it_is_synthetic_and_has_its_plots() {
    let folder = Folder::new();
    let result = folder.json("validate -n 5000 --report page.html");
    assert_eq!((&result["synthetic"], &result["realisations"]), (&true.into(), &5790.into()));
    let page = std::fs::read_to_string(folder.path("page.html")).unwrap();
    assert!(page.contains("synthetic") && !page.contains("http"));
    assert_eq!(page.matches("<figure>").count(), 9);
}

#[test]
fn saved_models_draw_again_with_the_figures_that_validate_gave() {
    let folder = Folder::new();
    folder.json(&format!("generate channel {KRONECKER} --k-factor 1 -n 3000 -o h.npy"));
    let result = folder.json("validate h.npy --axes sample,rx,tx --save-models models -n 4000");
    for name in ["iid", "kronecker", "weichselberger", "virtual", "full"] {
        let expected = number(&result["models"][name]["mutual_information"]);
        near(
            &folder.json(&format!("capacity --model models/{name}.toml --snr-db 20 -n 4000"))["points"]
                [0]["ergodic_mi"],
            expected,
            1e-9,
        );
        folder.json(&format!("generate channel --model models/{name}.toml -n 4 -o again.npy"));
        assert_eq!(folder.read_array("again.npy").0, [4, 3, 2]);
    }
}

#[test]
fn the_written_axes_are_sample_rx_tx() {
    let folder = Folder::new();
    folder.json(&format!("generate channel {KRONECKER} -n 40000 -o h.npy"));
    let (_, values) = folder.read_array("h.npy");
    let correlation =
        |entry: usize| values.chunks(6).map(|h| h[entry] * h[0].conj()).sum::<Complex64>() / 4e4;
    assert!(
        (correlation(1) + 0.4).norm() < 0.02
            && (correlation(2) - Complex64::new(0.5, 0.6)).norm() < 0.02
    );
}

#[test]
fn results_are_the_same_bits_on_any_threads_and_from_any_start() {
    let folder = Folder::new();
    folder
        .json(&format!("generate channel {KRONECKER} --seed 3 -n 50000 --threads 1 -o whole.npy"));
    folder.json(&format!(
        "generate channel {KRONECKER} --seed 3 -n 45679 --start 4321 --threads 3 -o part.npy"
    ));
    assert!(folder.read_array("whole.npy").1[6 * 4321..] == folder.read_array("part.npy").1);
    let capacity = |threads| {
        folder.json(&format!(
            "capacity {KRONECKER} -n 1e5 --snr-db -10:10:10 --outage 0.01 --threads {threads}"
        ))
    };
    assert_eq!(capacity(1), capacity(5));
}

#[test]
fn capacity_shows_theory_beside_the_simulation() {
    let folder = Folder::new();
    let extras = "--waterfilling --statistical --outage 0.1 --outage-capacity --high-snr-terms --report r.html";
    for model in ["iid", "iid --k-factor 2", "kronecker --tx-corr 0.5+0.5j"] {
        let result = folder
            .json(&format!("capacity --model {model} --rx 3 --tx 2 --snr-db 5 -n 5000 {extras}"));
        let point = &result["points"][0];
        near(
            &point["ergodic_mi"],
            number(&point["exact_mi"]),
            4.0 * number(&point["standard_error"]),
        );
        assert!(
            ["lower_bound", "exact_mi", "upper_bound"].map(|key| number(&point[key])).is_sorted()
        );
        assert!(
            ["ergodic_mi", "statistical_mi", "waterfilling_mi"]
                .map(|key| number(&point[key]))
                .is_sorted()
        );
        let outage =
            ["mi", "subset_mi", "waterfilling_mi"].map(|key| number(&point["outage"][0][key]));
        // The best subset may be the whole array, whose rate is then computed in two ways.
        assert!(outage.is_sorted_by(|a, b| a - b < 1e-12));
        assert_eq!(point["outage"][0]["exact_mi"].is_number(), model == "iid");
        if model == "iid" {
            // By SciPy's quadrature over the joint density of the eigenvalues. A deviation from n nearly
            // Gaussian draws is good to 1/√(2n), here 1 %.
            near(&point["exact_mi"], 4.367_860_356, 1e-8);
            let standard_error = 0.934_129 / 5000f64.sqrt();
            near(&point["standard_error"], standard_error, 0.04 * standard_error);
        }
    }
    let plain = &folder.json(&format!("capacity {KRONECKER} -n 100"))["points"][0];
    assert!(
        plain["exact_mi"].is_null()
            && plain["waterfilling_mi"].is_null()
            && plain["upper_bound"].is_number()
    );
}

#[test]
fn measured_matrices_get_one_factor_and_lose_their_nan() {
    let folder = Folder::new();
    folder.write_array("h.npy", &[3, 1, 1], &[1e-9, f64::NAN, 3e-9].map(Complex64::from));
    let result = folder.json("capacity h.npy --snr-db 10 --outage 0.5");
    near(&result["points"][0]["ergodic_mi"], (3f64.log2() + 19f64.log2()) / 2.0, 1e-12);
    assert!(
        warns(&result, "guessing --axes sample,rx,tx")
            && warns(&result, "dropped 1 of 3")
            && warns(&result, "about 200")
    );
    assert_eq!(folder.json("inspect h.npy")["variables"][0]["shape"], serde_json::json!([3, 1, 1]));
}

#[test]
fn bad_input_names_its_cause_and_leaves_nothing() {
    let folder = Folder::new();
    folder.json("generate channel --model iid --rx 4 --tx 4 -n 4 -o few.npy");
    folder.write("cut.npy", &std::fs::read(folder.path("few.npy")).unwrap()[..500]);
    folder.write("empty.npy", "");
    folder.write_array("zeros.npy", &[50, 2, 2], &[Complex64::ZERO; 200]);
    folder.write_array("nan.npy", &[50, 2, 2], &[f64::NAN.into(); 200]);
    let causes = [
        ("absent", "absent.npy"),
        ("empty", "empty"),
        ("cut", "cut off"),
        ("zeros", "all zeros"),
        ("nan", "NaN"),
        ("few", "too few"),
    ];
    for (name, cause) in causes {
        folder.fails(
            &format!("validate {name}.npy --axes sample,rx,tx --report r.html --save-models m"),
            1,
            cause,
        );
    }
    folder.fails("validate few.npy", 1, "4×4×4; name them");
    folder.fails("validate few.npy --axes rx,tx", 1, "4×4×4");
    folder.fails("validate few.npy --axes rx,tx,x", 2, "not an axis");
    folder.fails("capacity few.npy --report ./few.npy", 2, "never replaced");
    folder.fails("capacity --model iid --rx 2 --tx 2 --outage 1", 2, "--outage is 1, but must be");
    folder.fails(
        "capacity --model iid --rx 2 --tx 2 --rx-corr 0.5",
        2,
        "--rx-corr does not go with",
    );
    for (content, cause) in [
        ("format = 1\nkind = 'kronecker'\ntx = 2\nrx_correlation = [[1, 2], [2, 1]]", "indefinite"),
        ("format = 1\nkind = 'iid'\nrx = 2\ntx = 2\nrz = 1", "`rz`"),
        ("format = 2\nkind = 'future'", "newer"),
    ] {
        folder.write("model.toml", content);
        folder.fails("generate channel --model model.toml -o out.npy", 1, cause);
    }
}

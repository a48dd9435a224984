//! `fit fading`.

use fadekit::core_math::{Complex64, Stream};

use crate::support::{Folder, near, number, warns};

#[test]
fn gains_amplitudes_and_levels_give_the_same_fit() {
    let (folder, mut stream) = (Folder::new(), Stream::new(1, 0));
    let gains: Vec<Complex64> = (0..5000).map(|_| 2.0 + stream.complex_normal()).collect();
    folder.write_array("gains.npy", &[50, 100], &gains);
    let rows = gains
        .iter()
        .map(|h| format!("{};{}\n", h.norm(), 20.0 * h.norm().log10()).replace('.', ","));
    folder.write("table.csv", format!("Amplitude;Level (dBm)\n{}0;NP\n", String::from_iter(rows)));
    let reference = folder
        .json("fit fading gains.npy --laws rayleigh,rice,hoyt --bootstrap 50 --report r.html");
    let best = &reference["fits"][0];
    assert_eq!(best["distribution"], "rice");
    // The deviations are from the Fisher information of 5000 Rician amplitudes.
    let k_deviation = 0.1088;
    near(&best["parameters"]["k"], 4.0, 4.0 * k_deviation);
    near(&best["parameters"]["omega"], 5.0, 4.0 * 0.0424);
    let [low, high] = [0, 1].map(|end| number(&best["intervals"]["k"][end]));
    assert!((low..high).contains(&4.0));
    // A 95 % interval spans 3.92 deviations. From 50 replicates each of its ends is good to 0.38 of one.
    near(&((high - low) / k_deviation).into(), 3.92, 3.0 * 0.38 * 2f64.sqrt());
    for (column, warning) in [("amplitude", "1 zeros"), ("level", "line 5002")] {
        let result = folder.json(&format!("fit fading table.csv --column {column} --laws rice"));
        near(&result["fits"][0]["aic"], number(&best["aic"]), 1e-5);
        assert!(warns(&result, warning));
    }
    folder.fails("fit fading table.csv", 1, "--column");
    folder.fails("fit fading table.csv --column 2 --unit amplitude", 1, "--unit db");
}

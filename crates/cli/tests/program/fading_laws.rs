//! `fit fading`.

use fadekit_core_math::{Complex64, Stream};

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
    assert!(number(&best["intervals"]["k"][0]) < 4.0 && 4.0 < number(&best["intervals"]["k"][1]));
    for (column, warning) in [("amplitude", "1 zeros"), ("level", "line 5002")] {
        let result = folder.json(&format!("fit fading table.csv --column {column} --laws rice"));
        near(&result["fits"][0]["aic"], number(&best["aic"]), 1e-5);
        assert!(warns(&result, warning));
    }
    folder.fails("fit fading table.csv", 1, "--column");
    folder.fails("fit fading table.csv --column 2 --unit amplitude", 1, "--unit db");
}

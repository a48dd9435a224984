//! `pathloss`, `coverage`, `fit pathloss` and `generate shadowing`.

use crate::support::{Folder, near, number, warns};

#[test]
fn models_refuse_outside_their_range_unless_told() {
    let folder = Folder::new();
    let hata =
        "pathloss --model hata-suburban --carrier-hz 900e6 --base-height-m 100 --mobile-height-m 2";
    near(&folder.json(&format!("{hata} --distance-m 4000"))["points"][0]["loss_db"], 127.11, 0.005);
    folder.fails(&format!("{hata} --distance-m 4000,100 --report r.html"), 1, "--extrapolate");
    let nearer = folder.json(&format!("{hata} --distance-m 100 --extrapolate --report r.html"));
    // Hata's slope is 44.9 − 6.55 log₁₀ h dB a decade.
    near(&nearer["points"][0]["loss_db"], 127.11 - 31.8 * 40f64.log10(), 0.005);
    folder.fails("pathloss --model hata --carrier-hz 9e8 --distance-m 4000", 2, "--base-height-m");
    let tail = "pathloss --model piecewise --intercept-db 40 --exponent 2,4 --breakpoints-m 10,100 --tail-db-per-m 0.5 --distance-m 120";
    near(&folder.json(tail)["points"][0]["loss_db"], 110.0, 1e-12);
}

#[test]
fn coverage_by_closed_form_and_by_model_agree() {
    let folder = Folder::new();
    let closed = folder
        .json("coverage --exponent 4 --sigma-db 8 --edge-reliability 0.95 --reuse-ratio 6 --threshold-db 18");
    near(&closed["interference_outage"], 0.427_900_184, 1e-9);
    // By SciPy: the Gaussian quantile, and the reliability integrated over the disc.
    near(&closed["fade_margin_db"], 13.158_829_016, 1e-8);
    near(&closed["area_reliability"], 0.985_775_435, 1e-8);
    let model = folder.json("coverage --model log-distance --intercept-db 40 --exponent 4 --sigma-db 8 --max-loss-db 150 --edge-reliability 0.95");
    near(&model["area_reliability"], number(&closed["area_reliability"]), 1e-8);
    near(&model["fade_margin_db"], number(&closed["fade_margin_db"]), 1e-8);
}

#[test]
fn a_drive_test_reads_alike_by_distance_and_by_position() {
    let folder = Folder::new();
    let rows = (1..=40).map(|k| {
        let (degrees, metres) = (0.001 * f64::from(k), 111.319_490_8 * f64::from(k));
        format!(
            "{},0,{degrees},{}\n",
            metres / 1e3,
            20.0 - 30.0 - 35.0 * metres.log10() + if k % 2 == 0 { 1e-9 } else { 0.0 }
        )
    });
    folder.write(
        "<b>.csv",
        format!(
            "Distance (km),Lat,Lon,RSSI [dBm]\n{}\n9,0,0.0808,NP\n0,0,0,-20\n",
            String::from_iter(rows)
        ),
    );
    for place in ["--distance distance", "--latitude lat --longitude lon --site-deg 0,0"] {
        let fit = folder.json(&format!(
            "fit pathloss <b>.csv {place} --power rssi --tx-power-dbm 20 --carrier-hz 2.4e9 --report r.html"
        ));
        near(&fit["exponent"], 3.5, 1e-6);
        near(&fit["intercept_db"], 30.0, 1e-5);
        assert!(
            fit["points"] == 40
                && fit["skipped"] == 2
                && warns(&fit, "line 43")
                && warns(&fit, "line 44")
        );
        assert!(!std::fs::read_to_string(folder.path("r.html")).unwrap().contains("<b>.csv"));
    }
    folder.fails("fit pathloss <b>.csv --distance range --power rssi", 1, "'Distance (km)'");
    folder.fails("fit pathloss <b>.csv --distance 1 --loss rssi", 1, "--power");
}

#[test]
fn maps_do_not_depend_on_threads() {
    let folder = Folder::new();
    for threads in [1, 3] {
        folder.json(&format!("generate shadowing --sigma-db 8 --correlation-m 9 --cell-m 1 --size 70x90 --sites 2 --threads {threads} -o {threads}.npy"));
    }
    assert!(
        folder.read_array("1.npy") == folder.read_array("3.npy")
            && folder.read_array("1.npy").0 == [2, 70, 90]
    );
}

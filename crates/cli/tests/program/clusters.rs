//! `estimate clusters`, and the model file that it writes.

use crate::support::{Folder, near, number};

const SOUNDER: &str = "format = 1\ncarrier_hz = 5.2e9\nrx = 5\n[tx]\nelements = 4\nspacing_m = 0.025\n[frequencies]\nspacing_hz = 2.5e6\ntones = 8\n";
const MODEL: &str = "format = 1\nkind = 'clusters'\nrx = 1\ntx = 1\nrays = 30\n[[cluster]]\npower_db = -3\ndelay_ns = 10\n\
    delay_spread_ns = 20\naoa_deg = -20\naoa_spread_deg = 8\naod_deg = 30\naod_spread_deg = 12\ncoupling = { aoa_aod = 0.5, delay_aod = -0.4 }\n";

#[test]
fn a_spectrum_is_fitted_saved_drawn_from_and_fitted_again() {
    let folder = Folder::new();
    folder.write("s.toml", SOUNDER);
    folder.write("m.toml", MODEL);
    let mut expected = [-3.0, 10.0, 20.0, -20.0, 8.0, 30.0, 12.0, 0.5, 0.0, -0.4];
    for seed in 0..2 {
        folder.json(&format!(
            "generate sounding --sounder s.toml --model m.toml -n 300 --snr-db 10 --seed {seed} -o y.npy"
        ));
        let found =
            folder.json("estimate clusters y.npy --sounder s.toml -o m.toml --report c.html");
        let (cluster, page) = (&found["clusters"][0], folder.read("c.html"));
        assert_eq!(
            ["Fitted, in steps", "spectrum, likewise"].map(|title| page.matches(title).count()),
            [3, 3]
        );
        assert!(
            found["clusters"][1].is_null()
                && cluster["doppler_hz"].is_null()
                && cluster["coupling"]["aoa_zoa"].is_null()
        );
        let keys = [
            "/power@_db",
            "/delay@_ns",
            "/delay_spread@_ns",
            "/aoa@_deg",
            "/aoa_spread@_deg",
            "/aod@_deg",
            "/aod_spread@_deg",
            "/coupling@/aoa_aod",
            "/coupling@/aoa_delay",
            "/coupling@/aod_delay",
        ];
        // What one path from the cluster tells of each: the fading of its power in dB, its spreads, and 1 for a
        // coupling. A snapshot has many paths but also noise, so an error is at most twice that over √n.
        let scales = [4.34, 20.0, 20.0, 8.0, 8.0, 12.0, 12.0, 1.0, 1.0, 1.0];
        for ((key, expected), scale) in keys.iter().zip(&mut expected).zip(scales) {
            let [value, error] =
                ["", "_sd"].map(|part| cluster.pointer(&key.replace('@', part)).unwrap());
            assert!(number(error) < 2.0 * scale / 300f64.sqrt(), "{key}: {error}");
            near(value, *expected, 4.5 * number(error));
            *expected = number(value);
        }
    }
    assert_eq!(
        folder.json("generate channel --model m.toml -n 3 -o h.npy")["shape"],
        serde_json::json!([3, 5, 4])
    );
    folder.write_array("x.npy", &[2000, 4], &[1.0.into(); 8000]);
    let apply = "apply x.npy z.npy --model m.toml --sample-rate-hz 20e6";
    folder.fails(apply, 2, "add a common delay");
    folder.write(
        "m.toml",
        MODEL.replace("delay_ns = 10", "delay_ns = 200").replace("tx = 1", "tx = 4"),
    );
    folder.json(apply);
    folder.fails(
        "estimate clusters y.npy --sounder s.toml --select sample=0:9",
        1,
        "too few snapshots: 9",
    );
    folder.fails("estimate clusters y.npy --sounder s.toml --clusters 0", 2, "number of clusters");
}

#[test]
fn impossible_clusters_are_refused() {
    let folder = Folder::new();
    for (from, to, cause) in [
        ("aoa_aod = 0.5", "aoa_aod = 0.9, aoa_delay = 0.9", "not positive definite"),
        ("aoa_aod = 0.5", "aoa_aod = 1.5", "positive definite"),
        ("aoa_spread_deg = 8", "aoa_spread_deg = 120", "infeasible"),
        ("aoa_aod", "aoa_doppler", "needs a spread in both"),
        ("aoa_deg", "aoa", "`aoa` is unknown"),
    ] {
        folder.write("m.toml", MODEL.replace(from, to));
        folder.fails("capacity --model m.toml", 1, cause);
    }
}

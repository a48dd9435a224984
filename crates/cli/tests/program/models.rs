//! Every model, by name and by file, in each command that takes one.

use std::f64::consts::PI;

use fadekit::core_math::Complex64;

use crate::support::{Folder, near, number, warns};

const PATHS: &str =
    "Delay (ns),AoD (deg),AoA (deg),Power (dB),Phase (deg),Doppler (Hz)\n50,-30,30,-80,90,25\n";

#[test]
fn every_model_generates_has_a_capacity_and_carries_samples() {
    let folder = Folder::with_stored_files();
    let named = [
        "kronecker --rx-corr 0.5j --doppler-hz 50",
        "keyhole --leakage 0.2 --delays-ns 0,130",
        "mueller --scatterers 3",
        "max-entropy --scatterers 4 --doppler-hz 9",
        "saleh-valenzuela",
        "zwick --k-factor 1",
        "TGn-B",
        "tgn-d --doppler-hz 3",
        "cdl-c --doppler-hz 100",
        "cdl-e",
        "tdl-d --correlation-level high",
        "itu-peda --tx-corr 0.3",
    ];
    let named = named.map(|model| format!("{model} --rx 4 --tx 2"));
    for model in named.iter().chain(
        &["cdl.toml", "delay-line.toml", "paths.toml", "single-bounce.toml"].map(String::from),
    ) {
        let shape = folder.json(&format!(
            "generate channel --model {model} -n 200 --bandwidth-hz 20e6 --tones 5 -o h.npy"
        ))["shape"]
            .clone();
        let [rx, tx] = [2, 3].map(|axis| number(&shape[axis]) as usize);
        folder.json(&format!("generate channel --model {model} -n 200 -o flat.npy"));
        let (wide, flat) = (folder.read_array("h.npy").1, folder.read_array("flat.npy").1);
        assert!((wide[(199 * 5 + 2) * rx * tx] - flat[199 * rx * tx]).norm() < 1e-12, "{model}");

        let capacity = folder.json(&format!("capacity --model {model} -n 500 --snr-db 20"));
        assert!(!(named.contains(model) && warns(&capacity, "mean power")), "{model}");
        folder.write_array("in.npy", &[300, tx], &vec![Complex64::ONE; 300 * tx]);
        let applied =
            folder.json(&format!("apply in.npy out.npy --model {model} --sample-rate-hz 20e6"));
        assert_eq!(
            (number(&applied["samples"]), number(&applied["channels"])),
            (300.0, rx as f64),
            "{model}"
        );
    }
}

#[test]
fn a_ray_tracers_table_gives_the_response_over_time_and_frequency() {
    let folder = Folder::new();
    folder.write("paths.csv", PATHS);
    folder.json("generate channel --model paths.csv --rx 2 --tx 2 --times 2 --time-step-s 0.01 --tones 2 --bandwidth-hz 10e6 -o h.npy");
    let (shape, h) = folder.read_array("h.npy");
    assert_eq!(shape, [1, 2, 2, 2, 2]);
    // Quarter turns: the path's own, one from the second time, one from the lower tone, and ± one an antenna.
    for (index, quarters) in [(4, 1.0), (0, 2.0), (12, 2.0), (6, 2.0), (5, 0.0)] {
        assert!((h[index] - Complex64::cis(quarters * PI / 2.0)).norm() < 1e-12, "{index}");
    }
    near(
        &folder.json("capacity --model paths.csv --rx 2 --tx 2 --snr-db 20 -n 10")["points"][0]["ergodic_mi"],
        201f64.log2(),
        1e-12,
    );
    assert!(warns(&folder.json("capacity --model tgn-b --distance-m 20 -n 500"), "mean power"));
}

#[test]
fn faults_in_models_are_named() {
    let folder = Folder::new();
    let refuses = |content: &str, cause: &str| {
        folder.write("m.toml", format!("format = 1\n{content}"));
        folder.fails("generate channel --model m.toml -o h.npy", 1, cause);
    };
    refuses("kind = 'cdl'\nmodel = 'c'\nrx = 2\ntx = 2\ndelay_spred_ns = 30", "delay_spred_ns");
    refuses("kind = 'zwick'\ntx = 2\n[rx]\nelements = 2\nspacing = 0.5", "spacing");
    refuses("kind = 'zwick'\ntx = 2\n[rx]\nelements = 2\nrows = 3", "`rows` does not go");
    refuses(
        "kind = 'zwick'\ntx = 2\n[rx]\nelements = 3\ncoupling = [[1, 0], [0, 1]]",
        "must be 3×3",
    );
    refuses("kind = 'zwick'\ntx = 2\n[rx]\nelements = 3\nspacing_m = 0.1", "carrier_hz");
    folder.write("half.csv", "azimuth,gain\n-30,1\n0,1\n30,1\n");
    refuses("kind = 'zwick'\ntx = 2\n[rx]\nkind = 'measured'\nfile = 'half.csv'", "hole");
    for (table, cause) in [
        ("aod,aoa,gain\n", "no rows"),
        ("aod,aoa,gain\n1,2,3\n4,,6\n", "line 3"),
        ("aod,aoa,gain\n1,2,-80\n", "gain_db"),
        ("aod,aoa,gain_vv_db,phase\n1,2,3,4\n", "phase_vv"),
        ("aod,aoa,gain\n1,2,3\n#DIV/0!,5,6\n7,8,9\n", "line 3"),
        ("aod,aoa,gain,delay\n1,2,3,4\n", "delay_ns"),
    ] {
        folder.write("p.csv", table);
        folder.fails("capacity --model p.csv", 1, cause);
    }
    folder.fails("capacity --model cdl-c --rx-corr 0.5", 2, "--rx-corr does not go");
    folder.fails(
        "capacity --model iid --rx 1 --tx 1 --k-factor 9 --delays-ns 0,50",
        2,
        "every tap",
    );
    folder.fails("capacity --model tgn-d --k-factor 2", 2, "only a flat one");
}

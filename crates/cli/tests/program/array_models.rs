//! Generated channels in which each element has its own delay, against the distances between points.

use std::f64::consts::TAU;

use fadekit::core_math::{Complex64, SPEED_OF_LIGHT};

use crate::support::{Folder, codes};

const CARRIER: f64 = 28e9;
const BAND: &str = "--bandwidth-hz 2e9 --tones 4";
const OFFSETS: [f64; 4] = [-1e9, -5e8, 0.0, 5e8];
const RX: [[f64; 3]; 3] = [[0.0, 0.0, 0.0], [0.0, 0.2, 0.0], [0.1, -0.1, 0.3]];
const TX: [[f64; 3]; 2] = [[0.0, 0.1, 0.0], [-0.05, -0.2, 0.1]];

fn arrays(rx_keys: &str) -> String {
    format!(
        "format = 1\ncarrier_hz = {CARRIER}\n\
         rx = {{ kind = 'positions', positions_m = {RX:?}{rx_keys} }}\n\
         tx = {{ kind = 'positions', positions_m = {TX:?} }}\n"
    )
}

fn plus(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    std::array::from_fn(|k| a[k] + b[k])
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    (0..3).map(|k| a[k] - b[k]).fold(0.0, f64::hypot)
}

/// The `entry` of each tone's offset, receive position and transmit position, in the order of a file.
fn response(entry: impl Fn(f64, [f64; 3], [f64; 3]) -> Complex64) -> Vec<Complex64> {
    OFFSETS.map(|f| RX.map(|rx| TX.map(|tx| entry(f, rx, tx)))).as_flattened().concat()
}

#[track_caller]
fn assert_close(found: &[Complex64], expected: &[Complex64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).norm() < tolerance, "{found} is not {expected}");
    }
}

#[test]
fn a_table_gives_each_element_its_own_distance() {
    let folder = Folder::new();
    folder.write("s.toml", arrays("") + "frequencies = { spacing_hz = 5e8, tones = 4 }");
    folder.write("m.toml", arrays("") + "kind = 'paths'\nfile = 'p.csv'\nnormalise = false");
    let expected = |has_loss: bool| {
        response(|f, rx, tx| {
            // The wave comes from 2 m along +y, and leaves as a plane one along +x.
            let range = distance(rx, [0.0, 2.0, 0.0]);
            let later = (range - 2.0 - tx[0]) / SPEED_OF_LIGHT;
            let amplitude = if has_loss { 0.5 * 2.0 / range } else { 0.5 };
            Complex64::from_polar(amplitude, -TAU * ((CARRIER + f) * later + f * 7e-9))
        })
    };
    for (plane_wave, loss) in [("", ""), ("NaN", "--spreading-loss"), ("inf", "")] {
        let header = "delay_ns,aoa_deg,aod_deg,gain,phase_deg,tx_distance_m,rx_distance_cm";
        folder.write("p.csv", format!("{header}\n7,90,0,0.5,0,{plane_wave},200\n"));
        for command in [
            "sounding --sounder s.toml --model p.csv".into(),
            format!("channel --model m.toml -n 1 {BAND}"),
        ] {
            let command = format!("generate {command} -o h.npy --array-model");
            assert!(codes(&folder.json(&format!("{command} spherical {loss}"))).is_empty());
            assert_close(&folder.read_array("h.npy").1, &expected(!loss.is_empty()), 1e-9);
            for plane in ["narrowband", "wideband"] {
                assert_eq!(
                    codes(&folder.json(&format!("{command} {plane}"))),
                    ["unused_distances"]
                );
            }
        }
    }
    for wrong in ["0", "-1", "far"] {
        folder.write("p.csv", format!("aoa,aod,gain,rx_distance_m\n0,0,1,3\n9,0,1,{wrong}\n"));
        folder.fails("capacity --model m.toml", 1, "no positive distance on line 3");
    }
}

#[test]
fn scatterers_and_their_line_of_sight_have_the_exact_distances_as_the_receiver_moves() {
    let folder = Folder::new();
    let scatterer = [1.5, 2.0, 0.5];
    let generate = |k_factor: f64| {
        let keys = format!(
            "kind = 'single-bounce'\nrx_position_m = [4, 0, 1]\ntx_position_m = [0, 0, 0]\n\
             scatterers_m = [{scatterer:?}]\nk_factor = {k_factor:e}"
        );
        folder.write("m.toml", arrays(", velocity_m_per_s = [0, 2, 0]") + &keys);
        folder.json(&format!(
            "generate channel --model m.toml {BAND} --time-step-s 0.5 --times 2 \
             --array-model spherical --spreading-loss -o h.npy"
        ));
        folder.read_array("h.npy").1
    };
    // `lengths` gives the legs between two points. Delays count from the direct path's.
    let expected = |lengths: &dyn Fn([f64; 3], [f64; 3]) -> Vec<f64>| {
        let spreading = |rx, tx| lengths(rx, tx).iter().product::<f64>();
        let at = |origin: [f64; 3]| {
            response(|f, rx, tx| {
                let length: f64 = lengths(plus(origin, rx), tx).iter().sum();
                let cycles = (CARRIER + f) * length - f * distance(origin, [0.0; 3]);
                let amplitude =
                    spreading([4.0, 0.0, 1.0], [0.0; 3]) / spreading(plus(origin, rx), tx);
                Complex64::from_polar(amplitude, -TAU * cycles / SPEED_OF_LIGHT)
            })
        };
        [at([4.0, 0.0, 1.0]), at([4.0, 1.0, 1.0])].concat()
    };
    assert_close(&generate(1e20), &expected(&|rx, tx| vec![distance(rx, tx)]), 1e-8);

    let found = generate(0.0);
    let bounced = expected(&|rx, tx| vec![distance(rx, scatterer), distance(scatterer, tx)]);
    let drawn_phase = Complex64::cis((found[0] / bounced[0]).arg());
    assert_close(&found, &Vec::from_iter(bounced.iter().map(|h| h * drawn_phase)), 1e-8);
}

#[test]
fn at_the_carrier_the_wideband_model_has_the_narrowband_draws() {
    let folder = Folder::with_stored_files();
    for snapshots in ["", "snapshot_s = 1e-3"] {
        for model in ["cdl", "clusters", "paths", "saleh-valenzuela", "single-bounce"] {
            // Within a cycle the paths keep their directions, but the taps of scatterers do not.
            let switch_s = if model == "single-bounce" { 0.0 } else { 1e-5 };
            let timing =
                format!("cycles = 2\ncycle_s = 1e-4\nrx_switch_s = {switch_s}\n{snapshots}");
            folder.write(
                "s.toml",
                format!("{}frequencies.offsets_hz = [0]\n[timing]\n{timing}", arrays("")),
            );
            let [narrow, wide] = ["narrowband", "wideband"].map(|array_model| {
                folder.json(&format!(
                    "generate sounding --sounder s.toml --model {model}.toml -n 2 --start 1 \
                     --seed 5 --array-model {array_model} -o h.npy"
                ));
                folder.read_array("h.npy").1
            });
            // Taps are interpolated over time.
            let peak = narrow.iter().map(|h| h.norm()).fold(0.0, f64::max);
            assert_close(&wide, &narrow, 1e-4 * peak);
        }
    }
}

#[test]
fn what_an_array_model_lacks_is_named() {
    let folder = Folder::new();
    folder.write("p.csv", "aoa,aod,gain\n10,20,1\n");
    let channel = |flags: &str| format!("generate channel --rx 2 --tx 2 -n 1 -o h.npy {flags}");
    for (flags, cause) in [
        ("--model kronecker --array-model wideband", "does not give its paths"),
        ("--model p.csv --array-model wideband", "needs the carrier frequency"),
        ("--model cdl-a --array-model wideband", "needs the carrier frequency"),
        ("--model cdl-a --array-model spherical", "has only plane waves"),
        ("--model p.csv --spreading-loss", "needs --array-model spherical"),
    ] {
        folder.fails(&channel(&format!("{BAND} {flags}")), 2, cause);
    }
    let table = "--model p.csv --carrier-hz 28e9 --array-model";
    folder.fails(&channel(&format!("{table} wideband")), 2, "needs --bandwidth-hz");
    assert_eq!(codes(&folder.json(&channel(&format!("{table} spherical")))), ["unused_option"]);
}

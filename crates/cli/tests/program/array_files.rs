//! Synthetic arrays as instruments and other programs save them.

use std::f64::consts::TAU;

use fadekit::core_math::Complex64;

use crate::support::{Folder, codes, near, number, warns};

/// Copies one of the readers' own samples, all of which hold the same 5×3×2 array.
fn copy_sample(folder: &Folder, name: &str) {
    let samples = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../io/tests/data");
    std::fs::copy(samples.join(name), folder.path(name)).unwrap();
}

fn rate(folder: &Folder, arguments: &str) -> f64 {
    number(&folder.json(&format!("capacity {arguments} --snr-db 20"))["points"][0]["ergodic_mi"])
}

#[test]
fn an_analysers_csv_gives_the_delay_spread_of_its_paths() {
    let paths = [(20e-9, 1.0), (34e-9, 0.4), (51e-9, 0.1f64)];
    let row = |k: u32| {
        let hz = 2e9 + 2.5e6 * f64::from(k);
        let gains =
            paths.map(|(delay, power)| Complex64::from_polar(power.sqrt(), -TAU * hz * delay));
        let s21: Complex64 = gains.iter().sum();
        format!("{hz},{},{}\r\n", 20.0 * s21.norm().log10(), s21.arg().to_degrees())
    };
    let rows = String::from_iter((0..401).map(row));
    let folder = Folder::new();
    folder.write(
        "sweep.csv",
        format!("!CSV A.01.01\r\nBEGIN CH1_DATA\r\nFreq(Hz),S21(DB),S21(DEG)\r\n{rows}END\r\n"),
    );
    let stats = folder.json("stats sweep.csv");
    // The mean delay is 25.8 ns and its mean square 748.3 ns². A tap is 1 ns wide.
    near(&stats["delay_spread_ns"], 9.09, 0.02);
    assert_eq!(codes(&stats), [""; 0]);
    // It is still a table, and its column has the levels of the sweep.
    let of_column = folder.json("fit fading sweep.csv --column 2 --unit db");
    assert_eq!(of_column["samples"], folder.json("fit fading sweep.csv")["samples"]);
    assert_eq!(of_column["samples"], 401);

    let levels = rows.lines().map(|row| format!("{}\n", row.rsplit_once(',').unwrap().0));
    folder.write("levels.csv", format!("Freq(Hz),S21(DB)\n{}", String::from_iter(levels)));
    assert!(codes(&folder.json("stats levels.csv")).contains(&"no_phase"));
}

#[test]
fn ports_are_picked_by_their_numbers_among_those_that_were_saved() {
    let folder = Folder::new();
    let sweep = |names: &[&str], row: &str| {
        let header =
            String::from_iter(names.iter().map(|name| format!(";re:Trc_{name};im:Trc_{name}")));
        format!("freq[Hz]{header}\n1e9;{row}\n2e9;{row}\n")
    };
    // Twice the identity's power in each of two modes.
    folder.write("mimo.csv", sweep(&["S31", "S32", "S41", "S42"], "1;0;0;0;0;0;0;1"));
    near(&rate(&folder, "mimo.csv").into(), 2.0 * 101f64.log2(), 1e-9);
    folder.fails("capacity mimo.csv --rx-ports 4 --tx-ports 1", 1, "all zeros");
    near(&rate(&folder, "mimo.csv --rx-ports 4 --tx-ports 2").into(), 101f64.log2(), 1e-9);
    folder.fails("capacity mimo.csv --rx-ports 2 --tx-ports 1", 1, "no S21: it has S31, S32");

    folder.write("two.csv", sweep(&["S11", "S21"], "0;0;1;1"));
    assert!(codes(&folder.json("capacity two.csv")).contains(&"guessed_ports"));
    folder.write("back.csv", sweep(&["S12", "S22"], "1;0;1;1"));
    folder.fails("capacity back.csv", 1, "--rx-ports 1 --tx-ports 2");
    folder.fails("capacity two.csv back.csv", 1, "other ports than the first file");
}

#[test]
fn a_sweep_can_still_be_read_as_a_plain_matrix() {
    let folder = Folder::new();
    let rows = (0..20).map(|k| format!("{},{},1\n", 1e9 + 1e6 * f64::from(k), k % 3));
    folder.write("h.csv", format!("freq,re,im\n{}", String::from_iter(rows)));
    let plain = "h.csv --axes freq,part --select part=1:3";
    assert_eq!(rate(&folder, plain), rate(&folder, "h.csv"));
    assert!(!warns(&folder.json(&format!("capacity {plain}")), "first column"));
    assert!(codes(&folder.json("capacity h.csv --axes sample,rx")).contains(&"coordinate_column"));
}

#[test]
fn a_column_of_times_and_a_missing_option_line_are_told() {
    let folder = Folder::new();
    let told = |text: String| {
        folder.write("h.csv", text);
        codes(&folder.json("capacity h.csv --axes sample,rx")).contains(&"coordinate_column")
    };
    assert!(told((0..12).map(|k| format!("{}.5,{}+1i\n", k * k, k % 5)).collect()));
    assert!(!told((0..12).map(|k| format!("{}+2i,{}+1i\n", k * k, k % 5)).collect()));
    assert!(!told((0..12).map(|k| format!("1.{k:02},2.{k:02}\n")).collect()));

    folder.write("bare.s1p", "2.4 0.1 20\n2.5 0.2 40\n");
    assert!(warns(&folder.json("capacity bare.s1p"), "no option line"));
}

#[test]
fn netcdf_needs_no_axes_and_its_missing_values_are_counted() {
    let folder = Folder::new();
    for name in ["packed.nc", "classic.nc"] {
        copy_sample(&folder, name);
        let result = folder.json(&format!("capacity {name} --var H"));
        assert_eq!([&result["rx"], &result["realisations"], &result["dropped"]], [2, 14, 1]);
        assert!(codes(&result).contains(&"not_finite") && !warns(&result, "--axes"));
        let swapped = folder.json(&format!("capacity {name} --var H --axes time,rx,freq"));
        assert!(codes(&swapped).contains(&"axes_differ"));
    }
}

#[test]
fn what_is_left_of_an_awkward_file_gives_the_figures_of_a_clean_one() {
    let folder = Folder::new();
    for name in ["c16.npy", "ragged.mat", "ragged_v73.mat", "awkward.h5"] {
        copy_sample(&folder, name);
    }
    let clean = rate(&folder, "c16.npy --axes sample,rx,tx");
    for (arguments, notice) in [
        ("ragged.mat --var cells --axes rx,tx,sample", "left out 4 of 9"),
        ("ragged_v73.mat --var records.H --axes rx,tx,sample", "left out 4 of 9"),
        ("awkward.h5", "'huge' cannot be read"),
    ] {
        assert_eq!(rate(&folder, arguments), clean);
        assert!(warns(&folder.json(&format!("capacity {arguments}")), notice), "{arguments}");
    }
    folder.fails("capacity awkward.h5 --var virtual", 1, "not supported");
}

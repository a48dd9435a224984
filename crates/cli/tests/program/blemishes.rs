//! Flaws of real measurements, and flags that do not go together: each is allowed for, or named.

use fadekit::core_math::{Complex64, Stream};

use crate::support::{Folder, near, number, warns};

#[test]
fn stats_names_what_would_distort_a_spread() {
    let folder = Folder::new();
    let taps = Vec::from_iter((0..64).map(|k| Complex64::new(0.0, 0.5f64.powi((k + 2) % 64))));
    folder.write_array("h.npy", &[64], &taps);
    let delay = "stats h.npy --axes delay --delay-step-ns 10";
    assert!(warns(&folder.json(delay), "--select delay=48:,:48"));
    // A geometric profile of ratio ¼ has the spread 2/3 of a tap.
    near(
        &folder.json(&format!("{delay} --select delay=48:,:48 --dynamic-range-db 100"))["delay_spread_ns"],
        20.0 / 3.0,
        1e-3,
    );
    folder.fails(
        "stats h.npy --axes delay --delay-step-ns 10 --select delay=0:30,33:",
        1,
        "gap in delay",
    );

    folder.write("real.csv", "1\n0.5\n0.2\n");
    assert!(warns(&folder.json("stats real.csv --axes delay --delay-step-ns 10"), "is real"));
    let entry = |k: usize| if k % 2 == 1 || k / 2 == 4 { Complex64::ZERO } else { Complex64::I };
    folder.write_array("g.npy", &[8, 2], &Vec::from_iter((0..16).map(entry)));
    let found = folder.json("stats g.npy --axes freq,rx --tone-spacing-hz 1e6");
    assert!(warns(&found, "1 of 2 antenna pairs") && warns(&found, "tone 4"), "{found}");
}

#[test]
fn a_receivers_floor_is_named_and_then_allowed_for() {
    let (folder, mut stream) = (Folder::new(), Stream::new(0, 0));
    let row = |k: i32| {
        let km = 0.05 * 1.002f64.powi(k);
        format!(
            "{km},{}\n",
            (-10.0 - 35.0 * (1e3 * km).log10() + 8.0 * stream.normal()).max(-110.0)
        )
    };
    folder.write(
        "d.csv",
        "DistanceKm,RSSIdBm\n".to_string() + &String::from_iter((0..2000).map(row)),
    );
    let fit = "fit pathloss d.csv --distance distance --power rssi";
    assert!(warns(&folder.json(&format!("{fit} --tx-power-dbm 30")), "receiver's floor"));
    let found =
        folder.json(&format!("{fit} --tx-power-dbm 30 --sensitivity-dbm -110 --confidence 0.9999"));
    // The deviations are from the Fisher information of a Gaussian regression with these distances and
    // this floor. The interval reaches 3.89 of them to either side, and scales with the fitted sigma.
    let sigma_deviation = 0.155;
    near(&found["sigma_db"], 8.0, 4.0 * sigma_deviation);
    for (key, truth, deviation) in
        [("exponent_interval", 3.5, 0.049_55), ("intercept_interval_db", 40.0, 1.196)]
    {
        let [low, high] = [0, 1].map(|end| number(&found[key][end]));
        assert!((low..high).contains(&truth), "{found}");
        let widening = (high - low) / (2.0 * 3.89 * deviation);
        near(&widening.into(), 1.0, 4.0 * sigma_deviation / 8.0);
    }
    assert!(warns(&folder.json(&format!("{fit} --sensitivity-dbm -110 --x 1")), "biased"));
    folder.fails(&format!("{fit} --max-loss-db 140"), 2, "--tx-power-dbm");
}

#[test]
fn the_unit_of_a_power_is_honoured_however_it_is_written() {
    let folder = Folder::new();
    for (header, powers) in [
        ("power_uW", [1e3, 1.0, 1e-3]),
        ("dBW", [-30.0, -60.0, -90.0]),
        ("POWERDBW", [-30.0, -60.0, -90.0]),
        ("P (nW)", [1e6, 1e3, 1.0]),
    ] {
        let rows = [1, 10, 100]
            .iter()
            .zip(powers)
            .map(|(distance, power)| format!("{distance},{power}\n"));
        folder.write(
            "d.csv",
            format!("d,{header}\n{}", String::from_iter(rows).repeat(2))
                + &format!("1,{}\n", powers[0] * (1.0 + 1e-9)),
        );
        near(
            &folder.json("fit pathloss d.csv --distance 1 --power 2 --tx-power-dbm 40")["intercept_db"],
            40.0,
            1e-6,
        );
    }
    let values = String::from_iter((1..=40).map(|k| format!("{k}\n")));
    folder.write("a.csv", format!("Power (mW)\n{values}"));
    folder.write("b.csv", format!("Power (W)\n{values}"));
    near(&folder.json("fit fading a.csv --axes sample --laws rayleigh")["mean_power"], 20.5, 1e-9);
    folder.fails("fit fading a.csv b.csv", 1, "different units");
    folder.fails("fit fading a.csv --column 1 --axes sample", 2, "--column");
}

#[test]
fn levels_that_shift_the_snr_are_named() {
    let (folder, mut values) = (Folder::new(), vec![Complex64::ZERO; 2000]);
    Stream::new(0, 0).fill_complex_normal(&mut values);
    let capacity = |values: &[Complex64]| {
        folder.write_array("h.npy", &[500, 2, 2], values);
        folder.json("capacity h.npy --axes sample,rx,tx")
    };
    assert!(!warns(&capacity(&values), ""));
    values[0] *= 1e3;
    values.iter_mut().skip(1).step_by(2).for_each(|z| *z = Complex64::ZERO);
    assert!(["typical matrix", "from tx 1"].iter().all(|text| warns(&capacity(&values), text)));

    folder.write_array("x.npy", &[2000], &values);
    let apply = "apply x.npy y.ci16 --sample-rate-hz 1e6 --model tgn-d --rx 1 --tx 1";
    assert!(warns(&folder.json(&format!("{apply} --distance-m 3")), "mean gain"));
    folder.fails(&format!("{apply} --output-format cf32"), 2, "contradicts");
}

#[test]
fn no_flag_is_silently_ignored() {
    let folder = Folder::new();
    let unused = folder
        .json("pathloss --model uma-nlos --carrier-hz 3e9 --distance-m 100 --roof-height-m 20");
    assert!(warns(&unused, "does not use --roof-height-m"));
    folder.fails(
        "coverage --model hata --exponent 2 --sigma-db 8 --area-reliability 0.9",
        2,
        "no single exponent",
    );
    folder.fails(
        "generate fading --doppler-hz 1 --sample-rate-hz 9 -n 9 --order 5 -o h.npy",
        2,
        "--order",
    );
    folder.fails("capacity --model iid --rx 1 --tx 1 --axes sample", 2, "need a FILE");
}

#[test]
fn filtered_noise_is_not_silently_taken_for_a_wide_doppler_spectrum() {
    let folder = Folder::new();
    let draw = |flags: &str| {
        folder.json(&format!("generate fading --sample-rate-hz 1000 -n 100000 {flags} -o h.npy"));
        folder.read_array("h.npy").1
    };
    let (signal, noise) =
        (draw("--doppler-hz 20"), draw("--doppler-hz 400 --spectrum flat --seed 1"));
    folder.write_array(
        "h.npy",
        &[100_000],
        &Vec::from_iter(signal.iter().zip(noise).map(|(h, n)| h + 0.1 * n)),
    );
    assert!(warns(&folder.json("stats h.npy --time-step-s 1e-3"), "--above-noise-db"));
    let spread = 20.0 / 2f64.sqrt();
    near(
        &folder.json("stats h.npy --time-step-s 1e-3 --above-noise-db 8")["doppler_spread_hz"],
        spread,
        3.0 * spread / 4000f64.sqrt(),
    );
}

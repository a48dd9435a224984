//! `fit fading` on records as they are measured: rounded, drifting, correlated or pooled.

use fadekit::core_math::{Complex64, Stream, db_to_power};
use serde_json::Value;

use crate::support::{Folder, codes, near, number, warns};

const NONE: [&str; 0] = [];

/// Independent gains of unit power.
fn rice(k: f64, count: usize, seed: u64) -> Vec<Complex64> {
    let mut stream = Stream::new(seed, 0);
    (0..count).map(|_| (k.sqrt() + stream.complex_normal()) / (k + 1.0).sqrt()).collect()
}

fn level_db(gain: &Complex64) -> f64 {
    20.0 * gain.norm().log10()
}

fn column(header: &str, values: impl IntoIterator<Item = f64>) -> String {
    format!("{header}\n{}", String::from_iter(values.into_iter().map(|value| format!("{value}\n"))))
}

fn fit_of<'a>(result: &'a Value, law: &str) -> &'a Value {
    result["fits"].as_array().unwrap().iter().find(|fit| fit["distribution"] == law).unwrap()
}

/// The deviation of K from n independent samples is about (K + 1)√(2/n). This allows four of them,
/// and a fifth for rounding.
#[track_caller]
fn has_k(result: &Value, k: f64, independent: f64) {
    near(
        &fit_of(result, "rice")["parameters"]["k"],
        k,
        5.0 * (k + 1.0) * (2.0 / independent).sqrt(),
    );
}

#[test]
fn whole_dbm_keep_their_k_factor() {
    let folder = Folder::new();
    let write = |k: f64, offset_db: f64| {
        let levels = rice(k, 5000, 1).into_iter().map(|gain| (level_db(&gain) + offset_db).round());
        folder.write("rssi.csv", column("RSSI (dBm)", levels));
    };
    write(100.0, -62.2);
    let result =
        folder.json("fit fading rssi.csv --laws rice,rayleigh --bootstrap 60 --report r.html");
    has_k(&result, 100.0, 5000.0);
    assert_eq!((number(&result["step"]), &result["step_unit"]), (1.0, &"db".into()));
    assert_eq!(codes(&result), NONE);
    let [low, high] = [0, 1].map(|end| number(&result["fits"][0]["intervals"]["k"][end]));
    assert!(low > 88.0 && high < 112.0 && high - low > 5.0, "{low} to {high}");

    let as_exact = folder.json("fit fading rssi.csv --laws rice --step 0");
    has_k(&as_exact, 82.0, 5000.0);
    assert_eq!(codes(&as_exact), ["poor_fit"]);
    folder.fails("fit fading rssi.csv --step 100", 1, "within one --step");
    write(1000.0, -62.0);
    assert_eq!(codes(&folder.json("fit fading rssi.csv --laws rice")), ["coarse_levels"]);
    write(1000.0, -62.5);
    folder.fails("fit fading rssi.csv", 1, "only two levels");
    write(1e5, -62.0);
    folder.fails("fit fading rssi.csv", 1, "every value is -62");
    write(1.0, 2900.0);
    folder.fails("fit fading rssi.csv --keep-placeholders", 1, "-2.8e3 to 2.8e3");
}

#[test]
fn zeros_floors_and_placeholders_are_told_apart() {
    let folder = Folder::new();
    let whole = rice(0.0, 5000, 2).into_iter().map(|gain| (3.0 * gain.norm()).round());
    folder.write("whole.csv", column("amplitude", whole));
    let result = folder.json("fit fading whole.csv --laws nakagami");
    assert_eq!((codes(&result), &result["skipped"]), (vec![], &0.into()));
    // m scatters by 1.25/√n, and by a little more after rounding.
    near(&result["fits"][0]["parameters"]["m"], 1.0, 0.08);

    let huge = Vec::from_iter(rice(0.0, 100, 2).iter().map(|gain| (1e25 * gain.norm()).into()));
    folder.write_array("huge.npy", &[100], &huge);
    assert_eq!(folder.json("fit fading huge.npy --laws rice")["skipped"], 0);

    let levels = rice(3.0, 5000, 3).into_iter().map(|gain| level_db(&gain).max(-5.0) - 90.0);
    let mut levels = Vec::from_iter(levels.map(Complex64::from));
    levels[7] = (-999.0).into();
    levels[8..20].fill(0.0.into());
    folder.write_array("floor.npy", &[5000], &levels);
    folder.write("floor.csv", column("p (dBm)", levels.iter().map(|level| level.re)));
    for input in ["floor.npy --unit db", "floor.csv"] {
        let result = folder.json(&format!("fit fading {input} --laws rice"));
        assert_eq!(codes(&result), ["placeholders", "placeholders", "receiver_floor"]);
        assert!(warns(&result, "-95.00") && result["skipped"] == 13);
        has_k(&result, 3.0, 4000.0);
        let stated = folder.json(&format!("fit fading {input} --laws rice --placeholder -95"));
        assert_eq!(number(&stated["skipped"]), 13.0 + number(&result["censored"]));
    }
}

#[test]
fn a_drift_is_noticed_taken_out_and_shown_by_windows() {
    const COUNT: usize = 20_000;
    let folder = Folder::new();
    let loss_db = |sample: usize| 30.0 * sample as f64 / COUNT as f64;
    let gains = rice(30.0, COUNT, 4).into_iter().enumerate();
    let gains =
        Vec::from_iter(gains.map(|(sample, gain)| gain * db_to_power(-loss_db(sample) / 2.0)));
    folder.write_array("route.npy", &[COUNT], &gains);
    folder.write("route.csv", column("dBm", gains.iter().map(|gain| level_db(gain).round())));
    for file in ["route.npy", "route.csv"] {
        let fit = format!("fit fading {file} --laws rice");
        let plain = folder.json(&fit);
        assert!(codes(&plain).contains(&"power_drifts") && warns(&plain, "--local-mean"));

        let result = folder.json(&format!("{fit} --local-mean 12 --window 1500 --report r.html"));
        assert_eq!(codes(&result), NONE);
        has_k(&result, 30.0, COUNT as f64);
        let windows = result["windows"].as_array().unwrap();
        assert_eq!(windows.len(), 13);
        for (index, window) in windows.iter().enumerate() {
            assert_eq!(window["start"], 1500 * index);
            // The mean power of a slope is 0.05 dB above its middle, and scatters by 0.03 dB.
            near(&window["level_db"], 0.05 - loss_db(1500 * index + 750), 0.15);
            near(&window["k"], 30.0, 5.0 * 31.0 * (2.0f64 / 1500.0).sqrt());
        }
        near(&result["distributions"]["m"]["median"], 31.0 * 31.0 / 61.0, 1.0);
    }
    let short = folder.json("fit fading route.npy --laws rice --local-mean 100 --window 10");
    assert_eq!(codes(&short), ["few_independent"]);
    folder.fails("fit fading route.npy --laws rice --window 30000", 1, "only 20000 samples");
    folder.fails("fit fading route.npy --local-mean 2", 2, "--local-mean is 2");
    folder.fails("fit fading route.npy --align", 2, "--axes");
}

#[test]
fn a_record_sampled_faster_than_it_fades_is_worth_less() {
    let folder = Folder::new();
    let gains = rice(5.0, 1000, 5);
    let held = Vec::from_iter(gains.iter().flat_map(|gain| [Complex64::from(gain.norm()); 16]));
    folder.write_array("held.npy", &[held.len()], &held);
    let result = folder.json("fit fading held.npy --laws rice --bootstrap 100");
    assert_eq!(codes(&result), NONE);
    // From 250 blocks.
    near(&result["effective_samples"], 1000.0, 350.0);
    let [low, high] = [0, 1].map(|end| number(&result["fits"][0]["intervals"]["k"][end]));
    // K scatters by 0.29 over 1000 samples; 100 resamples tell a width to 10 %.
    near(&(high - low).into(), 3.92 * 0.29, 0.4);
    let short = folder.json("fit fading held.npy --laws rice --local-mean 64");
    assert_eq!(codes(&short), ["fading_removed"]);

    folder.json("generate fading --doppler-hz 2 --sample-rate-hz 1000 -n 40000 -o slow.npy");
    let slow = folder.json("fit fading slow.npy --laws rayleigh,nakagami,weibull");
    assert_eq!(codes(&slow), ["correlated_readings"]);
    let brief = folder.json("fit fading slow.npy --laws rice --axes time --select time=:1500");
    assert_eq!(codes(&brief), ["few_independent"]);
}

#[test]
fn tones_of_unequal_gain_and_packets_gains_are_noticed_and_taken_out() {
    const TIMES: usize = 600;
    const TONES: usize = 30;
    let folder = Folder::new();
    let write = |gain_db: &dyn Fn(usize, usize) -> f64| {
        let gains = rice(40.0, TIMES * TONES, 6).into_iter().enumerate();
        let gains = gains.map(|(k, gain)| gain * db_to_power(gain_db(k / TONES, k % TONES) / 2.0));
        folder.write_array(
            "h.npy",
            &[TIMES, TONES],
            &Vec::from_iter(gains.map(|gain| gain.norm().into())),
        );
    };
    let fit = |flags: &str| folder.json(&format!("fit fading h.npy --laws rice {flags}"));
    write(&|_, _| 0.0);
    assert_eq!(codes(&fit("")), NONE);

    write(&|_, tone| (tone % 5) as f64);
    assert!(warns(&fit(""), "--local-mean 600 divides"));
    let each_alone = fit("--local-mean 600");
    assert_eq!(codes(&each_alone), ["guessed_axes"]);
    has_k(&each_alone, 40.0, (TIMES * TONES) as f64);

    let mut stream = Stream::new(7, 0);
    let packet_gains_db = Vec::from_iter((0..TIMES).map(|_| 3.0 * stream.complex_normal().re));
    write(&|time, tone| packet_gains_db[time] + (tone % 5) as f64);
    assert!(codes(&fit("--axes time,freq")).contains(&"misaligned"));
    let aligned = fit("--axes time,freq --align --local-mean 600");
    assert_eq!(codes(&aligned), NONE);
    let few = fit("--axes time,freq --select freq=:4 --align --local-mean 600");
    assert_eq!(codes(&few), ["fading_removed"]);
    // The mean of a time takes one of its degrees of freedom along.
    has_k(&aligned, 40.0 * TONES as f64 / (TONES - 1) as f64, (TIMES * TONES) as f64);

    write(&|_, tone| if tone < 3 { -35.0 } else { 0.0 });
    assert!(warns(&fit("--axes time,freq --local-mean 600"), "left out tones 0–2"));
}

#[test]
fn powers_and_levels_without_a_unit_are_doubted() {
    let folder = Folder::new();
    let gains = rice(1.0, 3000, 8);
    let fit = |value: fn(&Complex64) -> f64| {
        folder.write("x.csv", column("x", gains.iter().map(value)));
        folder.json("fit fading x.csv --laws rice,nakagami")
    };
    assert_eq!(codes(&fit(|gain| gain.norm())), NONE);
    assert!(warns(&fit(|gain| level_db(gain) + 70.0), "--unit db"));
    let powers = fit(Complex64::norm_sqr);
    assert!(warns(&powers, "--unit power") && codes(&powers).contains(&"parameter_at_limit"));
    assert_eq!(fit_of(&powers, "nakagami")["at_limit"][0], "m");

    let mut stream = Stream::new(8, 1);
    for _ in 0..5 {
        let shadowed = (0..1000).map(|_| db_to_power(3.0 * stream.complex_normal().re));
        folder.write("x.csv", column("x", shadowed));
        assert_eq!(codes(&folder.json("fit fading x.csv --laws lognormal")), NONE);
    }
}

#[test]
fn rows_are_chosen_and_grouped() {
    let folder = Folder::new();
    let mut table = String::from("room,p\n");
    for (near, far) in rice(20.0, 2000, 9).iter().zip(rice(2.0, 2000, 10)) {
        table += &format!("1,{}\n2,{}\n", level_db(near) - 50.0, level_db(&far) - 70.0);
    }
    folder.write("rooms.csv", table);
    let fit = "fit fading rooms.csv --rename p=p_dbm --laws rice";
    let grouped = folder.json(&format!("{fit} --group-by room"));
    has_k(&grouped["groups"][0], 20.0, 2000.0);
    has_k(&grouped["groups"][1], 2.0, 2000.0);
    assert_eq!(folder.json(&format!("{fit} --where room=2"))["fits"], grouped["groups"][1]["fits"]);
    folder.fails("fit fading rooms.csv --axes sample --where room=2", 2, "--where is for tables");
}

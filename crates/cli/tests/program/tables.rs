//! The flags that every table takes, and the placeholders and totals in tables.

use fadekit::core_math::Stream;
use rand::RngExt;

use crate::support::{Folder, codes, near, warns};

pub const FIT: &str = "fit pathloss d.csv --distance distance --power rsrp --tx-power-dbm 20";
pub const HEADER: &str = "Distance (m),RSRP (dBm)";

#[derive(Clone, Copy)]
pub struct Reading {
    pub metres: f64,
    pub dbm: f64,
}

/// A synthetic drive test with 6 dB of independent shadowing.
pub fn drive_test(exponent: f64, count: usize, seed: u64) -> Vec<Reading> {
    let mut stream = Stream::new(seed, 0);
    let mut reading = || {
        let metres = f64::from(stream.random_range(50..3000));
        let dbm = -20.0 - 10.0 * exponent * (metres / 10.0).log10() + 6.0 * stream.normal();
        Reading { metres, dbm: (10.0 * dbm).round() / 10.0 }
    };
    (0..count).map(|_| reading()).collect()
}

/// By the textbook formula of least squares.
pub fn exponent_of(readings: &[Reading]) -> f64 {
    let x = |reading: &Reading| 10.0 * reading.metres.log10();
    let mean_x = readings.iter().map(x).sum::<f64>() / readings.len() as f64;
    let covariance: f64 = readings.iter().map(|it| (x(it) - mean_x) * it.dbm).sum();
    -covariance / readings.iter().map(|it| (x(it) - mean_x).powi(2)).sum::<f64>()
}

/// Each line begins with the `prefix`.
pub fn lines(prefix: &str, readings: &[Reading]) -> String {
    readings.iter().map(|it| format!("{prefix}{},{}\n", it.metres, it.dbm)).collect()
}

#[test]
fn placeholders_are_left_out_unless_kept() {
    let folder = Folder::new();
    let readings = drive_test(3.5, 300, 1);
    let clean = format!("{HEADER}\n{}", lines("", &readings));
    for (row, value) in [
        ("700,0\n", "0"),
        ("700,-999\n", "-999"),
        ("700,2147483647\n", "2147483647"),
        ("700,9.96921e36\n", "9.96921e36"),
        ("65535,-80\n", "65535"),
        ("-1,-80\n", "-1"),
    ] {
        folder.write("d.csv", format!("{clean}{}", row.repeat(12)));
        let fit = folder.json(FIT);
        near(&fit["exponent"], exponent_of(&readings), 1e-9);
        assert!(fit["points"] == 300 && fit["skipped"] == 12, "{fit}");
        assert_eq!(codes(&fit), ["placeholders"], "{row}");
        assert!(warns(&fit, &format!("value {value} ")) && warns(&fit, "12 rows (lines 302, 303"));
    }
    folder.write("d.csv", format!("{clean}{}", "700,0\n700,-77.77\n".repeat(2)));
    assert_eq!(folder.json(&format!("{FIT} --keep-placeholders"))["points"], 304);
    assert_eq!(folder.json(&format!("{FIT} --placeholder -77.77"))["points"], 300);
    assert_eq!(folder.json(&format!("{FIT} --placeholder distance=-77.77"))["points"], 302);
    assert_eq!(folder.json(&format!("{FIT} --sensitivity-dbm -150"))["skipped"], 2);
    folder.fails(&format!("{FIT} --placeholder none"), 2, "--placeholder");
    folder.fails(&format!("{FIT} --placeholder rssi=0"), 1, "no column 'rssi'");
}

#[test]
fn the_zero_from_which_levels_count_stays() {
    let folder = Folder::new();
    let relative =
        drive_test(3.5, 100, 7).into_iter().map(|it| Reading { dbm: it.dbm - 15.0, ..it });
    let readings = Vec::from_iter([Reading { metres: 1.0, dbm: 0.0 }].into_iter().chain(relative));
    folder.write("d.csv", format!("{HEADER}\n{}", lines("", &readings)));
    let fit = folder.json(FIT);
    assert!(fit["points"] == 101 && codes(&fit).is_empty(), "{fit}");
    assert_eq!(folder.json(&format!("{FIT} --placeholder 0"))["points"], 100);
}

#[test]
fn marks_on_the_line_are_readings() {
    let folder = Folder::new();
    let fit = |readings: &[Reading]| {
        folder.write("d.csv", format!("{HEADER}\n{}", lines("", readings)));
        folder.json(FIT)
    };
    let reading = |(metres, dbm)| Reading { metres, dbm };
    let near_base = [(10.0, -32.0), (20.0, -38.0), (30.0, -45.0), (50.0, -51.0), (80.0, -56.0)];
    for (metres, dbm, is_real) in [
        (1.0, -1.0, true),
        (3000.0, -99.0, true),
        (999.0, -88.0, true),
        (40.0, -1.0, false),
        (40.0, -99.0, false),
        (999.0, -45.0, false),
        (-999.0, -999.0, false),
    ] {
        let readings = [&near_base[..], &[(metres, dbm)]].concat();
        let readings = Vec::from_iter(readings.into_iter().map(reading));
        let result = fit(&readings);
        let kept = &readings[..near_base.len() + usize::from(is_real)];
        near(&result["exponent"], exponent_of(kept), 1e-9);
        assert_eq!(codes(&result).contains(&"placeholders"), !is_real, "{result}");
    }
}

#[test]
fn readings_count_as_lost_only_where_the_signal_is_weak() {
    let folder = Folder::new();
    for seed in 0..5 {
        let readings = drive_test(3.5, 300, 20 + seed);
        let fit = |log: &dyn Fn(usize, f64) -> f64, flags: &str| {
            let logged = |(row, it): (usize, &Reading)| Reading { dbm: log(row, it.dbm), ..*it };
            let logged = Vec::from_iter(readings.iter().enumerate().map(logged));
            folder.write("d.csv", format!("{HEADER}\n{}", lines("", &logged)));
            folder.json(&format!("{FIT} {flags}"))
        };
        let zeros = fit(&|row, dbm| if row < 60 { 0.0 } else { dbm }, "--sensitivity-dbm -140");
        near(&zeros["exponent"], exponent_of(&readings[60..]), 1e-6);

        let faulty = |row, dbm| if row < 30 { -140.0 } else { dbm };
        assert!(warns(&fit(&faulty, ""), "give it as --placeholder"));
        assert!(warns(&fit(&faulty, "--sensitivity-dbm -140"), "far from the limit of -140.0 dBm"));
        let cured = fit(&faulty, "--sensitivity-dbm -140 --placeholder -140");
        near(&cured["exponent"], exponent_of(&readings[30..]), 1e-6);

        let clipped = fit(&|_, dbm| dbm.max(-100.0), "--sensitivity-dbm -100");
        let marked = fit(&|_, dbm| if dbm > -100.0 { dbm } else { 0.0 }, "--sensitivity-dbm -100");
        assert!(codes(&clipped).is_empty() && warns(&marked, "counts as a lost reading"));
        assert_eq!(marked["exponent"], clipped["exponent"]);
    }
}

#[test]
fn an_unknown_count_is_no_count() {
    let folder = Folder::new();
    let readings = drive_test(3.0, 100, 8);
    let row = |(row, it): (i32, &Reading)| {
        let stated = if row % 25 == 0 { -1 } else { row % 3 };
        format!("{stated},{},{}\n", it.metres, it.dbm - 4.0 * f64::from(row % 3))
    };
    folder.write(
        "d.csv",
        format!("walls,{HEADER}\n{}", String::from_iter((0..).zip(&readings).map(row))),
    );
    let known = folder.json(&format!("{FIT} --extra walls --where walls>=0"));
    assert_eq!(folder.json(&format!("{FIT} --extra walls"))["extras"], known["extras"]);
    let storeys = folder.json(&format!("{FIT} --rename walls=floor --extra floor"));
    assert!(storeys["points"] == 100 && warns(&storeys, "--placeholder floor=-1"));
}

#[test]
fn merged_labels_and_twin_names_are_not_passed_over() {
    let folder = Folder::new();
    let readings = drive_test(3.0, 20, 9);
    let block = |cell: &str| lines(cell, &readings[..1]) + &lines(",1,", &readings[1..]);
    folder.write("d.csv", format!("cell,los,{HEADER}\n{}{}", block("a,0,"), block("b,0,")));
    for flags in ["--where cell!=a", "--group-by cell"] {
        assert!(codes(&folder.json(&format!("{FIT} {flags}"))).contains(&"sparse_column"));
    }
    assert_eq!(folder.json(&format!("{FIT} --where los=TRUE"))["points"], 38);
    folder.fails(&format!("{FIT} --rename los=distance_km"), 1, "column 3 has that name too");
}

#[test]
fn singles_compare_as_they_were_typed() {
    let folder = Folder::new();
    let header = "{'descr': '<f4', 'fortran_order': False, 'shape': (30, 3), }\n";
    let mut file = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    for (it, ghz) in drive_test(3.0, 30, 10).iter().zip([0.9, 2.4, 5.8].into_iter().cycle()) {
        file.extend([it.metres as f32, it.dbm as f32, ghz].into_iter().flat_map(f32::to_le_bytes));
    }
    folder.write("d.npy", file);
    for (condition, points) in [("3>2.4", 10), ("3=2.4", 10), ("3>=0.9", 30)] {
        let fit = format!("fit pathloss d.npy --distance 1 --power 2 --where {condition}");
        assert_eq!(folder.json(&fit)["points"], points, "{condition}");
    }
}

#[test]
fn fading_is_fitted_to_the_level_of_one_antenna() {
    let folder = Folder::new();
    let mut stream = Stream::new(11, 0);
    let mut level_db = || 10.0 * (4.0 + stream.complex_normal()).norm_sqr().log10() - 80.0;
    let levels_db = Vec::from_iter((0..2000).map(|_| level_db()));
    let fit = |header: &str, cell: &dyn Fn(usize, f64) -> f64, flags: &str| {
        let line = |(row, &level): (usize, &f64)| format!("{},{}\n", row % 2, cell(row % 2, level));
        let rows = String::from_iter(levels_db.iter().enumerate().map(line));
        folder.write("f.csv", format!("ant,{header}\n{rows}"));
        folder.json(&format!("fit fading f.csv --column 2 --laws rice {flags}"))
    };
    let clean = fit("p_dbm", &|_, level| level, "");
    assert!(codes(&clean).is_empty(), "{clean}");
    let of_loss = fit("Path loss (dB)", &|_, level| -level, "");
    assert!(of_loss["fits"] == clean["fits"] && warns(&of_loss, "taken as a loss"));
    assert_eq!(fit("loss_db", &|_, level| level, "")["fits"], clean["fits"]);

    let unequal = |antenna, level| level + 3.0 * antenna as f64;
    assert!(warns(&fit("p_dbm", &unequal, ""), "--group-by ant"));
    assert!(!warns(&fit("p_dbm", &unequal, "--group-by ant"), "--group-by"));
}

#[test]
fn a_row_of_totals_is_left_out_unless_kept() {
    let folder = Folder::new();
    let readings = drive_test(3.5, 50, 2);
    folder.write("d.csv", format!("Point,{HEADER}\n{}Mean,1500,-90\n", lines("p,", &readings)));
    let fit = folder.json(FIT);
    near(&fit["exponent"], exponent_of(&readings), 1e-9);
    assert!(codes(&fit) == ["total_rows"] && warns(&fit, "line 52"));
    assert_eq!(folder.json(&format!("{FIT} --keep-totals"))["points"], 51);
    assert!(codes(&folder.json(&format!("{FIT} --where point=p"))).is_empty());
}

#[test]
fn conditions_choose_rows_after_renaming() {
    let folder = Folder::new();
    let a = drive_test(2.5, 80, 3);
    let b = drive_test(4.0, 60, 4);
    let rows = lines("A,2024-05-01,1.0,", &a) + &lines("b,2024-06-01,2,", &b);
    folder.write("d.csv", format!("cell,day,floor,d,RSRP (dBm)\n{rows}"));
    let fit = |flags: &str| folder.json(&format!("{FIT} --rename d=distance_m {flags}"));
    for condition in ["cell=a", "cell!=b", "floor=1", "floor<2", "floor<=1", "day<2024-05-15"] {
        near(&fit(&format!("--where {condition}"))["exponent"], exponent_of(&a), 1e-9);
    }
    let far = Vec::from_iter(b.iter().copied().filter(|reading| reading.metres > 300.0));
    near(&fit("--where floor>=2 --where distance>300")["exponent"], exponent_of(&far), 1e-9);

    let in_km = folder.json(&format!("{FIT} --rename d=distance_km --where cell=a"));
    let intercept_db = fit("--where cell=a")["intercept_db"].as_f64().unwrap();
    near(&in_km["intercept_db"], intercept_db - 30.0 * exponent_of(&a), 1e-9);

    folder.fails(&format!("{FIT} --where cell=c"), 1, "that column has A, b");
    folder.fails(&format!("{FIT} --where cell"), 2, "--where");
    folder.fails(&format!("{FIT} --where d<1km"), 2, "plain number");
    folder.fails(&format!("{FIT} --rename d"), 2, "--rename");
    folder.fails(&format!("{FIT} --rename range=distance"), 1, "no column 'range'");
}

#[test]
fn each_group_has_its_fit_or_its_error() {
    let folder = Folder::new();
    let a = drive_test(2.5, 80, 5);
    let b = drive_test(4.0, 60, 6);
    let dead = "3,100,0\n3,200,0\n3,400,0\n3,800,0\n";
    let rows = lines("10,", &a) + &lines("2,", &b[..30]) + dead + &lines("2.0,", &b[30..]);
    folder.write("d.csv", format!("cell,{HEADER}\n{rows}"));
    let fit = folder.json(&format!("{FIT} --group-by cell --report r.html"));
    near(&fit["exponent"], exponent_of(&[a.clone(), b.clone()].concat()), 1e-9);
    let groups = fit["groups"].as_array().unwrap();
    assert_eq!(Vec::from_iter(groups.iter().map(|group| &group["value"])), ["2", "3", "10"]);
    near(&groups[0]["exponent"], exponent_of(&b), 1e-9);
    near(&groups[2]["exponent"], exponent_of(&a), 1e-9);
    // Its zeros are placeholders, though it has no other level to show that.
    assert!(groups[1]["error"].is_string() && groups[1].get("exponent").is_none());
    assert!(codes(&fit).contains(&"skipped_groups"));
    assert!(folder.read("r.html").contains(&format!("{:.4}", exponent_of(&b))));
    assert!(folder.json(FIT).get("groups").is_none());
}

#[test]
fn tables_of_paths_take_the_same_flags_and_keys() {
    let folder = Folder::new();
    folder.write("plain.csv", "aod,aoa,gain\n-30,35,1+0j\n10,-45,0.5j\n");
    folder.write("own.txt", "link,aoa,aod,a\n1,-30,35,1+0j\n2,5,5,1+0j\n1,10,-45,0.5j\n");
    let rename = "rename = ['aoa=aod', 'aod=aoa', 'a=gain']";
    folder.write(
        "own.toml",
        format!("format = 1\nkind = 'paths'\nrx = 3\ntx = 2\nfile = 'own.txt'\n[table]\n{rename}\nwhere = ['link=1']"),
    );
    let channel = |model: &str| {
        let result = folder.json(&format!("generate channel -n 1 -o h.npy --model {model}"));
        assert!(codes(&result).is_empty(), "{result}");
        folder.read_array("h.npy")
    };
    let expected = channel("plain.csv --rx 3 --tx 2");
    let flags = "--rename aoa=aod --rename aod=aoa --rename a=gain --where link=1";
    assert_eq!(channel(&format!("own.txt --rx 3 --tx 2 {flags}")), expected);
    assert_eq!(channel("own.toml"), expected);
    folder.fails("capacity --model iid --rx 2 --tx 2 --where link=1", 2, "--where does not go");
}

#[test]
fn workbooks_and_vectors_are_tables() {
    let folder = Folder::new();
    let readings = [(125.0, -60.5), (250.0, -71.0), (2125.0, -103.25)];
    let exponent = exponent_of(&readings.map(|(metres, dbm)| Reading { metres, dbm }));
    let data = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../io/tests/data");
    for (name, sheet) in [
        ("walk.xlsx", "walk"),
        ("walk.ods", "2"),
        ("walk.mat", "walk.rsrp_dbm"),
        ("walk.npz", "rsrp_dbm"),
    ] {
        // Only the content tells the format.
        std::fs::copy(data.join(name), folder.path("d.csv")).unwrap();
        let fit = folder.json(FIT);
        near(&fit["exponent"], exponent, 1e-9);
        assert_eq!(codes(&fit).contains(&"guessed_sheet"), name != "walk.mat", "{name}");
        assert_eq!(codes(&folder.json(&format!("{FIT} --sheet {sheet}"))), ["skipped_rows"]);
        folder.fails(&format!("{FIT} --sheet other"), 1, "'other'");
    }
}

//! Synthetic drive tests that cross what `fit pathloss` assumes, and clean ones that do not.

use fadekit::core_math::Stream;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde_json::Value;

use crate::measured::measurements;
use crate::support::{Folder, codes, near, number, warns};
use crate::tables::{FIT, HEADER, Reading, drive_test, exponent_of, lines};

fn fit_under(header: &str, readings: &[Reading], flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("d.csv", format!("{header}\n{}", lines("", readings)));
    folder.json(&format!("{FIT} {flags}"))
}

fn fit(readings: &[Reading], flags: &str) -> Value {
    fit_under(HEADER, readings, flags)
}

fn changed(readings: &[Reading], change: impl FnMut(Reading) -> Reading) -> Vec<Reading> {
    readings.iter().copied().map(change).collect()
}

fn rayleigh_db(stream: &mut Stream) -> f64 {
    10.0 * stream.complex_normal().norm_sqr().log10()
}

#[test]
fn clean_drive_tests_raise_no_notice() {
    for seed in 0..60 {
        let count = [8, 25, 100, 300, 3000][seed as usize % 5];
        let mut readings = drive_test(2.0 + (seed % 3) as f64, count, 100 + seed);
        // These two make the span wide, however few the others.
        readings[0] = Reading { metres: 10.0, dbm: -20.0 };
        readings[1] = Reading { metres: 10.0, dbm: -22.0 };
        if seed % 2 == 0 {
            readings.sort_by(|a, b| a.metres.total_cmp(&b.metres));
            readings = changed(&readings, |it| Reading { dbm: it.dbm.round(), ..it });
        }
        let result = fit_under("distance,rsrp", &readings, "");
        assert!(codes(&result).is_empty(), "{seed}: {result}");
    }
}

#[test]
fn kilometres_are_told_from_the_metres_of_a_room() {
    let readings = drive_test(3.5, 300, 1);
    let in_km = changed(&readings, |it| Reading { metres: it.metres / 1e3, ..it });
    let doubted = fit_under("distance,rsrp", &in_km, "");
    assert!(
        codes(&doubted) == ["guessed_unit"] && warns(&doubted, "--rename distance=distance_km")
    );
    let cured = fit_under("distance,rsrp", &in_km, "--rename distance=distance_km");
    near(&cured["intercept_db"], number(&fit(&readings, "")["intercept_db"]), 1e-9);
    assert!(codes(&cured).is_empty() && codes(&fit(&in_km, "")).is_empty());

    // From 0.5 m to 30 m at 60 GHz, which loses 68 dB in the first metre.
    let room = changed(&drive_test(2.0, 300, 2), |it| Reading {
        metres: it.metres / 100.0,
        dbm: it.dbm - 8.0,
    });
    assert!(codes(&fit_under("distance,rsrp", &room, "")).is_empty());

    // 88 dB in the first metre are free space at 600 GHz, and 80 dB are a kilometre at 240 MHz.
    for (more_db, carrier_hz, is_doubted) in [(20.0, 6e11, false), (12.0, 2.4e8, true)] {
        let weaker = changed(&room, |it| Reading { dbm: it.dbm - more_db, ..it });
        let result = fit_under("distance,rsrp", &weaker, &format!("--carrier-hz {carrier_hz}"));
        assert_eq!(warns(&result, "distance_km"), is_doubted, "{result}");
    }
}

#[test]
fn levels_in_another_unit_or_sense_are_named() {
    let readings = drive_test(3.5, 300, 3);
    let linear = changed(&readings, |it| Reading { dbm: 10f64.powf(it.dbm / 10.0), ..it });
    assert!(warns(&fit_under("distance,rsrp", &linear, ""), "--rename rsrp=rsrp_mw"));
    let cured = fit_under("distance,rsrp", &linear, "--rename rsrp=rsrp_mw");
    near(&cured["exponent"], exponent_of(&readings), 1e-9);
    assert!(codes(&cured).is_empty());
    for (factor, cause) in [(10.0, "tenths"), (-1.0, "--loss")] {
        let scaled = changed(&readings, |it| Reading { dbm: (factor * it.dbm).round(), ..it });
        assert!(warns(&fit_under("distance,rsrp", &scaled, ""), cause), "{factor}");
    }
}

#[test]
fn each_fault_of_the_readings_has_its_notice() {
    let readings = drive_test(3.5, 1000, 4);
    let mut stream = Stream::new(5, 0);
    let only = |code: &str, readings: &[Reading]| {
        let result = fit(readings, "");
        assert_eq!(codes(&result), [code], "{result}");
        result
    };

    let ring = Vec::from_iter(readings.iter().copied().filter(|it| it.metres > 2000.0));
    only("narrow_span", &ring);

    let mut spiked = readings.clone();
    spiked.insert(7, Reading { metres: 2500.0, dbm: -30.0 });
    spiked.insert(9, Reading { metres: 100.0, dbm: -130.0 });
    let result = only("outliers", &spiked);
    assert!(
        warns(&result, "lines 9, 11") && warns(&result, &format!("{:.3}", exponent_of(&readings)))
    );

    let mut still = || Reading {
        metres: stream.random_range(697.0..703.0),
        dbm: -85.0 + 6.0 * stream.normal(),
    };
    let waiting = Vec::from_iter((0..600).map(|_| still()));
    assert!(warns(
        &only("one_place_dominates", &[&readings[..], &waiting].concat()),
        " m, as when"
    ));

    let bent = changed(&readings, |it| Reading {
        dbm: it.dbm - 60.0 * (it.metres / 600.0).log10().max(0.0),
        ..it
    });
    only("poor_fit", &bent);
    assert!(codes(&fit(&bent, "--slopes 2")).is_empty());

    let blocked =
        |it: Reading| Reading { dbm: it.dbm - 25.0 * f64::from(stream.random_range(0..2)), ..it };
    only("mixed_populations", &changed(&readings, blocked));

    let faded = |it: Reading| {
        let median_dbm = 15.0 - 35.0 * it.metres.log10();
        Reading { dbm: median_dbm + 3.0 * stream.normal() + rayleigh_db(&mut stream), ..it }
    };
    only("fast_fading", &changed(&readings, faded));

    let logged = Vec::from_iter(readings.iter().copied().filter(|it| it.dbm >= -100.0));
    assert!(warns(&only("receiver_floor", &logged), "end at -100.0 dBm"));
}

#[test]
fn a_column_that_tells_populations_apart_is_named() {
    let folder = Folder::new();
    let clear = drive_test(3.0, 100, 6);
    let other = drive_test(3.0, 100, 7);
    let blocked = changed(&other, |it| Reading { dbm: it.dbm - 12.0, ..it });
    for (column, [first, second]) in [("sight", ["LOS,", "NLOS,"]), ("PCI", ["101,", "205,"])] {
        let write = |second_rows: &[Reading]| {
            let rows = lines(first, &clear) + &lines(second, second_rows);
            folder.write("d.csv", format!("{column},{HEADER}\n{rows}"));
        };
        write(&blocked);
        let result = folder.json(FIT);
        assert!(
            codes(&result) == ["mixed_populations"]
                && warns(&result, &format!("--group-by {column}"))
        );
        assert!(codes(&folder.json(&format!("{FIT} --group-by {column}"))).is_empty());
        // The same mean level, but another slope.
        let tilt =
            |it: Reading| Reading { dbm: it.dbm - 35.0 * (it.metres / 1200.0).log10(), ..it };
        write(&changed(&other, tilt));
        assert_eq!(codes(&folder.json(FIT)), ["mixed_populations"]);
        write(&other);
        assert!(codes(&folder.json(FIT)).is_empty());
    }
}

/// Lines of x, y, distance and level, every metre along a street that passes the base 50 m away.
fn street(count: u32, correlation_m: f64, has_fading: bool, seed: u64) -> Vec<String> {
    let mut stream = Stream::new(seed, 0);
    let kept = (-1.0 / correlation_m).exp();
    let mut shadow_db = 6.0 * stream.normal();
    let line = |x: f64| {
        shadow_db = kept * shadow_db + 6.0 * (1.0 - kept * kept).sqrt() * stream.normal();
        let fading_db = if has_fading { rayleigh_db(&mut stream) } else { 0.0 };
        let metres = x.hypot(50.0);
        format!("{x},50,{metres},{}\n", 15.0 - 35.0 * metres.log10() + shadow_db + fading_db)
    };
    (0..count).map(f64::from).map(line).collect()
}

fn fit_street(lines: &[String], flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("d.csv", format!("x,y,{HEADER}\n{}", lines.concat()));
    folder.json(&format!("{FIT} {flags}"))
}

#[test]
fn a_route_shows_its_correlation_fading_and_order() {
    let ordered = street(5000, 20.0, false, 8);
    let result = fit_street(&ordered, "--x x --y y");
    assert_eq!(codes(&result), ["correlated_readings"]);
    assert!(codes(&fit_street(&ordered, "--x x --local-mean-m 100")).is_empty());
    assert!(codes(&fit_street(&ordered, "--x x --local-mean-m 2")).contains(&"fast_fading"));

    let mut shuffled = ordered.clone();
    shuffled.shuffle(&mut Stream::new(9, 0));
    assert!(codes(&fit_street(&shuffled, "--x x --y y")).contains(&"route_order"));
    let sorted_again = fit_street(&shuffled, "--x x");
    assert_eq!(sorted_again["shadowing"], result["shadowing"]);

    let faded = street(5000, 20.0, true, 10);
    assert!(codes(&fit_street(&faded, "--x x")).contains(&"fast_fading"));
    assert!(!codes(&fit_street(&faded, "--x x --local-mean-m 10")).contains(&"fast_fading"));
    assert!(codes(&fit_street(&street(400, 200.0, false, 11), "--x x")).contains(&"short_route"));
}

#[test]
fn degrees_are_not_silently_taken_as_metres_or_swapped() {
    let folder = Folder::new();
    let row =
        |it: &Reading| format!("{},16.37,{},{}\n", 48.2 + it.metres / 111_200.0, it.metres, it.dbm);
    let mut readings = drive_test(3.5, 200, 12);
    readings.sort_by(|a, b| a.metres.total_cmp(&b.metres));
    let rows = String::from_iter(readings.iter().map(row));
    folder.write("d.csv", format!("lat,lon,{HEADER}\n{rows}"));
    assert!(warns(&folder.json(&format!("{FIT} --x lon --y lat")), "--latitude and --longitude"));
    let by_site =
        "fit pathloss d.csv --power rsrp --tx-power-dbm 20 --latitude lat --longitude lon";
    assert!(codes(&folder.json(&format!("{by_site} --site-deg 48.2,16.37"))).is_empty());
    assert!(warns(&folder.json(&format!("{by_site} --site-deg 16.37,48.2")), "latitude first"));
}

#[test]
fn real_walk_tests_raise_only_what_they_deserve() {
    let Some(root) = measurements("real_walk_tests_raise_only_what_they_deserve") else { return };
    for (file, reading, expected) in [
        ("PL_SSE_C1", "--loss pl", &[][..]),
        ("PL_Comms_C1", "--loss pl", &[]),
        ("PL_Comms_C2", "--loss pl", &["negative_loss", "outliers"]),
        ("RD_SSE_C1", "--power p_rx --tx-power-dbm 10", &["skipped_rows", "skipped_rows"]),
    ] {
        let path = root.join(format!("indoor-path-loss/{file}.csv"));
        let fit = format!("fit pathloss {} --distance distance {reading}", path.display());
        assert_eq!(codes(&Folder::new().json(&fit)), expected, "{file}");
    }
}

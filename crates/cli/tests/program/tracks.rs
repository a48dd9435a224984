//! `estimate tracks`.

use crate::support::{Folder, near, number, warns};

const SOUNDER: &str = "format = 1\ncarrier_hz = 5.2e9\nrx = 4\ntx = 2\n[frequencies]\nspacing_hz = 1e6\n\
    [timing]\ncycle_s = 1e-3\nsnapshot_s = 0.02\n";

#[test]
fn a_moving_path_is_one_track_through_a_lost_snapshot() {
    let folder = Folder::new();
    folder.write("s.toml", SOUNDER);
    let (shape, mut stream) = ([30, 2, 16, 4, 2], fadekit::core_math::Stream::new(0, 0));
    let entry = |index: usize| {
        let [k, cycle, tone, rx, tx] = [256, 128, 8, 2, 1].map(|stride| index / stride);
        let (time, [cycle, tone, rx, tx]) =
            (0.02 * k as f64, [cycle % 2, tone % 16, rx % 4, tx % 2].map(|x| x as f64));
        let turns = 40.0 * 1e-3 * cycle - (tone - 8.0) * (0.2 + 0.1 * time)
            + 0.5 * rx * (0.5 * time).sin()
            - 0.5 * tx * 0.3f64.sin();
        fadekit::core_math::Complex64::from_polar(
            if k == 7 { f64::NAN } else { 2.0 },
            std::f64::consts::TAU * turns,
        ) + 0.05 * stream.complex_normal()
    };
    folder.write_array("y.npy", &shape, &Vec::from_iter((0..30 * 256).map(entry)));
    let command = "estimate tracks y.npy --sounder s.toml";
    for filter in ["particle", "kalman"] {
        let found = folder.json(&format!("{command} --filter {filter} -o t.csv --report t.html"));
        let (tracks, last) =
            (found["tracks"].as_array().unwrap(), &found["tracks"][0]["points"][28]);
        assert!(
            tracks.len() == 1 && last["sample"] == 29 && warns(&found, "snapshot 7"),
            "{found}"
        );
        // The last column is one snapshot's Cramér–Rao bound: 0.05 / (2 √512) rad, over the RMS change of the
        // phase with the parameter. A filter does no worse, but for the 3 % to which it knows the noise's level.
        let delay_bound = 0.0381;
        for (name, unit, value, bound) in [
            ("delay", "ns", 258.0, delay_bound),
            ("aoa", "deg", 0.29f64.to_degrees(), 0.0188),
            ("aod", "deg", -0.3f64.to_degrees(), 0.0422),
            ("doppler", "hz", 40.0, 0.352),
        ] {
            let deviation = number(&last[format!("{name}_sd_{unit}")]);
            assert!(deviation < (1.0 + 4.0 * 0.03) * bound, "{filter}, {name}: {deviation}");
            near(&last[format!("{name}_{unit}")], value, 5.0 * deviation);
        }
        let page = folder.read("t.html");
        assert!(page.matches("Time (s)").count() == 5 && page.matches("<circle").count() >= 5 * 29);
        near(&last["power_db"], 6.02, 0.05);
        // Nor is its rate worse than that from the last two snapshots.
        near(&last["delay_rate_ns_per_s"], 100.0, 4.0 * 2f64.sqrt() * delay_bound / 0.02);
    }
    assert_eq!(folder.json(&format!("{command} --threads 1")), folder.json(command));
    folder.json("generate channel --model t.csv --rx 2 --tx 2 -n 1 -o h.npy");
    assert_eq!(
        folder.json(&format!("{command} --select sample=20:"))["tracks"][0]["points"][1]["sample"],
        21
    );
    assert_eq!(
        folder.json("estimate paths y.npy --sounder s.toml --select sample=3,20")["snapshots"][1]["sample"],
        20
    );
    folder.fails(&format!("{command} --agility 0.1"), 2, "--filter kalman");
    folder.fails(&format!("{command} --select sample=0:5,9:20"), 1, "without a gap");
    folder.fails(&format!("{command} --select sample=0:2"), 1, "too few snapshots");
    folder.write("s.toml", SOUNDER.replace("snapshot_s = 0.02", ""));
    folder.fails(command, 1, "`snapshot_s`");
}

#[test]
fn the_parts_of_a_sounding_join_and_a_slow_one_is_not_taken_for_independent() {
    let folder = Folder::new();
    for sounder in [SOUNDER.replace("snapshot_s = 0.02", ""), SOUNDER.into()] {
        folder.write("s.toml", sounder);
        let part = |range: &str| {
            folder.json(&format!(
                "generate sounding --sounder s.toml --model tgn-b --tones 8 --snr-db 10 {range} -o y.npy"
            ));
            folder.read_array("y.npy").1
        };
        assert_eq!([part("-n 10"), part("-n 30 --start 1e1")].concat(), part("-n 40"));
    }
    assert!(warns(
        &folder.json("estimate clusters y.npy --sounder s.toml --clusters 1"),
        "correlated"
    ));
}

//! `stats` on responses as instruments give them. All data are synthetic.

use std::f64::consts::TAU;

use fadekit::core_math::{Complex64, Stream};
use fadekit::io::ArrayWriter;

use crate::inspection::follow;
use crate::support::{Folder, codes, near, number, warns};

const TONES: &str = "--tone-spacing-hz 312.5e3";
const SOUNDER: &str = "format = 1\ncarrier_hz = 2.4e9\nrx = 1\nfrequencies.spacing_hz = 312.5e3\n";
/// Of [`two_paths`].
const SPREAD_NS: f64 = 166.0;

/// The gain at a `tone` of two paths 415 ns apart, with 0.8 and 0.2 of the power.
fn two_paths(tone: f64, echo_phase: f64) -> Complex64 {
    let path = |delay: f64| Complex64::cis(-TAU * 312.5e3 * tone * delay);
    0.8f64.sqrt() * path(70e-9) + Complex64::from_polar(0.2f64.sqrt(), echo_phase) * path(485e-9)
}

/// 40 responses of so many `tones` around the carrier, each changed by `blemish`.
fn responses(tones: usize, mut blemish: impl FnMut(usize, &mut [Complex64])) -> Vec<Complex64> {
    let mut values = Vec::new();
    for index in 0..40 {
        let tone = |k: usize| two_paths(k as f64 - (tones / 2) as f64, 2.4 * index as f64);
        let mut response = Vec::from_iter((0..tones).map(tone));
        blemish(index, &mut response);
        values.extend(response);
    }
    values
}

#[test]
fn the_order_of_the_tones_is_checked_either_way() {
    let folder = Folder::new();
    for tones in [64, 57] {
        folder.write_array("up.npy", &[40, tones], &responses(tones, |_, _| ()));
        folder.write_array(
            "fft.npy",
            &[40, tones],
            &responses(tones, |_, h| h.rotate_left(tones / 2)),
        );
        let stats = |flags: &str| folder.json(&format!("stats --axes sample,freq {TONES} {flags}"));
        for flags in [
            "up.npy",
            "fft.npy --tone-order fft",
            "fft.npy --tone-order fft --select freq=1:25,38:",
        ] {
            near(&stats(flags)["delay_spread_ns"], SPREAD_NS, 0.5);
            assert_eq!(codes(&stats(flags)), [""; 0], "{flags}");
        }
        assert!(warns(&stats("fft.npy"), "give --tone-order fft"));
        assert!(warns(&stats("up.npy --tone-order fft"), "leave out --tone-order"));
    }
    folder.write("sounder.toml", SOUNDER);
    for (file, is_swapped) in [("up.npy", false), ("fft.npy", true)] {
        let flags = "--sounder sounder.toml --axes sample,freq --select sample=0:2 --paths 2";
        assert_eq!(
            warns(&folder.json(&format!("estimate paths {file} {flags}")), "offsets_hz"),
            is_swapped
        );
    }
    let shuffled = format!("stats fft.npy --axes sample,freq {TONES} --select freq=38:,1:25");
    folder.fails(&shuffled, 2, "--tone-order");
}

#[test]
fn null_and_guard_tones_are_gaps_in_every_job() {
    let folder = Folder::new();
    let mut stream = Stream::new(0, 0);
    folder.write_array("whole.npy", &[40, 64], &responses(64, |_, _| ()));
    let rate = |flags: &str| {
        folder.json(&format!("capacity {flags} --axes sample,freq --snr-db 10"))["points"][0]["ergodic_mi"].clone()
    };
    let expected = number(&rate("whole.npy --select freq=6:32,33:59"));
    for filling in [0.0, f64::NAN, 0.01] {
        let values = responses(64, |_, h| {
            (0..6).chain([32]).chain(59..64).for_each(|k| h[k] = filling * stream.complex_normal());
        });
        folder.write_array("h.npy", &[40, 64], &values);
        let stats = folder.json(&format!("stats h.npy --axes sample,freq {TONES}"));
        near(&stats["delay_spread_ns"], SPREAD_NS, 0.5);
        assert!(
            codes(&stats) == ["empty_tones"] && warns(&stats, "tones 0–5, 32, 59–63"),
            "{stats}"
        );
        near(&rate("h.npy"), expected, 1e-12);
    }
    assert!(number(&rate("h.npy --select freq=0:")) < expected - 0.2);
}

#[test]
fn a_files_own_frequencies_count() {
    let folder = Folder::new();
    let steps =
        (0..100).map(|k| 1.6 * f64::from(k)).chain((0..100).map(|k| 160.0 + 4.8 * f64::from(k)));
    let line = |tone: f64| {
        let Complex64 { re, im } = two_paths(tone, 0.0);
        format!("{} {re} {im}\n", 2.4e9 + 312.5e3 * tone)
    };
    folder.write("h.s1p", format!("# Hz S RI\n{}", String::from_iter(steps.map(line))));
    for flags in ["", "--tone-spacing-hz 5e5", "--tone-order centred"] {
        near(&folder.json(&format!("stats h.s1p {flags}"))["delay_spread_ns"], SPREAD_NS, 0.5);
    }
    folder.fails("stats h.s1p --tone-spacing-hz 1e6", 2, "500000 to 1500000 Hz apart");
    folder.fails("stats h.s1p --tone-order fft", 2, "contradicts");
    let sweep = String::from_iter((0..50).map(|k| format!("{},1,0.5\n", 1000 + k)));
    folder.write("twice.csv", format!("Freq(MHz),S21(REAL),S21(IMAG)\n{sweep}{sweep}"));
    folder.fails("stats twice.csv", 1, "50 of the 100 tones repeat");

    folder.write("sounder.toml", SOUNDER);
    folder.fails(
        "estimate paths h.s1p --sounder sounder.toml",
        1,
        "tone 1 lies 500000.0 Hz from the first",
    );
}

/// Adds a variable to a MATLAB `file`. A dot in its `name` stands for a field of a struct.
fn append_vector(folder: &Folder, file: &str, name: &str, values: &[f64]) {
    /// After it, the variables simply follow each other.
    const HEADER_BYTES: usize = 128;

    let plain = name.replace('.', "_");
    let mut writer = ArrayWriter::real(&folder.path("v.mat"), &plain, &[values.len()]).unwrap();
    writer.write_real(values).unwrap();
    writer.finish().unwrap().commit().unwrap();
    let mut variable = std::fs::read(folder.path("v.mat")).unwrap().split_off(HEADER_BYTES);
    let place = variable.windows(name.len()).position(|it| it == plain.as_bytes()).unwrap();
    variable[place..][..name.len()].copy_from_slice(name.as_bytes());
    folder.write(file, [std::fs::read(folder.path(file)).unwrap(), variable].concat());
}

#[test]
fn vectors_beside_the_responses_place_their_axes() {
    let folder = Folder::new();
    let tones = Vec::from_iter((0..64).map(|k| f64::from(k) + 0.3 * f64::from(k).sin()));
    let times_ms = Vec::from_iter((0..300).map(|k| 5.0 * f64::from(k) + 2.0 * f64::from(k).sin()));
    let over_time = |&tone: &f64| times_ms.iter().map(move |ms| two_paths(tone, TAU * 0.01 * ms));
    folder.write_array("h.mat", &[64, 300], &Vec::from_iter(tones.iter().flat_map(over_time)));
    let frequencies_mhz = Vec::from_iter(tones.iter().map(|tone| 2400.0 + 0.3125 * tone));
    // Another struct's frequencies are not the channel's.
    let foreign_mhz = Vec::from_iter(frequencies_mhz.iter().map(|f| 2.0 * f));
    for (name, values) in [
        ("a.f_mhz", &foreign_mhz),
        ("f_mhz", &frequencies_mhz),
        ("z.f_mhz", &foreign_mhz),
        ("clock_ms", &times_ms),
    ] {
        append_vector(&folder, "h.mat", name, values);
    }

    let found = folder.json("stats h.mat --var H --axes freq,time --time-var clock_ms");
    near(&found["delay_spread_ns"], SPREAD_NS, 0.5);
    near(&found["doppler_spread_hz"], 4.0, 0.05);
    near(&follow(&folder, "h.mat").1["delay_spread_ns"], SPREAD_NS, 0.5);
    let swapped = "stats h.mat --var H --axes time,freq";
    assert!(codes(&folder.json(&format!("{swapped} {TONES}"))).contains(&"axes_differ"));
    folder.fails(&format!("{swapped} --freq-var f_mhz"), 1, "has 64 values");
    folder.fails(
        "stats h.mat --var H --axes freq,time --time-var clock_ms --time-step-s 5",
        2,
        "contradicts",
    );
}

#[test]
fn packets_are_named_and_then_aligned() {
    let folder = Folder::new();
    let mut stream = Stream::new(1, 0);
    let mut values = Vec::new();
    for packet in 0..400 {
        let gain =
            Complex64::from_polar((0.2 * stream.normal()).exp(), stream.complex_normal().arg());
        let turn = 0.3 * stream.normal();
        // The echo turns at 10 Hz, and every ninth packet is lost.
        let tone = |k: i32| {
            two_paths(f64::from(k), TAU * 0.05 * f64::from(packet))
                * Complex64::cis(turn * f64::from(k))
        };
        values.extend(
            (-32..32).map(|k| if packet % 9 == 4 { f64::NAN.into() } else { gain * tone(k) }),
        );
    }
    folder.write_array("h.npy", &[400, 64], &values);
    let stats = format!("stats h.npy --axes time,freq {TONES} --time-step-s 5e-3");
    assert!(codes(&folder.json(&stats)).contains(&"misaligned"));
    let aligned = folder.json(&format!("{stats} --align --report stats.html"));
    near(&aligned["delay_spread_ns"], SPREAD_NS, 1.0);
    // 10 Hz × √(0.8 × 0.2).
    near(&aligned["doppler_spread_hz"], 4.0, 0.1);
    assert!(warns(&aligned, "dropped 44 of 400") && !codes(&aligned).contains(&"misaligned"));
    folder.fails("stats h.npy --axes time,sample --align", 2, "--align needs");
}

#[test]
fn windows_follow_a_spread_that_changes() {
    let folder = Folder::new();
    // Equal paths n taps apart, where n counts the fours of responses from 1; the level falls by 1 dB each.
    let mut values = vec![Complex64::ZERO; 42 * 20];
    for (index, taps) in values.chunks_exact_mut(20).enumerate() {
        let amplitude = 10f64.powf(-((index / 4) as f64) / 20.0);
        taps[0] = amplitude.into();
        taps[1 + index / 4] = Complex64::I * amplitude;
    }
    folder.write_array("h.npy", &[42, 20], &values);
    let stats = "stats h.npy --axes sample,delay --delay-step-ns 10";
    let found = folder.json(&format!("{stats} --window 4 -o windows.csv --report stats.html"));
    let windows = found["windows"].as_array().unwrap();
    assert_eq!(windows.len(), 10);
    for (k, window) in windows.iter().enumerate() {
        assert_eq!(window["start"], 4 * k);
        near(&window["delay_spread_ns"], 5.0 * (k + 1) as f64, 1e-9);
        near(&window["level_db"], -10.0 - k as f64, 1e-9);
    }
    near(&found["distributions"]["delay_spread_ns"]["median"], 27.5, 1e-9);
    assert_eq!(folder.read("windows.csv").lines().count(), 11);
    folder.fails(&format!("{stats} --window 43"), 2, "42 in all");
    folder.fails(&format!("{stats} -o w.csv"), 2, "--window");
}

#[test]
fn single_noisy_responses_keep_within_their_paths() {
    let folder = Folder::new();
    let mut stream = Stream::new(4, 0);
    let mut noisy =
        || responses(64, |_, h| h.iter_mut().for_each(|z| *z += 0.12 * stream.complex_normal()));
    folder.write_array("h.npy", &[400, 64], &Vec::from_iter((0..10).flat_map(|_| noisy())));
    let found = folder.json(&format!("stats h.npy --axes sample,freq {TONES} --window 1"));
    let is_wild = |window: &&serde_json::Value| number(&window["mean_excess_delay_ns"]) > 415.0;
    // Noise passes in 0.3 % of the profiles: 1.2 ± 1.1 of these.
    assert!(found["windows"].as_array().unwrap().iter().filter(is_wild).count() <= 4);
}

#[test]
fn a_drifting_level_is_named_and_then_removed() {
    let folder = Folder::new();
    let mut stream = Stream::new(2, 0);
    let count = 40_000;
    let gain =
        |n: usize| (5f64.sqrt() + stream.complex_normal()) * 0.1f64.powf(n as f64 / count as f64);
    folder.write_array("h.npy", &[count], &Vec::from_iter((0..count).map(gain)));
    assert!(warns(&folder.json("stats h.npy --axes time"), "--local-mean"));
    let found = folder.json("stats h.npy --axes time --local-mean 500");
    // The moments give K = 5 to about 2.3/√n of itself.
    near(&found["k_factor"], 5.0, 4.0 * 5.0 * 2.3 / (count as f64).sqrt());
    assert_eq!(codes(&found), [""; 0]);
}

#[test]
fn what_a_record_cannot_show_is_named() {
    let folder = Folder::new();
    let mut stream = Stream::new(3, 0);
    let lines = |n: i32| {
        Complex64::cis(TAU * 0.48 * f64::from(n)) + Complex64::cis(TAU * 0.52 * f64::from(n))
    };
    folder.write_array("fast.npy", &[512], &Vec::from_iter((0..512).map(lines)));
    assert!(codes(&folder.json("stats fast.npy --time-step-s 1e-3")).contains(&"aliased_doppler"));

    let weak = responses(64, |_, h| h.iter_mut().for_each(|z| *z += 0.7 * stream.complex_normal()));
    folder.write_array("weak.npy", &[40, 64], &weak);
    let stats = format!("stats weak.npy --axes sample,freq {TONES}");
    assert!(codes(&folder.json(&stats)).contains(&"little_range"));
    assert!(
        !codes(&folder.json(&format!("{stats} --dynamic-range-db 12"))).contains(&"little_range")
    );

    let sinc = |x: f64| Complex64::I * x.sin() / x;
    let taps = Vec::from_iter((0..256).map(|n| sinc(TAU / 2.0 * (f64::from(n) - 120.5))));
    folder.write_array("taps.npy", &[256], &taps);
    let cured = folder.json("stats taps.npy --axes delay --delay-step-ns 10");
    near(&cured["delay_spread_ns"], 0.0, 2.0);
    assert_eq!(codes(&cured), ["skirts"]);
    assert!(warns(&folder.json("stats taps.npy --axes delay --delay-step-ns 1e-8"), "give 10"));
}

#[test]
fn levels_that_lower_the_k_factor_are_named() {
    let folder = Folder::new();
    let mut stream = Stream::new(5, 0);
    // A still room in 4 samples of 40 times at 2 antennas, with a level in dB for each response.
    let mut notices = |level_db: &mut dyn FnMut(usize, usize) -> [f64; 2]| {
        let mut values = Vec::new();
        for index in 0..160 {
            let gains = level_db(index / 40, index % 40).map(|db| 10f64.powf(db / 20.0));
            for tone in -32..32 {
                let room = two_paths(f64::from(tone), 0.0);
                values.extend(gains.map(|gain| gain * room + 0.03 * stream.complex_normal()));
            }
        }
        folder.write_array("h.npy", &[4, 40, 64, 2], &values);
        let found = folder.json(&format!("stats h.npy --axes sample,time,freq,rx {TONES}"));
        codes(&found).join(" ")
    };
    assert_eq!(notices(&mut |_, _| [0.0; 2]), "");
    assert!(notices(&mut |sample, _| [8.0 * sample as f64; 2]).contains("unequal_gains"));
    assert!(notices(&mut |_, _| [0.0, -27.0]).contains("dead_antenna"));
    let mut jitter = Stream::new(5, 1);
    assert!(notices(&mut |_, _| [0.8 * jitter.normal(); 2]).contains("misaligned"));
}

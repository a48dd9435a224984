//! The frozen model and sounder files in `data/format-1`. Every later release must read them as they are.

use fadekit::core_math::Stream;
use rand::RngExt;
use serde_json::Value;

use crate::support::{Folder, near, number};

/// The mean mutual information at 10 dB that each model had when it was frozen, from 400,000 draws. That with
/// path loss is at 70 dB.
const MODELS: [(&str, f64); 20] = [
    ("cdl", 6.803),
    ("clusters", 5.154),
    ("correlation-level", 5.509),
    ("delay-line-profile", 3.326),
    ("delay-line", 4.642),
    ("diagonal", 5.815),
    ("full", 3.798),
    ("iid", 7.032),
    ("independent", 5.651),
    ("kronecker", 4.206),
    ("max-entropy", 4.626),
    ("paths", 4.689),
    ("pinhole", 4.460),
    ("rician", 6.327),
    ("saleh-valenzuela", 4.492),
    ("single-bounce", 5.386),
    ("tgn", 4.652),
    ("virtual", 5.186),
    ("weichselberger", 5.127),
    ("zwick", 4.426),
];

/// The correlation of the first entry with itself 4 MHz higher, and so many seconds later.
const IN_FREQUENCY: [(&str, (f64, f64)); 10] = [
    ("cdl", (0.960, -0.046)),
    ("clusters", (0.530, -0.287)),
    ("delay-line-profile", (0.962, -0.042)),
    ("delay-line", (0.598, -0.024)),
    ("max-entropy", (0.912, -0.263)),
    ("paths", (0.485, -0.561)),
    ("saleh-valenzuela", (0.942, -0.210)),
    ("single-bounce", (0.482, -0.644)),
    ("tgn", (0.273, -0.182)),
    ("zwick", (0.814, -0.194)),
];
const IN_TIME: [(&str, f64, (f64, f64)); 5] = [
    ("clusters", 0.03, (0.849, 0.250)),
    ("paths", 0.02, (0.861, -0.439)),
    ("single-bounce", 0.001, (-0.759, 0.443)),
    ("zwick", 0.5, (0.892, 0.001)),
    ("delay-line", 0.01, (0.305, 0.0)),
];

fn capacity(folder: &Folder, model: &str, draws: usize) -> Value {
    let snr_db = if model == "tgn" { 70 } else { 10 };
    folder.json(&format!("capacity --model {model}.toml --snr-db {snr_db} -n {draws}"))["points"][0]
        .take()
}

#[test]
fn every_frozen_model_means_what_it_did() {
    let folder = Folder::with_stored_files();
    assert_eq!(
        folder.names().iter().filter(|name| name.ends_with(".toml")).count(),
        MODELS.len() + 2
    );
    for (model, expected) in MODELS {
        let point = capacity(&folder, model, 20_000);
        near(&point["ergodic_mi"], expected, 1e-3 + 4.5 * number(&point["standard_error"]));
    }
}

#[test]
fn every_frozen_delay_and_doppler_shift_means_what_it_did() {
    let folder = Folder::with_stored_files();
    let tones = IN_FREQUENCY
        .map(|(model, value)| (model, "-n 5000 --bandwidth-hz 8e6 --tones 2".into(), value));
    let times = IN_TIME.map(|(model, step, value)| {
        (model, format!("-n 300 --time-step-s {step} --times 2"), value)
    });
    for (model, flags, (re, im)) in tones.into_iter().chain(times) {
        folder.json(&format!("generate channel --model {model}.toml {flags} -o h.npy"));
        let ((shape, values), expected) =
            (folder.read_array("h.npy"), fadekit::core_math::Complex64::new(re, im));
        let (size, count) = (shape[2] * shape[3], shape[0] as f64);
        let pairs = || values.chunks(2 * size).map(|draw| (draw[0], draw[size]));
        // These have the mean zero, and their sum is held to four of its deviations.
        let misses = || pairs().map(|(first, second)| (second - expected * first) * first.conj());
        let (miss, deviation) = (
            misses().sum::<fadekit::core_math::Complex64>().norm(),
            misses().map(|z| z.norm_sqr()).sum::<f64>().sqrt(),
        );
        let rounding = 1e-3 * pairs().map(|pair| pair.0.norm_sqr()).sum::<f64>();
        assert!(miss < 4.0 * deviation + rounding, "{model} {flags}: {}", miss / count);
    }
}

#[test]
fn the_frozen_sounders_record_what_they_did() {
    let folder = Folder::with_stored_files();
    folder.write(
        "one.csv",
        "delay_ns,aoa_deg,aod_deg,doppler_hz,power_db,phase_deg\n50,90,30,100,0,0\n",
    );
    // The last entry's phase in turns: of the time, the tone, the receive and the transmit element.
    let circle = 0.35 * (0.8 * std::f64::consts::TAU).sin();
    for (sounder, shape, factor, turns) in [
        (
            "sounder",
            [2, 3, 4, 5, 3],
            (-0.8, 0.1),
            100.0 * (0.02 + 2e-3 + 4e-4 + 12e-5) - 0.2 + circle + 0.5,
        ),
        ("sounder-even", [2, 1, 6, 4, 1], (1.0, 0.0), -0.0625 + 1.5),
    ] {
        folder.json(&format!(
            "generate sounding --sounder {sounder}.toml --model one.csv -n 2 -o y.npy"
        ));
        let (found, values) = folder.read_array("y.npy");
        let expected = fadekit::core_math::Complex64::new(factor.0, factor.1)
            * fadekit::core_math::Complex64::cis(std::f64::consts::TAU * turns);
        assert!(
            found == shape && (values[values.len() - 1] - expected).norm() < 1e-4,
            "{sounder}: {:?} is not {expected}",
            values.last()
        );
    }
}

#[test]
fn a_newer_format_is_refused_plainly() {
    let folder = Folder::with_stored_files();
    for (name, command) in [
        ("iid.toml", "capacity --model iid.toml"),
        ("sounder.toml", "generate sounding --sounder sounder.toml --model iid -o y.npy"),
    ] {
        folder.write(name, folder.read(name).replace("format = 1", "format = 2\nnew_key = true"));
        folder.fails(command, 1, "needs a newer release");
        folder.fails(&format!("inspect {name}"), 1, "needs a newer release");
    }
}

#[test]
fn encoding_separator_letter_case_and_line_ends_change_nothing() {
    let folder = Folder::with_stored_files();
    let expected = capacity(&folder, "paths", 50);
    let originals =
        ["paths.toml", "paths.csv", "pattern.csv"].map(|name| (name, folder.read(name)));
    let forms: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| [b"# 20 \xb0C\r", text.replace('\n', "\r").as_bytes()].concat(),
        |text| match text.starts_with("format") {
            true => text.replace("kind = \"paths\"", "KIND = \"Paths\"").into_bytes(),
            false => text.to_uppercase().replace(',', ";").replace('.', ",").into_bytes(),
        },
    ];
    for form in forms {
        originals.iter().for_each(|(name, text)| folder.write(name, form(text)));
        assert_eq!(capacity(&folder, "paths", 50), expected);
    }
}

#[test]
fn no_spoilt_value_or_lost_line_panics() {
    const VALUES: [&str; 10] =
        ["nan", "inf", "-1", "0", "1e300", "1e-300", "9223372036854775807", "[]", "\"x\"", "[[0]]"];
    let folder = Folder::with_stored_files();
    for (index, name) in folder.names().into_iter().enumerate() {
        let (clean, mut stream) = (folder.read(&name), Stream::new(0, index as u64));
        let command = match name.as_str() {
            "sounder.toml" | "sounder-even.toml" => {
                format!("generate sounding --sounder {name} --model iid -o y.npy")
            }
            "response.csv" => {
                "generate sounding --sounder sounder.toml --model iid -o y.npy".into()
            }
            _ => format!(
                "generate channel --model {} -n 2 --bandwidth-hz 1e7 --tones 2 -o h.npy",
                if name.ends_with("csv") { "paths.toml" } else { &name }
            ),
        };
        let numbers = Vec::from_iter(clean.split_inclusive([' ', ',', '[', ']', '\n']));
        let places = Vec::from_iter(
            (3..numbers.len())
                .filter(|&k| numbers[k].starts_with(|c: char| c.is_ascii_digit() || c == '-')),
        );
        for round in 0..20 {
            let (place, mut words) = (
                places[stream.random_range(0..places.len())],
                Vec::from_iter(numbers.iter().map(|word| word.to_string())),
            );
            words[place] = format!(
                "{}{}",
                VALUES[round % VALUES.len()],
                &numbers[place][numbers[place].len() - 1..]
            );
            folder.write(&name, if round == 19 { words[..place].concat() } else { words.concat() });
            let output = folder.run(&command);
            assert!(
                matches!(output.status.code(), Some(0..=2)),
                "{}: {}",
                words.concat(),
                String::from_utf8_lossy(&output.stderr)
            );
        }
        folder.write(&name, clean);
    }
}

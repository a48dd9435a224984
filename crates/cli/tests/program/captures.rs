//! Wi-Fi captures, which need no flags.

use std::path::Path;

use fadekit::core_math::Complex64;
use fadekit::io::{Array, ArrayFile, Axis, Layout};

use crate::measured::measurements;
use crate::support::{Folder, codes, near};

/// A synthetic ESP32 packet with 3 + 4j in each valid tone, and junk in all other bins.
fn esp32_line(time_us: u32, sender: u8) -> String {
    let is_valid = |bin| matches!(bin, 2..=26 | 38..=63);
    let list = String::from_iter((0..64).map(|bin| if is_valid(bin) { "4 3 " } else { "90 -70 " }));
    format!(
        "CSI_DATA,AP,02:00:00:00:00:0{sender},-60,11,0,0,0,0,0,0,0,0,0,-95,0,6,0,{time_us},0,90,0,0,1,128,[{list}]\n"
    )
}

#[test]
fn a_capture_gives_its_valid_tones_and_says_what_it_left_out() {
    let folder = Folder::new();
    let clean = String::from_iter((0..20).map(|k| esp32_line(1000 * k, 1)));
    folder.write("clean.csv", &clean);
    let result = folder.json("capacity clean.csv --snr-db 20");
    near(&result["points"][0]["ergodic_mi"], 101f64.log2(), 1e-9);
    assert_eq!(result["realisations"], 20 * 51);
    assert_eq!(codes(&result), ["few_independent"]);
    assert_eq!(folder.json("capacity clean.csv --select freq=0:26")["realisations"], 20 * 26);
    assert_eq!(folder.json("capacity clean.csv clean.csv --var H_bins")["realisations"], 40 * 64);
    folder.fails("capacity clean.csv --chip 4358", 1, "named for Nexmon captures");

    folder.write("mixed.csv", clean + &esp32_line(30_000, 2) + &esp32_line(31_000, 1)[..200]);
    let result = folder.json("capacity mixed.csv");
    assert_eq!(result["realisations"], 20 * 51);
    assert_eq!(codes(&result), ["skipped_records", "mixed_records", "few_independent"]);
    let advice = result["notices"][1]["message"].as_str().unwrap();
    let other = advice.split('\'').nth(1).unwrap();
    assert_eq!(folder.json(&format!("capacity mixed.csv --var {other}"))["realisations"], 51);
}

/// Figures of a public capture, from decoders that share no code with ours.
struct Expected {
    file: &'static str,
    variable: &'static str,
    shape: [usize; 4],
    /// The real and the imaginary part.
    first: [&'static str; 2],
    powers: &'static [&'static str],
    span_s: &'static str,
    mutual_information: &'static str,
}

const EXPECTED: [Expected; 12] = [
    Expected {
        file: "intel_3x2.dat",
        variable: "H",
        shape: [26, 30, 3, 2],
        first: ["11", "-1"],
        powers: &["1518.964", "1619.967", "2289.1135"],
        span_s: "2.014226",
        mutual_information: "13.247335",
    },
    Expected {
        file: "intel_3x2.dat",
        variable: "H_snr",
        shape: [26, 30, 3, 2],
        first: ["6.2652", "-0.5696"],
        powers: &["491.119", "523.776", "740.249"],
        span_s: "2.014226",
        mutual_information: "13.249690",
    },
    Expected {
        file: "sample_0x5_64_3000.dat",
        variable: "H",
        shape: [2998, 30, 3, 1],
        first: ["12", "-19"],
        powers: &["1057.731", "12.730", "11.668"],
        span_s: "2.999021",
        mutual_information: "8.082012",
    },
    Expected {
        file: "sample_0x5_64_3000.dat",
        variable: "H_snr",
        shape: [2998, 30, 3, 1],
        first: ["3.3228", "-5.2611"],
        powers: &["216.567", "2.290", "2.224"],
        span_s: "2.999021",
        mutual_information: "8.056672",
    },
    Expected {
        file: "ath_csi_1.dat",
        variable: "H",
        shape: [401, 56, 3, 2],
        first: ["-177", "84"],
        powers: &["22609.97", "38094.93", "22337.10"],
        span_s: "0.871530",
        mutual_information: "13.159053",
    },
    Expected {
        file: "nexmon_43455c0.pcap",
        variable: "H_bins",
        shape: [566, 256, 1, 1],
        first: ["14373", "0"],
        powers: &["7211160.2"],
        span_s: "5.211326",
        mutual_information: "1.744181",
    },
    Expected {
        file: "nexmon_43455c0.pcap",
        variable: "H_band",
        shape: [566, 242, 1, 1],
        first: ["-214", "-357"],
        powers: &["533337.1"],
        span_s: "5.211326",
        mutual_information: "3.198700",
    },
    Expected {
        file: "nexmon_4366c0.pcap",
        variable: "H_bins",
        shape: [100, 256, 1, 1],
        first: ["0.114136", "-0.064270"],
        powers: &["2.900517"],
        span_s: "10.137677",
        mutual_information: "1.643366",
    },
    Expected {
        file: "nexmon_4366c0.pcap",
        variable: "H_band",
        shape: [100, 242, 1, 1],
        first: ["-3.3555", "-2.2812"],
        powers: &["3.0682"],
        span_s: "10.137677",
        mutual_information: "1.717051",
    },
    Expected {
        file: "nexmon_4366c0.pcap",
        variable: "H",
        shape: [100, 52, 1, 1],
        first: ["-3.3555", "-2.2812"],
        powers: &["14.2774"],
        span_s: "10.137677",
        mutual_information: "5.787333",
    },
    Expected {
        file: "esp32_100hz.csv",
        variable: "H_bins",
        shape: [833, 64, 1, 1],
        first: ["96", "38"],
        powers: &["559.2065"],
        span_s: "13.135300",
        mutual_information: "5.220985",
    },
    Expected {
        file: "esp32_100hz.csv",
        variable: "H",
        shape: [833, 51, 1, 1],
        first: ["-3", "19"],
        powers: &["492.6513"],
        span_s: "13.135300",
        mutual_information: "6.503244",
    },
];

/// Whether a `value` rounds to the `printed` number.
#[track_caller]
fn assert_prints_as(value: f64, printed: &str) {
    let decimals = printed.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    assert_eq!(format!("{value:.decimals$}"), printed);
}

/// The array of a variable, and its last time.
fn read(path: &Path, name: &str) -> (Array, f64) {
    let file = ArrayFile::open(path).unwrap();
    let variable = file.variable(Some(name)).unwrap();
    let layout: Layout = variable.layout().unwrap();
    let last_s = variable.coordinates(Axis::Time, &layout).unwrap().pop().unwrap();
    (Array::read(&[variable], &layout).unwrap(), last_s)
}

fn mean_power<'a>(values: impl ExactSizeIterator<Item = &'a Complex64>) -> f64 {
    let count = values.len();
    values.map(Complex64::norm_sqr).sum::<f64>() / count as f64
}

fn mutual_information(folder: &Folder, arguments: &str) -> f64 {
    let result = folder.json(&format!("capacity {arguments} --snr-db 20"));
    result["points"][0]["ergodic_mi"].as_f64().unwrap()
}

#[test]
fn public_captures_match_other_decoders() {
    let Some(root) = measurements("public_captures_match_other_decoders") else { return };
    let root = root.join("csi-captures");
    let folder = Folder::new();
    for expected in EXPECTED {
        let path = root.join(expected.file);
        let (array, span_s) = read(&path, expected.variable);
        let shape = [Axis::Time, Axis::Freq, Axis::Rx, Axis::Tx].map(|axis| array.length(axis));
        assert_eq!(shape, expected.shape);
        assert_prints_as(array.values()[0].re, expected.first[0]);
        assert_prints_as(array.values()[0].im, expected.first[1]);
        for (rx, power) in expected.powers.iter().enumerate() {
            let own = array.values()[rx..].iter().step_by(array.length(Axis::Rx));
            assert_prints_as(mean_power(own), power);
        }
        assert_prints_as(span_s, expected.span_s);
        let flag = match expected.variable {
            "H" => String::new(),
            other => format!("--var {other}"),
        };
        let bits = mutual_information(&folder, &format!("{} {flag}", path.display()));
        assert_prints_as(bits, expected.mutual_information);
    }
    assert_eq!(read(&root.join("ath_csi_1.dat"), "H").0.values()[1], Complex64::new(-33.0, 103.0));
    // The lower two sub-bands each hold a legacy frame.
    assert_eq!(read(&root.join("nexmon_43455c0.pcap"), "H").0.length(Axis::Freq), 2 * 52);

    // csiread multiplies this file's floats by 256, and truncates them.
    let (floats, _) = read(&root.join("nexmon_4366c0.pcap"), "H_bins");
    let truncated = |z: &Complex64| Complex64::new((256.0 * z.re).trunc(), (256.0 * z.im).trunc());
    let integers = Vec::from_iter(floats.values().iter().map(truncated));
    assert_eq!(integers[0], Complex64::new(29.0, -16.0));
    assert_prints_as(mean_power(integers.iter()), "190020.97");
    folder.write_array("integers.npy", &[integers.len()], &integers);
    assert_prints_as(mutual_information(&folder, "integers.npy --axes sample"), "1.639992");
}

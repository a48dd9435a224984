//! `apply` on files as radios write them, its notices, and the channel that it saves.

use std::f64::consts::TAU;

use fadekit::core_math::{Complex64, Stream};

use crate::support::{Folder, codes, number, warns};

fn with_noise(level: f64) -> Folder {
    let folder = Folder::new();
    let mut stream = Stream::new(0, 0);
    let samples = Vec::from_iter((0..2000).map(|_| level * stream.complex_normal()));
    folder.write_array("in.npy", &[2000], &samples);
    folder
}

#[test]
fn bytes_and_archives_hold_the_same_samples() {
    let folder = Folder::new();
    let still = "--delays-ns 0 --sample-rate-hz 1e6";
    folder.write("in.cu8", [153, 102].repeat(50));
    folder.write("in.cs8", [32, 0xe0].repeat(50));
    folder.write_array("in.npy", &[50], &[Complex64::new(1.0, -1.0); 50]);
    let through = |input: &str| {
        assert_eq!(codes(&folder.json(&format!("apply {input} out.npy {still}"))), [""; 0]);
        folder.read_array("out.npy").1[49]
    };
    let unit = through("in.npy");
    assert!((through("in.cu8") - 0.2 * unit).norm() < 1e-12);
    assert!((through("in.cs8") - 0.25 * unit).norm() < 1e-12);
    folder.json(&format!("apply in.npy once.sigmf {still}"));
    let gain = unit / Complex64::new(1.0, -1.0);
    assert!((through("once.sigmf") - gain * unit).norm() < 1e-6);

    let forced = |input: &str| folder.json(&format!("apply {input} out.npy {still} --format cs8"));
    assert_eq!(codes(&forced("once.sigmf")), ["unused_option"]);
    assert_eq!(codes(&forced("in.cu8")), ["format_differs"]);
}

#[test]
fn an_extension_is_kept_to_or_refused() {
    let folder = with_noise(0.1);
    let apply = "apply in.npy --model lte-eva --sample-rate-hz 1e6";
    for name in ["out.wav", "out.MAT", "out.csv", "out.sigmf.gz"] {
        folder.fails(&format!("{apply} {name} --output-format cf32"), 2, "name the file .npy");
    }
    folder.write("in.cf64", [0; 1600]);
    let doubles = apply.replace("in.npy", "in.cf64 --format cf32");
    assert_eq!(codes(&folder.json(&format!("{doubles} out.cf32"))), ["format_differs"]);
    for (output, bytes) in [
        ("snr12.5", 8),
        ("out.c64", 8),
        ("out.xyz --output-format cu8", 2),
        ("out.bin", 8),
        ("out.ci8", 2),
    ] {
        let result = folder.json(&format!("{apply} {output}"));
        let written = std::fs::read(folder.path(result["output"].as_str().unwrap())).unwrap();
        assert_eq!((written.len(), codes(&result)), (2000 * bytes, vec![]));
    }
    assert_eq!(codes(&with_noise(0.003).json(&format!("{apply} out.cu8"))), ["coarse_output"]);
    assert_eq!(codes(&with_noise(3.0).json(&format!("{apply} out.cu8"))), ["clipped"]);
}

#[test]
fn echoes_that_cancel_at_the_carrier_are_no_loss() {
    let folder = with_noise(0.1);
    let paths = "delay_ns,aoa_deg,aod_deg,power_db,phase_deg\n0,0,0,-13,0\n100,50,9,-13,175\n";
    folder.write("paths.csv", paths);
    let apply = "apply in.npy out.npy --model paths.csv --sample-rate-hz 1e7";
    assert_eq!(codes(&folder.json(apply)), [""; 0]);
    assert!(warns(&folder.json(&format!("{apply} --keep-gain")), "mean gain is -10.0 dB"));
}

#[test]
fn frequencies_in_larger_units_get_a_notice() {
    let folder = with_noise(0.1);
    let apply = "apply in.npy out.npy --model itu-veha --sample-rate-hz";
    let gains = "generate fading -n 9 -o h.npy --doppler-hz 5 --sample-rate-hz";
    let channel = "generate channel -n 1 -o h.npy --model tgn-b";
    for (command, expected) in [
        (format!("{apply} 30.72"), vec!["unlikely_frequency", "unresolved_delays"]),
        (format!("{apply} 30720"), vec!["unresolved_delays"]),
        (format!("{apply} 122880"), vec!["unresolved_delays"]),
        (format!("{apply} 30.72e6"), vec![]),
        (format!("{apply} 30.72e6 --doppler-hz 3e6"), vec!["unlikely_frequency"]),
        (format!("{gains} 30.72"), vec!["unlikely_frequency"]),
        (format!("{gains} 100"), vec![]),
        (format!("{channel} --tones 4 --bandwidth-hz 20"), vec!["unlikely_frequency"]),
        (format!("{channel} --carrier-hz 2400"), vec!["unlikely_frequency"]),
        (format!("{channel} --carrier-hz 2.4e9 --tones 4 --bandwidth-hz 20e6"), vec![]),
    ] {
        assert_eq!(codes(&folder.json(&command)), expected, "{command}");
    }
    // The notice comes before the error that the value leads to.
    folder.fails(&format!("{apply} 30.72 --doppler-hz 350"), 2, "30.72e6");
    folder.fails("pathloss --model free-space --distance-m 9 --carrier-hz 2.4", 1, "2.4e9");
}

#[test]
fn errors_have_the_units_of_the_flags() {
    let folder = with_noise(0.1);
    for (flags, cause) in [
        ("--delays-ns 0,5e8", "after 5.000e8 ns"),
        ("--delays-ns 0,1e300", "--delays-ns is 1e300"),
        ("--model cdl-a --delay-spread-ns 2e6", "in ns is 2000000"),
        ("--model tgn-b --distance-m 0.01", "0.01 m"),
        ("--model tgn-b --doppler-hz 2e6", "with its tails"),
    ] {
        folder.fails(&format!("apply in.npy out.npy --sample-rate-hz 1e7 {flags}"), 2, cause);
    }
}

#[test]
fn the_saved_channel_rebuilds_the_output() {
    const RATE: f64 = 1e7;
    const SAMPLES: usize = 3000;
    const N_RX: usize = 3;
    const N_TX: usize = 2;
    /// The tones begin and end at once, which the filters of the delays feel for this long.
    const EDGE: usize = 100;

    // Each antenna sends two tones, which are known between the samples too.
    let sent = |tx: usize, time: f64| -> Complex64 {
        let tones = [[0.11, -0.31], [0.23, -0.05]][tx];
        tones.iter().map(|cycles| Complex64::cis(TAU * cycles * time) / 2.0).sum()
    };
    let folder = Folder::new();
    let input = Vec::from_iter((0..SAMPLES * N_TX).map(|k| sent(k % N_TX, (k / N_TX) as f64)));
    folder.write_array("in.npy", &[SAMPLES, N_TX], &input);
    for flags in [
        "--model itu-veha --doppler-hz 3000",
        "--model cdl-a --doppler-hz 50",
        "--model tdl-d --doppler-hz 1e5 --channel-step-samples 1",
        "--model lte-epa",
    ] {
        let result = folder.json(&format!(
            "apply in.npy out.npy --rx {N_RX} --tx {N_TX} --sample-rate-hz {RATE} --seed 4 \
             --save-channel h.mat {flags}"
        ));
        let (shape, gains) = folder.read_array("h.mat");
        let (_, output) = folder.read_array("out.npy");
        let table = folder.read("h.delays.csv");
        let column = |index: usize| {
            let cell = |row: &str| row.split(',').nth(index).unwrap().parse::<f64>().unwrap();
            Vec::from_iter(table.lines().skip(1).map(cell))
        };
        let delays_ns = column(1);
        let step = column(2)[0] * RATE;
        assert_eq!(shape[1..], [delays_ns.len(), N_RX, N_TX]);
        assert!((number(&result["saved_channel"]["step_samples"]) - step).abs() < 1e-9);
        assert!((shape[0] - 1) as f64 * step.round() >= (SAMPLES - 1) as f64);

        let at_time = Vec::from_iter(gains.chunks(gains.len() / shape[0]));
        for sample in EDGE..SAMPLES - EDGE {
            let before = (sample as f64 / step) as usize;
            let share = sample as f64 / step - before as f64;
            let mut rebuilt = [Complex64::ZERO; N_RX];
            for (entry, (old, new)) in at_time[before].iter().zip(at_time[before + 1]).enumerate() {
                let delay = delays_ns[entry / (N_RX * N_TX)] * 1e-9 * RATE;
                rebuilt[entry / N_TX % N_RX] +=
                    (old + (new - old) * share) * sent(entry % N_TX, sample as f64 - delay);
            }
            for (rebuilt, found) in rebuilt.iter().zip(&output[sample * N_RX..]) {
                // 10⁻³ from the filters and twice 3·10⁻⁴ from straight lines, for gains up to 2.
                assert!((rebuilt - found).norm() < 3.2e-3, "{flags}: sample {sample}");
            }
        }
    }
    let apply = "apply in.npy new.npy --model lte-epa --tx 2 --sample-rate-hz 1e7";
    folder.fails(&format!("{apply} --save-channel h.wav"), 2, ".npy, .mat or .csv");
    folder.fails(&format!("{apply} --save-channel in.npy"), 2, "input");
}

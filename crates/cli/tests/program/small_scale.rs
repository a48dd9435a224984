//! `generate fading`, `apply` and `stats`.

use std::fs::File;

use fadekit::core_math::{Complex64, Stream};

use crate::support::{Folder, near, warns};

const VEHICULAR: &str = "--model itu-veha --doppler-hz 350";

/// 5000 samples that 16 bits hold exactly, as NPY, cf32, ci16 and big-endian SigMF.
fn recordings() -> Folder {
    let (folder, mut stream) = (Folder::new(), Stream::new(0, 0));
    let parts: Vec<i16> =
        (0..10_000).map(|_| (stream.complex_normal().re * 2000.0) as i16).collect();
    let floats: Vec<f32> = parts.iter().map(|&part| f32::from(part) / 32768.0).collect();
    folder.write_array(
        "in.npy",
        &[5000],
        &Vec::from_iter(floats.chunks(2).map(|z| Complex64::new(z[0].into(), z[1].into()))),
    );
    folder.write("in.cf32", Vec::from_iter(floats.iter().flat_map(|part| part.to_le_bytes())));
    folder.write("in.ci16", Vec::from_iter(parts.iter().flat_map(|part| part.to_le_bytes())));
    folder.write("in.sigmf-data", Vec::from_iter(parts.iter().flat_map(|part| part.to_be_bytes())));
    folder.write(
        "in.sigmf-meta",
        r#"{"global": {"core:datatype": "ci16_be", "core:sample_rate": 7.68e6, "core:version": "1.0.0"},
            "captures": [{"core:sample_start": 0, "core:frequency": 2e9}], "annotations": []}"#,
    );
    folder
}

#[test]
fn generated_fading_has_the_statistics_asked_for() {
    let folder = Folder::new();
    let generate = "generate fading --doppler-hz 100 --sample-rate-hz 2000";
    folder.json(&format!("{generate} -n 400000 -o all.npy --report all.html"));
    folder.json(&format!("{generate} -n 10 --start 399990 -o end.npy"));
    assert_eq!(folder.read_array("all.npy").1[399_990..], folder.read_array("end.npy").1);
    let stats = folder.json("stats all.npy --time-step-s 5e-4 --report stats.html");
    let error = 4.0 / 20_000f64.sqrt();
    near(&stats["doppler_spread_hz"], 70.71, 70.71 * error);
    near(&stats["coherence_time_s"], 2.421e-3, 2.421e-3 * error);
}

#[test]
fn every_format_and_a_pipe_give_the_same_samples() {
    let folder = recordings();
    let bytes = |name: &str| std::fs::read(folder.path(name)).unwrap();
    folder.json(&format!("apply in.sigmf-meta out.sigmf-meta {VEHICULAR} --output-format cf32"));
    let (expected, meta) =
        (bytes("out.sigmf-data"), String::from_utf8(bytes("out.sigmf-meta")).unwrap());
    assert!(
        expected.len() == 40_000 && meta.contains("cf32_le") && meta.contains("core:frequency")
    );
    for input in ["in.npy", "in.cf32", "in.ci16"] {
        folder.json(&format!("apply {input} {input}.cf32 {VEHICULAR} --sample-rate-hz 7.68e6"));
        assert!(bytes(&format!("{input}.cf32")) == expected, "{input}");
    }
    let mut pipe = folder.command(&format!("apply - - {VEHICULAR} --sample-rate-hz 7.68e6"));
    assert!(
        pipe.stdin(File::open(folder.path("in.cf32")).unwrap()).output().unwrap().stdout
            == expected
    );
}

#[test]
fn noise_has_the_stated_snr_and_clipping_is_reported() {
    let folder = recordings();
    let apply = format!("apply in.npy {VEHICULAR} --sample-rate-hz 1e6");
    folder.json(&format!("{apply} clean.npy --report channel.html"));
    folder.json(&format!("{apply} noisy.npy --snr-db 10"));
    let [input, clean, noisy] =
        ["in.npy", "clean.npy", "noisy.npy"].map(|name| folder.read_array(name).1);
    let noise: f64 = noisy.iter().zip(clean).map(|(a, b)| (a - b).norm_sqr()).sum();
    near(
        &(noise / input.iter().map(Complex64::norm_sqr).sum::<f64>()).into(),
        0.1,
        0.4 / 5000f64.sqrt(),
    );
    assert!(warns(&folder.json(&format!("{apply} loud.ci16 --snr-db -30")), "clipped"));
}

#[test]
fn bad_input_is_named_and_leaves_nothing() {
    let folder = recordings();
    folder.write("cut.cf32", [0; 8 * 20_000 + 5]);
    folder.write("nan.cf32", [255; 16]);
    let apply = "apply in.cf32 out.cf32 --sample-rate-hz 1000";
    folder.fails(
        "generate fading --doppler-hz 600 --sample-rate-hz 1000 -n 10 -o h.npy",
        2,
        "half the sample rate",
    );
    folder.fails(&format!("{apply} --model lte-epa --doppler-hz 600"), 2, "half the sample rate");
    folder.fails(&format!("{apply} --delays-ns 0,-5"), 2, "-5");
    folder.fails(&format!("{apply} --delays-ns="), 2, "delays");
    folder.fails(&format!("{apply} --model lte-epa --delay-spread-ns 30"), 2, "delay spread");
    folder.fails("apply cut.cf32 out.cf32 --sample-rate-hz 1e6 --model lte-epa", 1, "sample");
    folder.fails("apply nan.cf32 out.cf32 --sample-rate-hz 1e6 --model lte-epa", 1, "nan.cf32");
    folder.fails("apply in.cf32 in.cf32 --sample-rate-hz 1e6 --model lte-epa", 2, "input");
}

//! Reads the files that `make_data.py` wrote with other programs.

use std::path::{Path, PathBuf};

use fadekit_core_math::Complex64;
use fadekit_io::{Array, ArrayFile, Axis, Layout, Result};

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data").join(name)
}

fn read(name: &str, variable: Option<&str>, layout: &Layout) -> Result<Array> {
    let file = ArrayFile::open(&data(name))?;
    file.read(file.variable(variable)?, layout)
}

fn expected(samples: &[u32], rx: &[u32], imaginary: f64) -> Vec<Complex64> {
    let matrix = |k: u32| (0..2).flat_map(move |t| rx.iter().map(move |r| f64::from(100 * k + 10 * r + t)));
    samples.iter().copied().flat_map(matrix).map(|x| Complex64::new(x, imaginary * x)).collect()
}

const FILES: [(&str, Option<&str>, &str, f64); 9] = [
    ("c16.npy", None, "sample,rx,tx", -0.5),
    ("c8_fortran.npy", None, "sample,rx,tx", -0.5),
    ("c16_big_endian.npy", None, "sample,rx,tx", -0.5),
    ("real_f4.npy", None, "sample,rx,tx", 0.0),
    ("real_i2.npy", None, "sample,rx,tx", 0.0),
    ("plain.mat", None, "sample,rx,tx,freq", -0.5),
    ("compressed_single.mat", None, "Sample, RX, tx", -0.5),
    ("nested.mat", Some("run.inner.H"), "sample,rx,tx", -0.5),
    ("nested.mat", Some("cells"), "rx,tx,sample", -0.5),
];

#[test]
fn every_format_gives_the_same_values_and_selections() {
    for (name, variable, axes, imaginary) in FILES {
        let layout = Layout::parse(axes).unwrap();
        let whole = read(name, variable, &layout).unwrap();
        assert_eq!(whole.values(), expected(&[0, 1, 2, 3, 4], &[0, 1, 2], imaginary), "{name}");
        let layout = layout.select("sample=3:,0").unwrap().select("rx=1:3").unwrap();
        let part = read(name, variable, &layout).unwrap();
        assert_eq!(
            (part.length(Axis::Sample), part.values()),
            (3, &expected(&[3, 4, 0], &[1, 2], imaginary)[..]),
            "{name}"
        );
    }
}

#[test]
fn wrong_requests_name_the_cause() {
    let layout = |axes| Layout::parse(axes).unwrap();
    let message = |result: Result<Array>| result.unwrap_err().to_string();
    assert!(message(read("c16.npy", None, &layout("rx,tx"))).contains("5×3×2"));
    assert!(
        message(read("c16.npy", None, &layout("time,rx,tx").select("rx=0:4").unwrap()))
            .contains("length is 3")
    );
    assert!(message(read("nested.mat", None, &layout("rx"))).contains("run.inner.H (5×3×2), cells (3×2×5)"));
    assert!(Layout::parse("rx,rx").is_err() && Layout::parse("rx,antenna").is_err());
    for selection in ["freq=0:2", "rx=2:1", "rx=0:3,2:4", "rx", "rx=-1"] {
        assert!(layout("rx,tx").select(selection).is_err(), "{selection}");
    }
}

#[test]
fn axes_are_guessed_only_where_evident() {
    let guess = |shape: &[usize]| Layout::guess_matrices(shape).map(|layout| layout.to_string());
    assert_eq!(guess(&[100, 4, 2]).unwrap(), "sample,rx,tx");
    assert_eq!(guess(&[4, 2, 30, 50]).unwrap(), "rx,tx,sample,sample");
    assert_eq!(
        [guess(&[4, 4, 4]), guess(&[4, 100, 4]), guess(&[500, 4]), guess(&[9])],
        [None, None, None, None]
    );
}

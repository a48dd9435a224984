//! Reads the files that `make_data.py` wrote with other programs.

use fadekit_core_math::Complex64;
use fadekit_io::{Array, ArrayFile, Axis, Layout, Result};

use crate::data;

fn read(name: &str, variable: Option<&str>, layout: &Layout) -> Result<Array> {
    let file = ArrayFile::open(&data(name))?;
    Array::read(&[file.variable(variable)?], layout)
}

fn expected(samples: &[u32], rx: &[u32], imaginary: f64) -> Vec<Complex64> {
    let matrix =
        |k: u32| (0..2).flat_map(move |t| rx.iter().map(move |r| f64::from(100 * k + 10 * r + t)));
    samples.iter().copied().flat_map(matrix).map(|x| Complex64::new(x, imaginary * x)).collect()
}

/// The file, the variable, its axes, and its imaginary parts over its real ones.
const FILES: [(&str, Option<&str>, &str, f64); 25] = [
    ("c16.npy", None, "sample,rx,tx", -0.5),
    ("c8_fortran.npy", None, "sample,rx,tx", -0.5),
    ("c16_big_endian.npy", None, "sample,rx,tx", -0.5),
    ("real_f4.npy", None, "sample,rx,tx", 0.0),
    ("real_i2.npy", None, "sample,rx,tx", 0.0),
    ("plain.mat", None, "sample,rx,tx,freq", -0.5),
    ("compressed_single.mat", None, "Sample, RX, tx", -0.5),
    ("nested.mat", Some("run.inner.H"), "sample,rx,tx", -0.5),
    ("nested.mat", Some("cells"), "rx,tx,sample", -0.5),
    ("big_endian.mat", None, "sample,rx,tx", -0.5),
    ("parts_f2.npy", None, "sample,rx,tx,part", -0.5),
    ("stored.npz", None, "sample,rx,tx", -0.5),
    ("apart.npz", None, "sample,rx,tx", -0.5),
    ("apart.npz", Some("H_re"), "sample,rx,tx", 0.0),
    ("v73.mat", Some("run.inner.H"), "sample,rx,tx", -0.5),
    ("v73.mat", Some("single"), "sample,rx,tx,freq", -0.5),
    ("v73.mat", Some("cells"), "rx,tx,sample", -0.5),
    ("v73.mat", Some("records.H"), "rx,tx,sample", -0.5),
    ("plain.h5", Some("/run/H"), "sample,rx,tx", -0.5),
    ("plain.h5", Some("chunked"), "sample,rx,tx", -0.5),
    ("octave.h5", Some("run.H"), "sample,rx,tx", -0.5),
    ("octave.h5", Some("cells"), "rx,tx,sample", -0.5),
    ("plain.h5", Some("lzf"), "sample,rx,tx", -0.5),
    ("plain.h5", Some("wide"), "sample,rx,tx", -0.5),
    ("plain.h5", Some("apart"), "sample,rx,tx", -0.5),
];

#[test]
fn every_format_gives_the_same_values_and_selections() {
    for (name, variable, axes, imaginary) in FILES.into_iter().filter(|(name, ..)| {
        cfg!(feature = "hdf5") || !["v73.mat", "plain.h5", "octave.h5"].contains(name)
    }) {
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
fn files_of_different_formats_join() {
    let files =
        ["numpy.csv", "real_f4.npy", "plain.mat"].map(|name| ArrayFile::open(&data(name)).unwrap());
    let [text, real, matlab] = files.each_ref().map(|file| file.variable(None).unwrap());
    let shaped = text.reshaped(&[None, Some(3), Some(2)]).unwrap();
    let both = real.with_imaginary(real).unwrap();
    let layout = Layout::parse("time,rx,tx").unwrap();
    let samples = [0, 1, 2, 3, 4];
    let joined = Array::read(&[&shaped, &both, matlab], &layout).unwrap();
    assert_eq!(
        joined.values(),
        [-0.5, 1.0, -0.5].map(|imaginary| expected(&samples, &[0, 1, 2], imaginary)).concat()
    );
    assert_eq!([Axis::Sample, Axis::Time].map(|axis| joined.length(axis)), [3, 5]);
    let other = text.reshaped(&[None, Some(1), Some(2)]).unwrap();
    assert!(
        Array::read(&[matlab, &other], &layout)
            .unwrap_err()
            .to_string()
            .contains("'rx' has the length 1")
    );
    assert!(
        text.reshaped(&[None, Some(4)]).is_err()
            && text.reshaped(&[None, None]).is_err()
            && real.with_imaginary(matlab).is_err()
    );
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
    assert!(
        message(read("nested.mat", None, &layout("rx")))
            .contains("run.inner.H (5×3×2), cells (3×2×5)")
    );
    let fortran = ArrayFile::open(&data("c8_fortran.npy")).unwrap();
    assert!(
        fortran.variables()[0].reshaped(&[None]).unwrap_err().to_string().contains("Fortran order")
    );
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
    assert_eq!([guess(&[1, 2, 16, 6, 4]), guess(&[3, 2, 16, 6, 4])], [None, None]);
    assert_eq!(
        [guess(&[4, 4, 4]), guess(&[4, 100, 4]), guess(&[500, 4]), guess(&[9])],
        [None, None, None, None]
    );
}

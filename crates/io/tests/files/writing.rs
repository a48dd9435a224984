//! What is written reads back.

use fadekit_core_math::{Complex64, Stream};
use fadekit_io::ArrayWriter;
use rand::RngExt;

use crate::read_plainly;

#[test]
fn every_format_gives_back_the_same_bits_in_any_shape() {
    let folder = tempfile::tempdir().unwrap();
    let mut stream = Stream::new(0, 0);
    let mut shapes =
        vec![vec![1, 1], vec![1500, 3, 2], vec![3, 2000, 2, 2], vec![1030, 1100], vec![2, 1, 5000]];
    shapes.extend((0..20).map(|_| {
        Vec::from_iter((0..stream.random_range(2..6)).map(|_| stream.random_range(1..8)))
    }));
    for (shape, complex) in shapes.iter().flat_map(|shape| [(shape, true), (shape, false)]) {
        let value = |_| {
            Complex64::new(stream.normal(), f64::from(complex) * stream.normal())
                * 10f64.powi(stream.random_range(-20..20))
        };
        let values = Vec::from_iter((0..shape.iter().product::<usize>()).map(value));
        for name in ["a.npy", "a.MAT", "a.csv"]
            .into_iter()
            .filter(|name| values.len() < 100_000 || *name == "a.MAT")
        {
            let path = folder.path().join(name);
            let start = if complex { ArrayWriter::complex } else { ArrayWriter::real };
            let mut writer = start(&path, "H", shape).unwrap();
            for run in values.chunks(777) {
                if complex {
                    writer.write_complex(run).unwrap();
                } else {
                    writer.write_real(&Vec::from_iter(run.iter().map(|z| z.re))).unwrap();
                }
            }
            writer.finish().unwrap().commit().unwrap();
            assert!(
                read_plainly(&path, None).unwrap() == (shape.clone(), values.clone()),
                "{name}, {shape:?}"
            );
        }
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn what_cannot_be_written_whole_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let start =
        |name: &str, shape: &[usize]| ArrayWriter::complex(&folder.path().join(name), "H", shape);
    assert!(start("a.mat", &[1 << 24, 4, 4]).unwrap_err().to_string().contains("2 GiB"));
    assert!(start("a.xlsx", &[1]).is_err() && start("a.npy", &[usize::MAX, 2]).is_err());
    assert!(
        start("a.mat", &[2]).unwrap().finish().is_err()
            && start("a.csv", &[1]).unwrap().write_complex(&[Complex64::I; 2]).is_err()
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_batch_comes_back_as_it_was_written_and_must_fit_its_axes() {
    use fadekit_io::{Array, ArrayFile, Axis, Layout};

    let folder = tempfile::tempdir().unwrap();
    let entry = |k, rx, tx| Complex64::new(k as f64, (10 * rx + tx) as f64);
    let batch = fadekit_core_math::MatrixBatch::from_fn(900, (2, 3), entry).unwrap();
    let path = folder.path().join("h.npy");
    assert!(
        ArrayWriter::complex(&path, "H", &[900, 3, 2]).unwrap().write_matrices(&batch).is_err()
    );
    let mut writer = ArrayWriter::complex(&path, "H", &[900, 2, 3]).unwrap();
    writer.write_matrices(&batch).unwrap();
    writer.finish().unwrap().commit().unwrap();
    let file = ArrayFile::open(&path).unwrap();
    let layout = Layout::new(&[Axis::Sample, Axis::Rx, Axis::Tx]).unwrap();
    let array = Array::read(&[file.variable(None).unwrap()], &layout).unwrap();
    assert_eq!(array.into_matrices().unwrap(), (batch, 0));
}

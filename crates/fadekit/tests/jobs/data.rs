//! Data in memory read like the same data in a file.

use fadekit::core_math::{Complex64, MatrixBatch};
use fadekit::io::ArrayWriter;
use fadekit::options::CapacityOptions;
use fadekit::{Data, ErrorKind, NoticeCode};

use crate::support::{Folder, json, matrices, quick_validation};

const COUNT: usize = 400;

/// The entries in the order (tx, sample, rx), which is neither ours nor NumPy's usual one.
fn shuffled(batch: &MatrixBatch) -> Vec<Complex64> {
    let mut values = Vec::new();
    for tx in 0..2 {
        for h in batch.iter() {
            values.extend(h.col(tx).iter());
        }
    }
    values
}

fn with_axes(axes: &str) -> CapacityOptions {
    let mut options = CapacityOptions::default();
    options.array.axes = Some(axes.into());
    options
}

#[test]
fn a_batch_values_and_a_file_give_one_validation() {
    let batch = matrices(COUNT as u64);
    let values = shuffled(&batch);
    let folder = Folder::new();
    let mut writer = ArrayWriter::complex(&folder.path("h.mat"), "H", &[2, COUNT, 3]).unwrap();
    writer.write_complex(&values).unwrap();
    writer.finish().unwrap().commit().unwrap();

    let figures = |data: Data, axes: Option<&str>| {
        let mut options = quick_validation();
        options.array.axes = axes.map(String::from);
        let mut result = json(fadekit::validate(data, &options).unwrap());
        result["source"].take();
        result
    };
    let expected = figures(batch.into(), None);
    assert_eq!((&expected["rx"], &expected["tx"]), (&3.into(), &2.into()));
    let axes = Some("tx,sample,rx");
    assert_eq!(figures(Data::Values { shape: vec![2, COUNT, 3], values }, axes), expected);
    assert_eq!(figures(folder.path("h.mat").into(), axes), expected);
}

#[test]
fn values_take_parts_shapes_and_selections() {
    let batch = matrices(COUNT as u64);
    let first_rows =
        MatrixBatch::from_fn(COUNT, (2, 2), |k, rx, tx| batch.entries()[6 * k + 3 * tx + rx]);
    let expected = fadekit::capacity(first_rows.unwrap(), &Default::default()).unwrap();

    let parts = shuffled(&batch).into_iter().flat_map(|z| [z.re, z.im]).map(Complex64::from);
    let mut options = with_axes("tx,sample,rx,part");
    options.array.shape = Some(vec![2, -1, 3, 2]);
    options.array.select = vec!["rx=0:2".into()];
    let data = Data::Values { shape: vec![12 * COUNT], values: parts.collect() };
    let found = fadekit::capacity(data, &options).unwrap();
    assert_eq!(json(&found.points), json(&expected.points));
    assert_eq!(found.notices, []);
}

#[test]
fn a_batch_keeps_its_axes_under_a_selection() {
    let batch = MatrixBatch::from_fn(4, (8, 64), |k, rx, tx| Complex64::cis((k * rx * tx) as f64));
    let mut options = CapacityOptions::default();
    options.array.select = vec!["rx=0:2".into()];
    let rates = fadekit::capacity(batch.unwrap(), &options).unwrap();
    assert_eq!((rates.realisations, rates.rx, rates.tx), (4, 2, 64));
}

#[test]
fn blemished_values_give_notices() {
    let mut values = shuffled(&matrices(COUNT as u64));
    values[7] = f64::NAN.into();
    let data = Data::Values { shape: vec![2, COUNT, 3], values };
    let rates = fadekit::capacity(data, &with_axes("tx,sample,rx")).unwrap();
    assert_eq!((rates.realisations, rates.dropped), (COUNT as u64 - 1, 1));
    assert_eq!(
        Vec::from_iter(rates.notices.iter().map(|notice| notice.code)),
        [NoticeCode::NotFinite]
    );
}

#[test]
fn values_that_belie_their_shape_are_refused() {
    for (shape, count, cause) in [
        (vec![4, 3, 2], 23, "23 values do not have the shape"),
        (vec![usize::MAX, 3, 2], 6, "6 values do not have the shape"),
        (vec![0, 3, 2], 0, "the array is empty"),
        (vec![3, 2], 6, "3 axes are named"),
    ] {
        let data = Data::Values { shape, values: vec![Complex64::I; count] };
        let error = fadekit::capacity(data, &with_axes("sample,rx,tx")).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        assert_eq!(error.kind(), ErrorKind::Data);
    }
    let none = || Data::Files(Vec::new());
    assert_eq!(
        fadekit::validate(none(), &Default::default()).unwrap_err().kind(),
        ErrorKind::Usage
    );
    assert_eq!(
        fadekit::fit_fading(none(), &Default::default()).unwrap_err().kind(),
        ErrorKind::Usage
    );
}

#[cfg(feature = "ndarray")]
#[test]
fn a_view_of_any_order_is_data() {
    let batch = matrices(COUNT as u64);
    let array = batch.to_ndarray();
    let view = array.view().permuted_axes([2, 0, 1]);
    let found = fadekit::capacity(view, &with_axes("tx,sample,rx")).unwrap();
    let expected = fadekit::capacity(batch, &Default::default()).unwrap();
    assert_eq!(json(&found.points), json(&expected.points));
}

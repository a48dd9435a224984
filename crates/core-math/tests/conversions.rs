//! Entry (sample, rx, tx) survives every conversion, however the source lies in memory.

#![cfg(all(feature = "nalgebra", feature = "ndarray"))]

use fadekit_core_math::convert::{from_nalgebra, from_ndarray, to_nalgebra, to_ndarray};
use fadekit_core_math::nalgebra::{DMatrix, Matrix2x3};
use fadekit_core_math::ndarray::{Array2, Array3, Axis, ShapeBuilder, Slice};
use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch};

/// An entry that tells its own place, and is not its own conjugate.
fn label(sample: usize, rx: usize, tx: usize) -> Complex64 {
    Complex64::new((100 * sample + 10 * rx + tx) as f64, (1 + rx) as f64)
}

#[test]
fn arrays_of_any_order_give_the_same_batch() {
    let expected = MatrixBatch::from_fn(4, (2, 3), label).unwrap();
    let by_rows = Array3::from_shape_fn((4, 2, 3), |(k, rx, tx)| label(k, rx, tx));
    let by_columns = Array3::from_shape_fn((4, 2, 3).f(), |(k, rx, tx)| label(k, rx, tx));
    let samples_last = Array3::from_shape_fn((2, 3, 4), |(rx, tx, k)| label(k, rx, tx));
    for array in [by_rows.view(), by_columns.view(), samples_last.view().permuted_axes([2, 0, 1])] {
        assert_eq!(MatrixBatch::from_ndarray(&array).unwrap(), expected);
    }
    assert_eq!(expected.to_ndarray(), by_rows);
    assert!(expected.to_ndarray().is_standard_layout());
}

#[test]
fn sliced_reversed_and_broadcast_arrays_are_read_by_index() {
    let array = Array3::from_shape_fn((5, 4, 3), |(k, rx, tx)| label(k, rx, tx));
    // ndarray's `s!` macro allows unsafe code, which this workspace forbids.
    let every = |step| Slice::new(0, None, step);
    let mut part = array.view();
    part.slice_axis_inplace(Axis(0), every(2));
    part.slice_axis_inplace(Axis(1), Slice::from(1..3));
    part.slice_axis_inplace(Axis(2), every(-1));
    assert_eq!(
        MatrixBatch::from_ndarray(&part),
        MatrixBatch::from_fn(3, (2, 3), |k, rx, tx| label(2 * k, rx + 1, 2 - tx))
    );
    assert_eq!(
        MatrixBatch::from_ndarray(&array.index_axis(Axis(0), 1).broadcast((6, 4, 3)).unwrap()),
        MatrixBatch::from_fn(6, (4, 3), |_, rx, tx| label(1, rx, tx))
    );
    assert_eq!(
        from_ndarray(&array.index_axis(Axis(0), 2).slice_axis(Axis(0), every(2)).t()).unwrap(),
        Mat::from_fn(3, 2, |row, column| label(2, 2 * column, row))
    );
}

#[test]
fn our_views_are_copied_by_index() {
    let matrix = Mat::from_fn(4, 3, |rx, tx| label(0, rx, tx));
    let view = matrix.subrows(1, 2).transpose();
    let entry = |row, column| label(0, column + 1, row);
    assert_eq!(to_ndarray(view), Array2::from_shape_fn((3, 2), |(row, column)| entry(row, column)));
    assert_eq!(to_nalgebra(view), DMatrix::from_fn(3, 2, entry));
}

#[test]
fn nalgebra_matrices_may_be_fixed_dynamic_or_strided() {
    let expected = MatrixBatch::from_fn(4, (2, 3), label).unwrap();
    let fixed = [0, 1, 2, 3].map(|k| Matrix2x3::from_fn(|rx, tx| label(k, rx, tx)));
    let dynamic = [0, 1, 2, 3].map(|k| DMatrix::from_fn(2, 3, |rx, tx| label(k, rx, tx)));
    assert_eq!(MatrixBatch::from_nalgebra(&fixed).unwrap(), expected);
    assert_eq!(MatrixBatch::from_nalgebra(&dynamic).unwrap(), expected);
    assert_eq!(expected.to_nalgebra(), dynamic);

    let large = DMatrix::from_fn(5, 4, |rx, tx| label(0, rx, tx));
    let odd_rows = large.view_with_steps((1, 1), (2, 3), (1, 0));
    let part = Mat::from_fn(2, 3, |rx, tx| label(0, 2 * rx + 1, tx + 1));
    assert_eq!(from_nalgebra(&odd_rows).unwrap(), part);
    assert_eq!(from_nalgebra(&odd_rows.transpose()).unwrap(), part.transpose().to_owned());
    assert_eq!(MatrixBatch::from_nalgebra(&[odd_rows]), MatrixBatch::single(part.as_ref()));
}

#[test]
fn bad_input_gets_the_errors_of_a_new_batch() {
    let cases = [
        (0, (2, 3), Complex64::ONE),
        (1, (0, 3), Complex64::ONE),
        (1, (2, 0), Complex64::ONE),
        (1, (4097, 1), Complex64::ONE),
        (1, (2, 3), Complex64::new(1.0, f64::NAN)),
        (1, (2, 3), Complex64::new(f64::INFINITY, 0.0)),
    ];
    for (count, (n_rx, n_tx), entry) in cases {
        let entries = vec![entry; count * n_rx * n_tx];
        let expected = MatrixBatch::new((n_rx, n_tx), entries).unwrap_err().to_string();
        let array = Array3::from_elem((count, n_rx, n_tx), entry);
        let matrices = vec![DMatrix::from_element(n_rx, n_tx, entry); count];
        assert_eq!(MatrixBatch::from_ndarray(&array).unwrap_err().to_string(), expected);
        assert_eq!(MatrixBatch::from_nalgebra(&matrices).unwrap_err().to_string(), expected);
        for (array, matrix) in array.outer_iter().zip(&matrices) {
            assert_eq!(from_ndarray(&array).unwrap_err().to_string(), expected);
            assert_eq!(from_nalgebra(matrix).unwrap_err().to_string(), expected);
        }
    }
}

#[test]
fn mixed_shapes_and_a_broadcast_beyond_memory_are_refused() {
    let mixed = [DMatrix::<Complex64>::zeros(2, 3), DMatrix::zeros(3, 2)];
    assert!(matches!(
        MatrixBatch::from_nalgebra(&mixed),
        Err(Error::Shape { found: (3, 2), expected: (2, 3), .. })
    ));
    let one = Array2::from_elem((2, 2), Complex64::ONE);
    let endless = one.broadcast((usize::MAX / 16, 2, 2)).unwrap();
    assert!(matches!(MatrixBatch::from_ndarray(&endless), Err(Error::OutOfMemory { .. })));
}

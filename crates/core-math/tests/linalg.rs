//! Decompositions against their defining identities, on random complex matrices.

use fadekit_core_math::linalg::{Eigenmodes, hermitian_sqrt, kronecker_product};
use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Stream};

fn white(rows: usize, columns: usize, stream: &mut Stream) -> Mat<Complex64> {
    Mat::from_fn(rows, columns, |_, _| stream.complex_normal())
}

#[test]
fn square_roots_square_back_at_any_rank_and_scale() {
    for case in 0..120 {
        let n = 1 + case % 12;
        let mut stream = Stream::new(1, case as u64);
        let rank = 1 + case / 12 % n;
        let factor = white(n, rank, &mut stream) * [1e-140, 1.0, 1e140][case % 3];
        let r = &factor * factor.adjoint();
        let root = hermitian_sqrt(r.as_ref()).unwrap();
        assert_eq!(root, root.adjoint().to_owned());
        assert!((&root * &root - &r).norm_max() < 1e-13 * r.norm_max(), "case {case}");
        let modes = Eigenmodes::new("R", r.as_ref()).unwrap();
        assert_eq!(
            modes.values().iter().filter(|&&value| value > 0.0).count(),
            rank,
            "case {case}"
        );
    }
}

#[test]
fn square_roots_refuse_what_is_no_correlation() {
    let root = |entries: [f64; 4]| {
        hermitian_sqrt(Mat::from_fn(2, 2, |i, k| Complex64::from(entries[2 * i + k])).as_ref())
    };
    assert!(
        matches!(root([1.0, 1.001, 1.001, 1.0]), Err(Error::Indefinite { eigenvalue, .. }) if (eigenvalue + 1e-3).abs() < 1e-12)
    );
    assert!(matches!(root([-1.0, 0.0, 0.0, -2.0]), Err(Error::Indefinite { .. })));
    assert!(matches!(
        root([1.0, 0.5, 0.4, 1.0]),
        Err(Error::NotHermitian { row: 1, column: 0, .. })
    ));
    assert!(matches!(root([1.0, f64::NAN, 0.0, 1.0]), Err(Error::Parameter { .. })));
    assert!(matches!(hermitian_sqrt(Mat::zeros(2, 3).as_ref()), Err(Error::Shape { .. })));
    assert_eq!(root([0.0; 4]), Ok(Mat::zeros(2, 2)));
}

#[test]
fn the_kronecker_product_acts_on_stacked_columns() {
    let mut stream = Stream::new(2, 0);
    let a = white(2, 3, &mut stream);
    let x = white(5, 3, &mut stream);
    let b = white(4, 5, &mut stream);
    let vec = |m: &Mat<Complex64>| {
        Mat::from_fn(m.nrows() * m.ncols(), 1, |i, _| m[(i % m.nrows(), i / m.nrows())])
    };
    let product = kronecker_product(a.as_ref(), b.as_ref()).unwrap();
    assert!((product * vec(&x) - vec(&(&b * &x * a.transpose()))).norm_max() < 1e-13);
}

#[test]
fn a_batch_s_correlations_follow_the_conventions() {
    let mut stream = Stream::new(3, 0);
    let (rx, tx) = (white(3, 1, &mut stream), white(2, 1, &mut stream));
    let batch = MatrixBatch::single((&rx * tx.transpose()).as_ref()).unwrap();
    let (r_rx, r_tx) = (&rx * rx.adjoint(), &tx * tx.adjoint());
    assert!((batch.correlation().unwrap() - r_tx.kron(&r_rx)).norm_max() < 1e-13);
    assert!((batch.rx_correlation().unwrap() - &r_rx * tx.squared_norm_l2()).norm_max() < 1e-13);
    assert!((batch.tx_correlation().unwrap() - &r_tx * rx.squared_norm_l2()).norm_max() < 1e-13);
}

#[test]
fn normalising_works_at_any_scale_but_zero() {
    for scale in [1e-200, 1.0, 1e200] {
        let mut batch =
            MatrixBatch::from_fn(4, (2, 1), |k, _, _| Complex64::new(0.0, scale * k as f64))
                .unwrap();
        batch.normalise().unwrap();
        approx::assert_relative_eq!(
            batch.entries()[2].im,
            3.5f64.sqrt().recip(),
            max_relative = 1e-14
        );
    }
    let mut zeros = MatrixBatch::from_fn(4, (2, 1), |_, _, _| Complex64::ZERO).unwrap();
    assert!(matches!(zeros.normalise(), Err(Error::AllZero { .. })));
}

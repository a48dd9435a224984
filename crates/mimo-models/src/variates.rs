//! The random numbers that several models draw.

use std::f64::consts::{PI, SQRT_2};

use fadekit_core_math::{Complex64, Mat, MatRef, Stream};
use rand::RngExt;

/// Uniform on [−π, π).
pub(crate) fn any_angle(stream: &mut Stream) -> f64 {
    stream.random_range(-PI..PI)
}

/// Of mean 1, by inverting its distribution.
pub(crate) fn exponential(stream: &mut Stream) -> f64 {
    -(-stream.random::<f64>()).ln_1p()
}

/// Of standard deviation 1, as the difference of two exponential numbers.
pub(crate) fn laplacian(stream: &mut Stream) -> f64 {
    (exponential(stream) - exponential(stream)) / SQRT_2
}

/// A matrix of independent complex Gaussian numbers of unit power.
pub(crate) fn gaussian(rows: usize, columns: usize, stream: &mut Stream) -> Mat<Complex64> {
    let mut entries = vec![Complex64::ZERO; rows * columns];
    stream.fill_complex_normal(&mut entries);
    MatRef::from_column_major_slice(&entries, rows, columns).to_owned()
}

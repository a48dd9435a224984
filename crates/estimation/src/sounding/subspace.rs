//! The span of a few columns, such as an array's responses to two polarisations.

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};

/// A column that adds less than this share of the matrix's norm would keep under nine digits.
const DEPENDENT: f64 = 1e-7;

/// The part of `a` that the orthonormal columns of `basis` do not span.
pub(super) fn outside(basis: &Mat<Complex64>, a: MatRef<'_, Complex64>) -> Mat<Complex64> {
    a - product(basis.as_ref(), product(basis.adjoint(), a).as_ref())
}

/// By Gram and Schmidt; a column that adds nothing becomes zero.
pub(super) fn orthonormal(a: Mat<Complex64>) -> Mat<Complex64> {
    let mut basis = Mat::zeros(a.nrows(), a.ncols());
    for k in 0..a.ncols() {
        let new = outside(&basis, a.subcols(k, 1));
        if new.norm_l2() > DEPENDENT * a.norm_l2() {
            basis.subcols_mut(k, 1).copy_from(&new / new.norm_l2());
        }
    }
    basis
}

//! Columns: their inner products, and the span of a few, such as an array's two polarisations.

use fadekit_core_math::faer::linalg::matmul::triangular::{BlockStructure, matmul};
use fadekit_core_math::faer::{Accum, Par};
use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};

/// A column that adds less than this share of the matrix's norm would keep under nine digits.
const DEPENDENT: f64 = 1e-7;
/// The columns from which a Gram matrix is halved.
const HALVED: usize = 32;

/// Adds the lower triangle of aᴴa to that of a `sum`.
pub(super) fn add_lower_gram(sum: &mut Mat<Complex64>, a: MatRef<'_, Complex64>) {
    let half = BlockStructure::TriangularLower;
    let whole = BlockStructure::Rectangular;
    matmul(sum.as_mut(), half, Accum::Add, a.adjoint(), whole, a, whole, Complex64::ONE, Par::Seq);
}

/// Makes a matrix Hermitian from its `lower` triangle.
pub(super) fn mirrored(mut lower: Mat<Complex64>) -> Mat<Complex64> {
    for k in 0..lower.ncols() {
        (0..k).for_each(|i| lower[(i, k)] = lower[(k, i)].conj());
    }
    lower
}

/// aᴴa. From some size on it pays to work out only half.
pub(super) fn gram(a: MatRef<'_, Complex64>) -> Mat<Complex64> {
    if a.ncols() < HALVED {
        return product(a.adjoint(), a);
    }
    let mut lower = Mat::zeros(a.ncols(), a.ncols());
    add_lower_gram(&mut lower, a);
    mirrored(lower)
}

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

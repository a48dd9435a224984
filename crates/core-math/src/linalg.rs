//! Complex linear algebra on `faer` matrices, with checked input.

use faer::linalg::matmul::matmul;
use faer::traits::Conjugate;
use faer::{Accum, Par, Side};
use rand::RngExt;

use crate::{Complex64, Error, Mat, MatRef, Result, Stream, check};

/// Asymmetry or negative eigenvalues up to this share of the matrix's size count as rounding.
const ROUNDING: f64 = 1e-9;

/// Eigenvalues closer than this share of the largest have no separate eigenvectors.
const DEGENERATE: f64 = 1e-11;

/// The decomposition R = U diag(λ) Uᴴ of a positive semidefinite matrix.
///
/// An eigenvector's phase, and the basis of a repeated eigenvalue, are arbitrary. They are fixed
/// here by a rule, so that different processors find the same U to rounding.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat, linalg::Eigenmodes};
///
/// let r = Mat::from_fn(2, 2, |i, k| Complex64::from(if i == k { 1.0 } else { 0.5 }));
/// let modes = Eigenmodes::new("R", r.as_ref())?;
/// assert!((modes.values()[0] - 1.5).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Eigenmodes {
    values: Vec<f64>,
    vectors: Mat<Complex64>,
}

impl Eigenmodes {
    /// Decomposes `matrix`; errors call it `name`.
    ///
    /// It may be singular. It is refused if it is not Hermitian, or has an eigenvalue below
    /// −10⁻⁹ of the largest. Eigenvalues within rounding of zero are set to zero.
    pub fn new(name: &'static str, matrix: MatRef<'_, Complex64>) -> Result<Self> {
        let (scaled, scale) = scaled_hermitian(name, matrix)?;
        let n = scaled.nrows();
        let diagonal = (0..n).all(|k| (k + 1..n).all(|i| scaled[(i, k)] == Complex64::ZERO));
        // The axes themselves are kept, so that uncorrelated antennas stay their own modes.
        if diagonal {
            let mut order: Vec<usize> = (0..n).collect();
            order.sort_by(|&a, &b| scaled[(b, b)].re.total_cmp(&scaled[(a, a)].re));
            let values = order.iter().map(|&k| scaled[(k, k)].re).collect();
            let vectors = Mat::from_fn(n, n, |i, k| Complex64::from(f64::from(i == order[k])));
            return Ok(Self { values: non_negative(name, values, scale)?, vectors });
        }
        let eigen = scaled.self_adjoint_eigen(Side::Lower).map_err(|_| EIGEN_FAILED)?;
        let values = non_negative(name, (0..n).rev().map(|k| eigen.S()[k].re).collect(), scale)?;
        let mut vectors = eigen.U().reverse_cols().to_owned();
        fix_basis(&values, &mut vectors);
        Ok(Self { values, vectors })
    }

    /// The eigenvalues λ, largest first.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The unitary matrix U; column k belongs to eigenvalue k.
    pub fn vectors(&self) -> MatRef<'_, Complex64> {
        self.vectors.as_ref()
    }

    /// ln det R; refused, as `name`, if R is singular.
    pub fn ln_det(&self, name: &'static str) -> Result<f64> {
        if self.values.contains(&0.0) {
            Err(Error::Singular { name })
        } else {
            Ok(self.values.iter().map(|value| value.ln()).sum())
        }
    }

    /// The matrix function U diag(f(λ)) Uᴴ.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Mat<Complex64> {
        let weights: Vec<f64> = self.values.iter().map(|&value| f(value)).collect();
        weighted_outer(self.vectors(), &weights)
    }
}

const EIGEN_FAILED: Error = Error::NoConvergence { name: "the eigenvalue decomposition" };

/// The eigenvalues of a positive semidefinite matrix, largest first: [`Eigenmodes`] without the vectors.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat, linalg::eigenvalues};
///
/// let ones = Mat::full(3, 3, Complex64::ONE);
/// assert_eq!(eigenvalues("R", ones.as_ref())?[1..], [0.0, 0.0]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn eigenvalues(name: &'static str, matrix: MatRef<'_, Complex64>) -> Result<Vec<f64>> {
    let (scaled, scale) = scaled_hermitian(name, matrix)?;
    let mut values = scaled.self_adjoint_eigenvalues(Side::Lower).map_err(|_| EIGEN_FAILED)?;
    values.reverse();
    non_negative(name, values, scale)
}

/// The Hermitian square root S of a positive semidefinite matrix: S = Sᴴ and S S = R.
///
/// Singular matrices are taken and indefinite ones refused, as by [`Eigenmodes::new`].
///
/// ```
/// use fadekit_core_math::{Complex64, Mat, linalg::hermitian_sqrt};
///
/// let root = hermitian_sqrt(Mat::full(4, 4, Complex64::ONE).as_ref())?;
/// assert!((root[(0, 3)] - 0.5).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn hermitian_sqrt(matrix: MatRef<'_, Complex64>) -> Result<Mat<Complex64>> {
    Ok(Eigenmodes::new("the matrix", matrix)?.map(f64::sqrt))
}

/// The singular values of a finite matrix, largest first.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat, linalg::singular_values};
///
/// let values = singular_values(Mat::full(2, 8, Complex64::I).as_ref())?;
/// assert!((values[0] - 4.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn singular_values(matrix: MatRef<'_, Complex64>) -> Result<Vec<f64>> {
    check::antennas(matrix.nrows(), matrix.ncols())?;
    check::matrix("the matrix", matrix, matrix.shape())?;
    let (scaled, scale) = unit_scaled(matrix);
    let failed = Error::NoConvergence { name: "the singular value decomposition" };
    let values = scaled.singular_values().map_err(|_| failed)?;
    values.into_iter().map(|value| check::finite("a singular value", value * scale)).collect()
}

/// The Kronecker product A ⊗ B, whose block (i, k) is A_ik B.
///
/// With vec stacking columns, vec(B X Aᵀ) = (A ⊗ B) vec X. The result may have up to
/// 4096² entries.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat, linalg::kronecker_product};
///
/// let (a, b) = (Mat::full(1, 2, Complex64::I), Mat::identity(3, 3));
/// assert_eq!(kronecker_product(a.as_ref(), b.as_ref())?[(1, 4)], Complex64::I);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn kronecker_product(
    a: MatRef<'_, Complex64>,
    b: MatRef<'_, Complex64>,
) -> Result<Mat<Complex64>> {
    let entries =
        [a.nrows(), a.ncols(), b.nrows(), b.ncols()].into_iter().fold(1, usize::saturating_mul);
    check::at_most(
        "the number of entries of a Kronecker product",
        entries,
        check::MAX_CORRELATION_ORDER.pow(2),
    )?;
    check::matrix("the left factor", a, a.shape())?;
    check::matrix("the right factor", b, b.shape())?;
    Ok(a.kron(b))
}

/// The real part of the trace: the total power of a correlation matrix.
///
/// ```
/// use fadekit_core_math::{Mat, linalg::trace};
///
/// assert_eq!(trace(Mat::identity(3, 3).as_ref()), 3.0);
/// ```
pub fn trace(matrix: MatRef<'_, Complex64>) -> f64 {
    matrix.diagonal().column_vector().iter().map(|z| z.re).sum()
}

/// A correlation matrix scaled so that its diagonal has the mean 1; errors call it `name`.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat, linalg::unit_correlation};
///
/// let r = Mat::full(2, 2, Complex64::from(8.0));
/// assert_eq!(unit_correlation("R", r.as_ref())?[(0, 1)].re, 1.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn unit_correlation(
    name: &'static str,
    matrix: MatRef<'_, Complex64>,
) -> Result<Mat<Complex64>> {
    let order = matrix.nrows().max(1);
    check::matrix(name, matrix, (order, order))?;
    let mean = check::finite("the trace of a correlation matrix", trace(matrix))? / order as f64;
    if mean <= 0.0 {
        // Without a positive trace it is either indefinite or zero.
        eigenvalues(name, matrix)?;
        return Err(Error::AllZero { name });
    }
    Ok(Mat::from_fn(order, order, |i, k| matrix[(i, k)] / mean))
}

/// A B on one thread, whatever faer's global setting: the bits must not depend on threads.
///
/// # Panics
///
/// If the shapes do not fit, as faer's own product does.
#[doc(hidden)]
pub fn product<A, B>(a: MatRef<'_, A>, b: MatRef<'_, B>) -> Mat<Complex64>
where
    A: Conjugate<Canonical = Complex64>,
    B: Conjugate<Canonical = Complex64>,
{
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    matmul(out.as_mut(), Accum::Replace, a, b, Complex64::ONE, Par::Seq);
    out
}

/// aᴴb, of vectors of one length. One running sum would wait for each addition, so long vectors get several.
#[doc(hidden)]
#[inline]
pub fn inner_product(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    const SUMS: usize = 4;
    let (a_runs, a_rest) = a.as_chunks::<SUMS>();
    let (b_runs, b_rest) = b.as_chunks::<SUMS>();
    // Of Re a and of Im a, each times b.
    let mut real = [Complex64::ZERO; SUMS];
    let mut imaginary = [Complex64::ZERO; SUMS];
    for (a, b) in a_runs.iter().zip(b_runs) {
        for k in 0..SUMS {
            real[k] += a[k].re * b[k];
            imaginary[k] += a[k].im * b[k];
        }
    }
    let rest: Complex64 = a_rest.iter().zip(b_rest).map(|(a, b)| a.conj() * b).sum();
    rest + real.iter().sum::<Complex64>() - Complex64::I * imaginary.iter().sum::<Complex64>()
}

/// The scalar product of two vectors in space.
#[doc(hidden)]
pub fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// U diag(weights) Uᴴ.
pub(crate) fn weighted_outer(u: MatRef<'_, Complex64>, weights: &[f64]) -> Mat<Complex64> {
    let weighted = Mat::from_fn(u.nrows(), u.ncols(), |i, k| u[(i, k)] * weights[k]);
    let mut out = product(weighted.as_ref(), u.adjoint());
    make_hermitian(&mut out);
    out
}

/// Mirrors the lower triangle, so that rounding leaves no asymmetry.
pub(crate) fn make_hermitian(matrix: &mut Mat<Complex64>) {
    for k in 0..matrix.ncols() {
        matrix[(k, k)].im = 0.0;
        for i in 0..k {
            matrix[(i, k)] = matrix[(k, i)].conj();
        }
    }
}

/// The matrix divided by its largest entry, and that entry: squares can then neither overflow nor vanish.
fn unit_scaled(matrix: MatRef<'_, Complex64>) -> (Mat<Complex64>, f64) {
    let scale = matrix.norm_max().max(f64::MIN_POSITIVE);
    (Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, k| matrix[(i, k)] / scale), scale)
}

/// [`unit_scaled`] for a matrix that must be square, and Hermitian to rounding.
fn scaled_hermitian(
    name: &'static str,
    matrix: MatRef<'_, Complex64>,
) -> Result<(Mat<Complex64>, f64)> {
    let n = matrix.nrows().max(1);
    check::at_most("the order of a correlation matrix", n, check::MAX_CORRELATION_ORDER)?;
    check::matrix(name, matrix, (n, n))?;
    let (mut scaled, scale) = unit_scaled(matrix);
    for column in 0..n {
        for row in column..n {
            if (scaled[(row, column)] - scaled[(column, row)].conj()).l1_norm() > ROUNDING {
                return Err(Error::NotHermitian { name, row, column });
            }
        }
    }
    make_hermitian(&mut scaled);
    Ok((scaled, scale))
}

/// Refuses a negative eigenvalue, clears those that are rounding, and undoes the scaling.
fn non_negative(name: &'static str, descending: Vec<f64>, scale: f64) -> Result<Vec<f64>> {
    let (largest, smallest) = (descending[0], descending[descending.len() - 1]);
    if smallest < -ROUNDING * largest.abs() {
        return Err(Error::Indefinite { name, eigenvalue: smallest * scale });
    }
    check::finite("the largest eigenvalue", largest * scale)?;
    // A square root would lift noise of 1e-16 to 1e-8, and raise the rank of every draw.
    let floor = 4.0 * f64::EPSILON * (descending.len() as f64).sqrt() * largest;
    Ok(descending
        .into_iter()
        .map(|value| if value > floor { value * scale } else { 0.0 })
        .collect())
}

/// Replaces the basis of each eigenspace by the orthonormalised projections of fixed real vectors.
///
/// The vectors are pseudo-random, so no structured matrix has an eigenvector orthogonal to them.
fn fix_basis(values: &[f64], vectors: &mut Mat<Complex64>) {
    let n = values.len();
    let mut first = 0;
    for group in values.chunk_by(|a, b| a - b <= DEGENERATE * values[0]) {
        let size = group.len();
        let mut stream = Stream::new(0, 0);
        let probes = Mat::from_fn(n, size, |_, _| Complex64::from(stream.random::<f64>() - 0.25));
        let space = vectors.subcols(first, size);
        let qr = product(space.adjoint(), probes.as_ref()).qr();
        let (q, r) = (qr.compute_Q(), qr.R());
        // QR is unique once the diagonal of R is positive.
        let rotation = Mat::from_fn(size, size, |i, k| q[(i, k)] * Complex64::cis(r[(k, k)].arg()));
        let fixed = product(space, rotation.as_ref());
        vectors.subcols_mut(first, size).copy_from(fixed);
        first += size;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_basis_does_not_depend_on_the_solver_s_choice() {
        let mut stream = Stream::new(1, 0);
        let mut unitary = |n| Mat::from_fn(n, n, |_, _| stream.complex_normal()).qr().compute_Q();
        let mut first = unitary(4);
        let mixing = unitary(3);
        let mut second = first.clone();
        second.subcols_mut(1, 3).copy_from(first.subcols(1, 3) * &mixing);
        second.col_mut(0).iter_mut().for_each(|z| *z *= Complex64::cis(2.0));
        for basis in [&mut first, &mut second] {
            fix_basis(&[5.0, 1.0, 1.0, 1.0], basis);
        }
        assert!((first - second).norm_max() < 1e-13);
    }
}

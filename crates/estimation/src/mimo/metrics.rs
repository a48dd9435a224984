//! Figures of correlation matrices.

use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check, linalg};

/// Ivrlač and Nossek's Diversity Measure Ψ = (tr R / ‖R‖_F)² of a correlation matrix.
///
/// It runs from 1 to the order of R, and equals L for L equal eigenvalues. The whole eigenvalue
/// profile is [`linalg::eigenvalues`].
///
/// ```
/// let diversity = fadekit_estimation::mimo::diversity_measure(fadekit_core_math::Mat::identity(4, 4).as_ref())?;
/// assert_eq!(diversity, 4.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn diversity_measure(correlation: MatRef<'_, Complex64>) -> Result<f64> {
    Ok(linalg::trace(unit_norm(correlation, correlation.nrows())?.as_ref()).powi(2))
}

/// Herdin and Bonek's Correlation Matrix Distance 1 − tr(A B) / (‖A‖_F ‖B‖_F).
///
/// It is 0 for correlation matrices that are equal up to a factor, and 1 for orthogonal ones. Below
/// 0.2 a channel has changed little; from 0.4 it has changed much.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat};
///
/// let white = Mat::identity(4, 4);
/// let beam = Mat::full(4, 4, Complex64::ONE);
/// assert_eq!(fadekit_estimation::mimo::correlation_matrix_distance(white.as_ref(), beam.as_ref())?, 0.5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn correlation_matrix_distance(
    a: MatRef<'_, Complex64>,
    b: MatRef<'_, Complex64>,
) -> Result<f64> {
    // Half the squared distance between the unit matrices is the same, and does not cancel near 0.
    Ok((unit_norm(a, a.nrows())? - unit_norm(b, a.nrows())?).squared_norm_l2() / 2.0)
}

fn unit_norm(matrix: MatRef<'_, Complex64>, order: usize) -> Result<Mat<Complex64>> {
    const NAME: &str = "the correlation matrix";
    check::matrix(NAME, matrix, (order, order))?;
    match check::finite("the norm of the correlation matrix", matrix.norm_l2())? {
        norm if norm.is_normal() => Ok(matrix / norm),
        _ => Err(Error::AllZero { name: NAME }),
    }
}

/// R_rx and R_tx as the partial traces of R_H.
pub(super) fn link_ends(
    full: MatRef<'_, Complex64>,
    (n_rx, n_tx): (usize, usize),
) -> (Mat<Complex64>, Mat<Complex64>) {
    let rx = Mat::from_fn(n_rx, n_rx, |i, k| {
        (0..n_tx).map(|t| full[(t * n_rx + i, t * n_rx + k)]).sum()
    });
    let tx = Mat::from_fn(n_tx, n_tx, |i, k| {
        (0..n_rx).map(|r| full[(i * n_rx + r, k * n_rx + r)]).sum()
    });
    (rx, tx)
}

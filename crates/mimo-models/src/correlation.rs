//! Correlation matrices of one link end.

use fadekit_core_math::{Complex64, Mat, Result, check};

/// Loyka's exponential correlation matrix of order `n`: R_ik = c^(i−k) for i ≥ k, and Hermitian.
///
/// `neighbour` = c is E[h_{i+1} h_i*], real or complex, with |c| ≤ 1. For a real c, R_ik = c^|i−k|.
///
/// ```
/// let r = fadekit_mimo_models::exponential_correlation(3, 0.5)?;
/// assert_eq!(r[(0, 2)].re, 0.25);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn exponential_correlation(
    n: usize,
    neighbour: impl Into<Complex64>,
) -> Result<Mat<Complex64>> {
    let c: Complex64 = neighbour.into();
    check::at_least("antennas", n, 1)?;
    check::at_most("the number of antennas", n, check::MAX_ANTENNAS)?;
    // A unit phasor may be an ulp too long.
    let valid = c.norm() <= 1.0 + 2.0 * f64::EPSILON;
    let expected = "at most 1, or the correlation matrix is indefinite";
    check::that("the modulus of the correlation coefficient", c.norm(), valid, expected)?;
    let powers: Vec<Complex64> = (0..n as u32).map(|k| c.powu(k)).collect();
    Ok(Mat::from_fn(n, n, |i, k| if i >= k { powers[i - k] } else { powers[k - i].conj() }))
}

//! Steering vectors of a uniform linear array.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Mat, Result, check};

/// The responses a_m = exp(j2π m d sin φ) of a linear array, one column for each azimuth φ in
/// radians from broadside; d is the spacing in wavelengths.
///
/// ```
/// let a = fadekit_mimo_models::linear_array_steering(4, 0.5, &[30f64.to_radians()])?;
/// assert!((a[(1, 0)].im - 1.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn linear_array_steering(
    elements: usize,
    spacing_wavelengths: f64,
    azimuths: &[f64],
) -> Result<Mat<Complex64>> {
    check::antennas(elements, 1)?;
    check::positive("the element spacing", spacing_wavelengths)?;
    check::each("an azimuth", azimuths, check::finite)?;
    let phase = |m: usize, k: usize| TAU * m as f64 * spacing_wavelengths * azimuths[k].sin();
    Ok(Mat::from_fn(elements, azimuths.len(), |m, k| Complex64::cis(phase(m, k))))
}

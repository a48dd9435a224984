//! Bello's system functions of one realisation.

use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};
use rustfft::FftPlanner;

/// Far below where a transform could overflow.
const MAX_VALUE: f64 = 1e250;

/// A channel's response in the four domains, as discrete Fourier transforms of each other.
///
/// Rows are times or Doppler shifts, and columns delays or frequencies. Shifts and frequencies ascend,
/// with zero at index ⌊n/2⌋, in steps of the sampling rate over n.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat};
///
/// let one_path = Mat::from_fn(4, 8, |time, delay| Complex64::I.powu(time as u32) * f64::from(delay == 3));
/// let functions = fadekit_propagation::small_scale::SystemFunctions::new(one_path.as_ref())?;
/// assert!((functions.delay_doppler_spread[(3, 3)] - 1.0).norm() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SystemFunctions {
    /// h(t, τ).
    pub impulse_response: Mat<Complex64>,
    /// H(t, f) = Σ_τ h exp(−j2πfτ).
    pub transfer_function: Mat<Complex64>,
    /// S(ν, τ), the mean over t of h exp(−j2πνt): a path on the grid shows its gain.
    pub delay_doppler_spread: Mat<Complex64>,
    /// B(ν, f), likewise from H.
    pub doppler_spread: Mat<Complex64>,
}

/// The centred transform of each column, times `scale`.
fn transform(matrix: MatRef<'_, Complex64>, scale: f64) -> Mat<Complex64> {
    let mut out = matrix * scale;
    let fft = FftPlanner::new().plan_fft_forward(matrix.nrows());
    for k in 0..out.ncols() {
        fft.process(out.col_as_slice_mut(k));
        out.col_as_slice_mut(k).rotate_right(matrix.nrows() / 2);
    }
    out
}

impl SystemFunctions {
    /// From a finite `impulse_response`, sampled evenly in time (rows) and delay (columns).
    pub fn new(impulse_response: MatRef<'_, Complex64>) -> Result<Self> {
        let (times, delays) = impulse_response.shape();
        check::matrix("the impulse response", impulse_response, (times.max(1), delays.max(1)))?;
        check::within(
            "the largest value of the impulse response",
            impulse_response.norm_max(),
            0.0,
            MAX_VALUE,
        )?;
        let transfer_function = transform(impulse_response.transpose(), 1.0).transpose().to_owned();
        Ok(Self {
            impulse_response: impulse_response.to_owned(),
            delay_doppler_spread: transform(impulse_response, (times as f64).recip()),
            doppler_spread: transform(transfer_function.as_ref(), (times as f64).recip()),
            transfer_function,
        })
    }
}

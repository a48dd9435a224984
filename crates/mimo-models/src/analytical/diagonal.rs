//! The diagonally correlated channel.

use fadekit_core_math::{GaussianForm, Mat, Result, check};

use super::VirtualChannel;

/// Özcelik and Oestges' diagonally correlated n × n channel, H = √n A diag(g) Aᵀ, with A the
/// [virtual beams](VirtualChannel::basis).
///
/// Each of n orthogonal departure directions feeds one arrival direction. The antennas of either
/// end are uncorrelated, yet the ergodic mutual information exceeds that of the i.i.d. model.
///
/// ```
/// use fadekit_core_math::{RandomMatrix, Stream};
///
/// let h = fadekit_mimo_models::DiagonallyCorrelated::new(2)?.draw(&mut Stream::new(0, 0));
/// assert!((h[(0, 0)] - h[(1, 1)]).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DiagonallyCorrelated {
    form: GaussianForm,
}

impl DiagonallyCorrelated {
    /// The model with `n` antennas at each end, 1 to 4096.
    pub fn new(n: usize) -> Result<Self> {
        check::antennas(n, n)?;
        let beams = VirtualChannel::basis(n)?;
        let coupling = Mat::from_fn(n, n, |i, k| if i == k { n as f64 } else { 0.0 });
        Ok(Self {
            form: GaussianForm::eigenmodes(beams.as_ref(), coupling.as_ref(), beams.as_ref())?,
        })
    }
}

gaussian_model!(DiagonallyCorrelated);

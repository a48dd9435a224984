//! The i.i.d. Rayleigh model.

use fadekit_core_math::{GaussianForm, Mat, Result, check};

/// Independent Rayleigh entries of unit power: R_H = I.
///
/// It is the maximum-entropy model when nothing but the power is known.
///
/// ```
/// use fadekit_core_math::{RandomMatrix, Stream};
///
/// let h = fadekit_mimo_models::Iid::new(4, 2)?.draw(&mut Stream::new(0, 0));
/// assert_eq!(h.shape(), (4, 2));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Iid {
    form: GaussianForm,
}

impl Iid {
    /// The model for 1 to 4096 antennas at each end.
    pub fn new(n_rx: usize, n_tx: usize) -> Result<Self> {
        check::antennas(n_rx, n_tx)?;
        Ok(Self { form: GaussianForm::independent(Mat::full(n_rx, n_tx, 1.0).as_ref())? })
    }
}

gaussian_model!(Iid);

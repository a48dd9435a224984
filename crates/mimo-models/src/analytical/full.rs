//! The full-correlation model.

use fadekit_core_math::{Complex64, GaussianForm, Mat, MatRef, Result};

/// vec H = R_H^½ vec G: any zero-mean Gaussian channel, at the price of (n_rx n_tx)² parameters.
///
/// ```
/// use fadekit_core_math::GaussianMatrix;
/// use fadekit_mimo_models::{FullCorrelation, exponential_correlation};
///
/// let model = FullCorrelation::new(3, 2, exponential_correlation(6, 0.5)?.as_ref())?;
/// assert!((model.correlation()?[(0, 1)] - 0.5).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FullCorrelation {
    form: GaussianForm,
}

impl FullCorrelation {
    /// The model with R_H ∝ `correlation`, scaled to unit mean power an entry.
    ///
    /// The matrix is positive semidefinite, of order n_rx·n_tx ≤ 4096.
    pub fn new(n_rx: usize, n_tx: usize, correlation: MatRef<'_, Complex64>) -> Result<Self> {
        let correlation = fadekit_core_math::linalg::unit_correlation(
            "the full correlation matrix",
            correlation,
        )?;
        Ok(Self { form: GaussianForm::full((n_rx, n_tx), correlation.as_ref())? })
    }
}

gaussian_model!(FullCorrelation);

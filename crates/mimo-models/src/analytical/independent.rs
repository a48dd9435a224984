//! Independent entries, each with its own mean and variance.

use fadekit_core_math::{Complex64, GaussianForm, Mat, MatRef, Result};

/// Independent entries h_ik ~ CN(μ_ik, σ²_ik): Debbah and Müller's maximum-entropy model when each
/// entry's mean and variance are known.
///
/// Unlike the other analytical models it keeps the scale it is given.
///
/// ```
/// use fadekit_core_math::{Complex64, GaussianMatrix, Mat};
///
/// let mean = Mat::full(2, 2, Complex64::I);
/// let variance = Mat::full(2, 2, 0.25);
/// let model = fadekit_mimo_models::Independent::new(mean.as_ref(), variance.as_ref())?;
/// assert_eq!(model.correlation()?[(0, 0)].re, 1.25);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Independent {
    form: GaussianForm,
}

impl Independent {
    /// The model with these n_rx × n_tx means and variances ≥ 0.
    pub fn new(mean: MatRef<'_, Complex64>, variance: MatRef<'_, f64>) -> Result<Self> {
        Ok(Self { form: GaussianForm::independent(variance)?.with_mean(mean)? })
    }
}

gaussian_model!(Independent);

//! The matrix-variate complex Gaussian law.

use std::f64::consts::PI;

use crate::linalg::{Eigenmodes, product};
use crate::{
    Complex64, GaussianForm, GaussianMatrix, Mat, MatRef, RandomMatrix, Result, Stream, check,
};

/// X = M + Σ^½ G Θ^(T/2), so that vec X has the covariance Θ ⊗ Σ.
///
/// f(X) = etr(−Σ⁻¹ (X − M) Θ⁻ᵀ (X − M)ᴴ) / (π^(mn) |Σ|ⁿ |Θ|ᵐ) for m × n matrices. Texts that stack
/// rows write Θ where this has Θᵀ.
///
/// ```
/// use fadekit_core_math::{Mat, MatrixGaussian};
///
/// let (zero, one) = (Mat::zeros(1, 1), Mat::identity(1, 1));
/// let law = MatrixGaussian::new(zero.as_ref(), one.as_ref(), one.as_ref())?;
/// assert_eq!(law.ln_pdf(zero.as_ref())?, -std::f64::consts::PI.ln());
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MatrixGaussian {
    pub(super) rows: Eigenmodes,
    columns: Eigenmodes,
    form: GaussianForm,
}

pub(super) const ROWS: &str = "the covariance between rows";
const COLUMNS: &str = "the covariance between columns";

impl MatrixGaussian {
    /// The law with `mean` M and the positive semidefinite covariances Σ between `rows` and Θ between `columns`.
    pub fn new(
        mean: MatRef<'_, Complex64>,
        rows: MatRef<'_, Complex64>,
        columns: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        let (rows, columns) = (Eigenmodes::new(ROWS, rows)?, Eigenmodes::new(COLUMNS, columns)?);
        let form = GaussianForm::separable(&rows, &columns)?.with_mean(mean)?;
        Ok(Self { rows, columns, form })
    }

    /// The logarithm of the density at `x`; refused if a covariance is singular.
    pub fn ln_pdf(&self, x: MatRef<'_, Complex64>) -> Result<f64> {
        let (m, n) = self.shape();
        check::matrix("the argument of the density", x, (m, n))?;
        let ln_volume = (m * n) as f64 * PI.ln()
            + n as f64 * self.rows.ln_det(ROWS)?
            + m as f64 * self.columns.ln_det(COLUMNS)?;
        let whiten = |modes: &Eigenmodes| modes.map(|value| value.sqrt().recip());
        let white_rows = product(whiten(&self.rows).as_ref(), (x - self.mean()).as_ref());
        let white = product(white_rows.as_ref(), whiten(&self.columns).transpose());
        check::representable("the log-density", -white.squared_norm_l2() - ln_volume)
    }
}

impl RandomMatrix for MatrixGaussian {
    fn shape(&self) -> (usize, usize) {
        self.form.shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        self.form.draw(stream)
    }

    fn gaussian_form(&self) -> Option<&GaussianForm> {
        Some(&self.form)
    }
}

impl GaussianMatrix for MatrixGaussian {
    fn mean(&self) -> Mat<Complex64> {
        self.form.mean()
    }

    fn correlation(&self) -> Result<Mat<Complex64>> {
        self.form.correlation()
    }
}

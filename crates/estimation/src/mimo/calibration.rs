//! The coupling matrix of an array, and its removal.

use fadekit_core_math::faer::linalg::solvers::{DenseSolveCore, SolveLstsq};
use fadekit_core_math::linalg::{product, singular_values};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, MatrixBatch, Result, check};

/// The matrix C in r′ = C r: an array's mutual coupling and the gains of its branches, for all directions alike.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat};
/// use fadekit_mimo_models::{ArrayResponse, IdealArray};
///
/// let ideal = IdealArray::linear(2, 0.5)?.steering(&[-1.0, 0.0, 0.5, 1.0])?;
/// let truth = Mat::from_fn(2, 2, |i, k| if i == k { Complex64::ONE } else { Complex64::new(0.1, 0.2) });
/// let coupling = fadekit_estimation::mimo::MutualCoupling::estimate(ideal.as_ref(), (&truth * &ideal).as_ref())?;
/// assert!((coupling.matrix() - truth).norm_max() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MutualCoupling {
    matrix: Mat<Complex64>,
    inverse: Mat<Complex64>,
    residual: f64,
}

/// A matrix with a smaller ratio of singular values would cost half the digits of a double.
const LEAST_SINGULAR_RATIO: f64 = 1e-8;

fn check_rank(name: &'static str, matrix: MatRef<'_, Complex64>) -> Result<()> {
    let values = singular_values(matrix)?;
    let largest = values.iter().copied().fold(0.0, f64::max);
    if values.iter().all(|&value| value > LEAST_SINGULAR_RATIO * largest) {
        Ok(())
    } else {
        Err(Error::Singular { name })
    }
}

impl MutualCoupling {
    /// The least-squares C from the `ideal` and the `measured` responses, with a column for each
    /// calibration source. The sources have one gain and phase, and are at least as many as the elements.
    pub fn estimate(ideal: MatRef<'_, Complex64>, measured: MatRef<'_, Complex64>) -> Result<Self> {
        check::antennas(ideal.nrows(), 1)?;
        check::at_least("calibration directions", ideal.ncols(), ideal.nrows())?;
        check::matrix("the ideal responses", ideal, ideal.shape())?;
        check::matrix("the matrix of measured responses", measured, ideal.shape())?;
        check_rank("the matrix of ideal responses, whose directions are too alike,", ideal)?;
        let matrix =
            ideal.transpose().qr().solve_lstsq(measured.transpose()).transpose().to_owned();
        check_rank("the coupling matrix", matrix.as_ref())?;
        let residual = (product(matrix.as_ref(), ideal) - measured).norm_l2() / measured.norm_l2();
        Ok(Self { inverse: matrix.partial_piv_lu().inverse(), matrix, residual })
    }

    /// C.
    pub fn matrix(&self) -> MatRef<'_, Complex64> {
        self.matrix.as_ref()
    }

    /// The relative RMS of what C does not explain: noise, and errors that depend on the direction.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// C⁻¹H for each matrix that this array received. That colours their noise.
    pub fn remove_at_rx(&self, channels: &MatrixBatch) -> Result<MatrixBatch> {
        self.remove(channels, channels.shape().0, |h| product(self.inverse.as_ref(), h))
    }

    /// H C⁻ᵀ for each matrix that this array sent.
    pub fn remove_at_tx(&self, channels: &MatrixBatch) -> Result<MatrixBatch> {
        self.remove(channels, channels.shape().1, |h| product(h, self.inverse.transpose()))
    }

    fn remove(
        &self,
        channels: &MatrixBatch,
        antennas: usize,
        correct: impl Fn(MatRef<'_, Complex64>) -> Mat<Complex64>,
    ) -> Result<MatrixBatch> {
        check::shape("the coupling matrix", self.matrix(), (antennas, antennas))?;
        let mut entries = Vec::with_capacity(channels.entries().len());
        for h in channels.iter() {
            for column in correct(h).col_iter() {
                entries.extend(column.iter());
            }
        }
        MatrixBatch::new(channels.shape(), entries)
    }
}

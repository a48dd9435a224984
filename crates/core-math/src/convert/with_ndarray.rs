//! To and from `ndarray`.

use ndarray::{Array2, Array3, ArrayRef2, ArrayRef3};

use super::checked_matrix;
use crate::{Complex64, Mat, MatRef, MatrixBatch, Result};

/// Copies an array or view with the axes (rx, tx), of any strides; refused if empty or not finite.
///
/// ```
/// use fadekit_core_math::{Complex64, convert, ndarray::array};
///
/// let row = array![[Complex64::ONE, Complex64::I]];
/// let column = convert::from_ndarray(&row.t())?;
/// assert_eq!(column[(1, 0)], Complex64::I);
/// assert_eq!(convert::to_ndarray(column.transpose()), row);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn from_ndarray(array: &ArrayRef2<Complex64>) -> Result<Mat<Complex64>> {
    checked_matrix(array.dim(), |rx, tx| array[[rx, tx]])
}

/// Copies `matrix` to an array in row-major order. [`from_ndarray`] has an example.
pub fn to_ndarray(matrix: MatRef<'_, Complex64>) -> Array2<Complex64> {
    Array2::from_shape_fn(matrix.shape(), |(rx, tx)| matrix[(rx, tx)])
}

impl MatrixBatch {
    /// Copies an array or view with the axes (sample, rx, tx), of any strides. It is checked as by
    /// [`new`](Self::new), and not normalised. Needs the feature `ndarray`.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch, ndarray::Array3};
    ///
    /// // MATLAB's habit is (rx, tx, sample).
    /// let measured = Array3::from_elem((4, 2, 100), Complex64::I);
    /// let batch = MatrixBatch::from_ndarray(&measured.permuted_axes([2, 0, 1]))?;
    /// assert_eq!(batch.shape(), (4, 2));
    /// assert_eq!(batch.to_ndarray().dim(), (100, 4, 2));
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn from_ndarray(array: &ArrayRef3<Complex64>) -> Result<Self> {
        let (count, n_rx, n_tx) = array.dim();
        Self::from_fn(count, (n_rx, n_tx), |sample, rx, tx| array[[sample, rx, tx]])
    }

    /// Copies the matrices to an array with the axes (sample, rx, tx), in row-major order.
    /// [`from_ndarray`](Self::from_ndarray) has an example.
    pub fn to_ndarray(&self) -> Array3<Complex64> {
        let (n_rx, n_tx) = self.shape();
        Array3::from_shape_fn((self.count(), n_rx, n_tx), |(sample, rx, tx)| {
            self.entries()[(sample * n_tx + tx) * n_rx + rx]
        })
    }
}

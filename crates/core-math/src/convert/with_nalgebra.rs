//! To and from `nalgebra`.

use nalgebra::{DMatrix, Dim, Matrix, RawStorage};

use super::checked_matrix;
use crate::{Complex64, Error, Mat, MatRef, MatrixBatch, Result};

/// Copies a matrix or view, of fixed or dynamic size; refused if empty or not finite.
///
/// ```
/// use fadekit_core_math::{Complex64, convert, nalgebra::Matrix1x2};
///
/// let row = Matrix1x2::new(Complex64::ONE, Complex64::I);
/// let h = convert::from_nalgebra(&row)?;
/// assert_eq!(h[(0, 1)], Complex64::I);
/// assert_eq!(convert::to_nalgebra(h.as_ref()), row);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn from_nalgebra<R: Dim, C: Dim, S: RawStorage<Complex64, R, C>>(
    matrix: &Matrix<Complex64, R, C, S>,
) -> Result<Mat<Complex64>> {
    checked_matrix(matrix.shape(), |rx, tx| matrix[(rx, tx)])
}

/// Copies `matrix` to one of dynamic size. [`from_nalgebra`] has an example.
pub fn to_nalgebra(matrix: MatRef<'_, Complex64>) -> DMatrix<Complex64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |rx, tx| matrix[(rx, tx)])
}

impl MatrixBatch {
    /// Copies n_rx × n_tx matrices or views, all of one shape. They are checked as by
    /// [`new`](Self::new), and not normalised. Needs the feature `nalgebra`.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch, nalgebra::DMatrix};
    ///
    /// let measured = vec![DMatrix::from_element(4, 2, Complex64::I); 100];
    /// let batch = MatrixBatch::from_nalgebra(&measured)?;
    /// assert_eq!(batch.shape(), (4, 2));
    /// assert_eq!(batch.to_nalgebra(), measured);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn from_nalgebra<R: Dim, C: Dim, S: RawStorage<Complex64, R, C>>(
        matrices: &[Matrix<Complex64, R, C, S>],
    ) -> Result<Self> {
        let Some(first) = matrices.first() else {
            return Err(Error::TooFew { name: "matrices", found: 0, needed: 1 });
        };
        let expected = first.shape();
        if let Some(found) = matrices.iter().map(Matrix::shape).find(|&shape| shape != expected) {
            return Err(Error::Shape { name: "a matrix of the ensemble", found, expected });
        }
        Self::from_fn(matrices.len(), expected, |sample, rx, tx| matrices[sample][(rx, tx)])
    }

    /// Copies the matrices, in order. [`from_nalgebra`](Self::from_nalgebra) has an example.
    pub fn to_nalgebra(&self) -> Vec<DMatrix<Complex64>> {
        self.iter().map(to_nalgebra).collect()
    }
}

//! Copies between our matrices and those of `ndarray` and `nalgebra`, with the features of those
//! names.
//!
//! Single matrices are converted here, and ensembles by methods of
//! [`MatrixBatch`](crate::MatrixBatch). Entry (rx, tx) stays entry (rx, tx), however the source
//! lies in memory. What comes in is checked as by [`MatrixBatch::new`](crate::MatrixBatch::new):
//! 1 to 4096 rows and columns, and finite entries.

#[cfg(feature = "nalgebra")]
mod with_nalgebra;
#[cfg(feature = "ndarray")]
mod with_ndarray;

#[cfg(feature = "nalgebra")]
pub use with_nalgebra::{from_nalgebra, to_nalgebra};
#[cfg(feature = "ndarray")]
pub use with_ndarray::{from_ndarray, to_ndarray};

use crate::{Complex64, Mat, Result, check};

/// The matrix of the entries `entry(rx, tx)`, if a batch could hold it.
fn checked_matrix(
    (n_rx, n_tx): (usize, usize),
    entry: impl FnMut(usize, usize) -> Complex64,
) -> Result<Mat<Complex64>> {
    check::antennas(n_rx, n_tx)?;
    let matrix = Mat::from_fn(n_rx, n_tx, entry);
    check::matrix("a channel matrix", matrix.as_ref(), (n_rx, n_tx))?;
    Ok(matrix)
}

//! An array in memory.

use std::path::PathBuf;

use fadekit_core_math::{Complex64, MatrixBatch};

use super::Axis;
use crate::Result;
use crate::error::{at, mismatch};

/// Values read from a file, in the order of [`Axis`] whatever the file's own: vec H for each delay,
/// tone, time and sample. The [crate's front page](crate) has an example.
#[derive(Clone, Debug)]
pub struct Array {
    pub(super) path: PathBuf,
    pub(super) lengths: [usize; 6],
    pub(super) complex: bool,
    pub(super) values: Vec<Complex64>,
}

impl Array {
    /// The length of `axis`; 1 if the file has none.
    pub fn length(&self, axis: Axis) -> usize {
        self.lengths[axis as usize]
    }

    /// Whether the file has imaginary parts.
    pub fn is_complex(&self) -> bool {
        self.complex
    }

    /// The values, NaN included.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// The values, without a copy.
    pub fn into_values(self) -> Vec<Complex64> {
        self.values
    }

    /// The rx × tx matrices over all other axes, and how many were dropped for holding NaN or an infinity.
    pub fn into_matrices(self) -> Result<(MatrixBatch, usize)> {
        let shape = (self.length(Axis::Rx), self.length(Axis::Tx));
        let (size, mut values) = (shape.0 * shape.1, self.values);
        let (count, mut kept) = (values.len() / size, 0);
        for matrix in (0..count).map(|k| k * size..(k + 1) * size) {
            if values[matrix.clone()].iter().all(|z| z.is_finite()) {
                values.copy_within(matrix, kept * size);
                kept += 1;
            }
        }
        values.truncate(kept * size);
        at(&self.path, || {
            if kept == 0 {
                let (n_rx, n_tx) = shape;
                return mismatch(format!(
                    "all {count} matrices of {n_rx}×{n_tx} hold NaN or infinite values; are the axes right?"
                ));
            }
            Ok((MatrixBatch::new(shape, values)?, count - kept))
        })
    }
}

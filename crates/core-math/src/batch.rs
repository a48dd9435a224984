//! Many matrices of one shape.

use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Par};

use crate::kernels::{BackEnd, MAX_LANE_ENTRIES};
use crate::linalg::make_hermitian;
use crate::log_det::LogDets;
use crate::{Complex64, Error, Mat, MatRef, Result, check, parallel};

/// An ensemble of finite n_rx × n_tx matrices, stored as vec H₀, vec H₁, … (columns stacked).
///
/// ```
/// use fadekit_core_math::{Complex64, MatrixBatch};
///
/// let entry = |k, rx, tx| Complex64::new(k as f64, (rx + tx) as f64);
/// let mut batch = MatrixBatch::from_fn(10, (2, 3), entry)?;
/// batch.normalise()?;
/// assert!((batch.mean_power() - 1.0).abs() < 1e-14);
/// assert_eq!(batch.correlation()?.shape(), (6, 6));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MatrixBatch {
    shape: (usize, usize),
    entries: Vec<Complex64>,
}

impl MatrixBatch {
    /// Takes one or more matrices of `shape` = (n_rx, n_tx), each with its columns stacked.
    pub fn new(shape: (usize, usize), entries: Vec<Complex64>) -> Result<Self> {
        check::antennas(shape.0, shape.1)?;
        let size = shape.0 * shape.1;
        let length = entries.len();
        check::at_least("matrices", length / size, 1)?;
        check::that(
            "the number of entries",
            length as f64,
            length.is_multiple_of(size),
            "a multiple of n_rx·n_tx",
        )?;
        check::entries("a channel matrix", &entries)?;
        Ok(Self { shape, entries })
    }

    /// `count` matrices whose entries are `entry(matrix, rx, tx)`.
    pub fn from_fn(
        count: usize,
        shape: (usize, usize),
        mut entry: impl FnMut(usize, usize, usize) -> Complex64,
    ) -> Result<Self> {
        let (n_rx, n_tx) = shape;
        check::antennas(n_rx, n_tx)?;
        let mut entries = check::allocate(count, n_rx * n_tx, Complex64::ZERO)?;
        for (k, matrix) in entries.chunks_exact_mut(n_rx * n_tx).enumerate() {
            for (tx, column) in matrix.chunks_exact_mut(n_rx).enumerate() {
                column.iter_mut().enumerate().for_each(|(rx, z)| *z = entry(k, rx, tx));
            }
        }
        Self::new(shape, entries)
    }

    /// A batch that holds `matrix` alone.
    pub fn single(matrix: MatRef<'_, Complex64>) -> Result<Self> {
        Self::from_fn(1, matrix.shape(), |_, rx, tx| matrix[(rx, tx)])
    }

    /// (n_rx, n_tx).
    pub fn shape(&self) -> (usize, usize) {
        self.shape
    }

    /// The number of matrices, at least 1.
    pub fn count(&self) -> usize {
        self.entries.len() / self.size()
    }

    /// Matrix `index`, counted from 0.
    pub fn get(&self, index: usize) -> Option<MatRef<'_, Complex64>> {
        self.entries.chunks_exact(self.size()).nth(index).map(|matrix| self.view(matrix))
    }

    /// The matrices in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = MatRef<'_, Complex64>> {
        self.entries.chunks_exact(self.size()).map(|matrix| self.view(matrix))
    }

    /// All entries: H_k(rx, tx) is at (k·n_tx + tx)·n_rx + rx.
    pub fn entries(&self) -> &[Complex64] {
        &self.entries
    }

    /// The mean of |h|² over all entries.
    pub fn mean_power(&self) -> f64 {
        self.rms().powi(2)
    }

    /// The root of [`mean_power`](Self::mean_power), which stays in range where its square would not.
    pub fn rms(&self) -> f64 {
        self.vectors().norm_l2() / (self.entries.len() as f64).sqrt()
    }

    /// Multiplies every entry by a finite `factor`; refuses if an entry would overflow.
    pub fn scale(&mut self, factor: f64) -> Result<()> {
        check::finite("the largest scaled entry", self.vectors().norm_max() * factor)?;
        self.entries.iter_mut().for_each(|z| *z *= factor);
        Ok(())
    }

    /// Scales the whole ensemble by one factor to unit mean power, E‖H‖² = n_rx n_tx, and returns it.
    pub fn normalise(&mut self) -> Result<f64> {
        let rms = self.rms();
        if rms == 0.0 {
            return Err(Error::AllZero { name: "the ensemble" });
        }
        let factor = check::positive("the normalising factor", rms.recip())?;
        self.scale(factor)?;
        Ok(factor)
    }

    /// The sample mean of H.
    pub fn mean(&self) -> Mat<Complex64> {
        let weight = (self.count() as f64).recip();
        let mut mean = vec![Complex64::ZERO; self.size()];
        for matrix in self.entries.chunks_exact(self.size()) {
            mean.iter_mut().zip(matrix).for_each(|(sum, z)| *sum += z * weight);
        }
        self.view(&mean).to_owned()
    }

    /// The sample correlation R_H, the mean of vec H vec Hᴴ; the mean of H is not removed.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        check::correlation_order(self.shape.0, self.shape.1)?;
        self.mean_outer(self.size(), [self.vectors()])
    }

    /// The receive correlation R_rx, the mean of H Hᴴ.
    pub fn rx_correlation(&self) -> Result<Mat<Complex64>> {
        let n_rx = self.shape.0;
        let columns =
            MatRef::from_column_major_slice(&self.entries, n_rx, self.entries.len() / n_rx);
        self.mean_outer(n_rx, [columns])
    }

    /// The transmit correlation R_tx, the mean of Hᵀ H*.
    pub fn tx_correlation(&self) -> Result<Mat<Complex64>> {
        self.mean_outer(self.shape.1, self.iter().map(MatRef::transpose))
    }

    /// ln det(I + g HHᴴ) of each matrix, for a `gain` g ≥ 0, on the vector kernels.
    pub fn log_dets(&self, gain: f64) -> Result<Vec<f64>> {
        let job = LogDets {
            back_end: BackEnd::active(),
            shape: self.shape,
            gains: &[check::non_negative("the gain", gain)?],
        };
        let size = self.size();
        let per_task = parallel::matrices_per_task(size, size <= MAX_LANE_ENTRIES);
        let mut values = vec![0.0; self.count()];
        let done = parallel::map_chunks(&mut values, per_task, |task, out| {
            let first = task * per_task;
            job.of_matrices(&self.entries[first * size..][..out.len() * size], out)
        });
        done.into_iter().collect::<Result<()>>()?;
        Ok(values)
    }

    /// Σ X Xᴴ over `factors`, divided by the number of matrices.
    fn mean_outer<'a>(
        &self,
        order: usize,
        factors: impl IntoIterator<Item = MatRef<'a, Complex64>>,
    ) -> Result<Mat<Complex64>> {
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        let weight = Complex64::from((self.count() as f64).recip());
        let mut sum = Mat::zeros(order, order);
        for x in factors {
            matmul(sum.as_mut(), lower, Accum::Add, x, full, x.adjoint(), full, weight, Par::Seq);
        }
        make_hermitian(&mut sum);
        check::matrix("the sample correlation", sum.as_ref(), (order, order))?;
        Ok(sum)
    }

    fn size(&self) -> usize {
        self.shape.0 * self.shape.1
    }

    fn view<'a>(&self, matrix: &'a [Complex64]) -> MatRef<'a, Complex64> {
        MatRef::from_column_major_slice(matrix, self.shape.0, self.shape.1)
    }

    /// The matrix whose column k is vec H_k.
    pub(crate) fn vectors(&self) -> MatRef<'_, Complex64> {
        MatRef::from_column_major_slice(&self.entries, self.size(), self.count())
    }
}

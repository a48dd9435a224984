//! A zero-mean Gaussian model as independent modes.
//!
//! Every model here is diagonal in some unitary basis. There, its likelihood, its diversity and its
//! distance from a measurement are sums over the modes, and need no matrix of order n_rx·n_tx.

use std::f64::consts::PI;

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::linalg::{self, Eigenmodes};
use fadekit_core_math::{Complex64, Mat, MatRef, MatrixBatch, Result, parallel};
use fadekit_mimo_models::VirtualChannel;
use rustfft::FftPlanner;

use super::parts::{for_runs, size_of, task_length};

/// Modes are in the order of vec H.
#[derive(Clone, Debug)]
pub(super) enum Basis {
    /// The entries of H themselves.
    Antennas,
    /// The entries of U_rxᴴ H U_tx*.
    Ends { rx: Mat<Complex64>, tx: Mat<Complex64> },
    /// The same, for the virtual channel's Fourier matrices.
    Beams { rx: Mat<Complex64>, tx: Mat<Complex64> },
    /// The entries of Uᴴ vec H.
    Joint(Mat<Complex64>),
}

impl Basis {
    pub fn of_ends(rx: MatRef<'_, Complex64>, tx: MatRef<'_, Complex64>) -> Self {
        Self::Ends { rx: rx.to_owned(), tx: tx.to_owned() }
    }

    pub fn beams((n_rx, n_tx): (usize, usize)) -> Result<Self> {
        Ok(Self::Beams { rx: VirtualChannel::basis(n_rx)?, tx: VirtualChannel::basis(n_tx)? })
    }

    /// The one that leads from the modes back to the entries.
    fn inverse(&self) -> Self {
        match self {
            Self::Antennas => Self::Antennas,
            Self::Ends { rx, tx } | Self::Beams { rx, tx } => {
                Self::Ends { rx: rx.adjoint().to_owned(), tx: tx.adjoint().to_owned() }
            }
            Self::Joint(vectors) => Self::Joint(vectors.adjoint().to_owned()),
        }
    }

    /// The modes of the whole matrices with these `entries`.
    fn project(&self, entries: &[Complex64]) -> Vec<Complex64> {
        match self {
            Self::Antennas => entries.to_vec(),
            Self::Joint(vectors) => project_columns(vectors, entries),
            Self::Ends { rx, tx } => project_rows(tx, rx.nrows(), &project_columns(rx, entries)),
            Self::Beams { rx, tx } => {
                // The receiver's transform is a fast one, and the transmitter's makes it unitary.
                let n_rx = rx.nrows();
                let mut modes = project_rows(&(tx / (n_rx as f64).sqrt()), n_rx, entries);
                FftPlanner::new().plan_fft_forward(n_rx).process(&mut modes);
                modes
            }
        }
    }

    /// The mean power of each mode of a `batch`.
    pub fn powers_of(&self, batch: &MatrixBatch) -> Vec<f64> {
        let size = size_of(batch);
        let energies = |run: &[Complex64]| {
            let mut energies = vec![0.0; size];
            for matrix in self.project(run).chunks_exact(size) {
                for (energy, mode) in energies.iter_mut().zip(matrix) {
                    *energy += mode.norm_sqr();
                }
            }
            energies
        };
        let mut powers = vec![0.0; size];
        for_runs(batch.entries(), size, energies, |energies| {
            for (power, energy) in powers.iter_mut().zip(energies) {
                *power += energy / batch.count() as f64;
            }
        });
        powers
    }

    /// The same from the batch's `correlation` R_H: the diagonal of Uᴴ R_H U.
    pub fn powers_in(&self, correlation: MatRef<'_, Complex64>) -> Result<Vec<f64>> {
        let order = correlation.nrows();
        let vectors = match self {
            Self::Antennas => return Ok((0..order).map(|k| correlation[(k, k)].re).collect()),
            Self::Ends { rx, tx } | Self::Beams { rx, tx } => {
                &linalg::kronecker_product(tx.as_ref(), rx.as_ref())?
            }
            Self::Joint(vectors) => vectors,
        };
        let projected = correlation * vectors;
        Ok((0..order).map(|k| (vectors.col(k).adjoint() * projected.col(k)).re.max(0.0)).collect())
    }

    /// The `batch` with each mode multiplied by its amplitude gain.
    pub fn filter(&self, batch: &MatrixBatch, gains: &[f64]) -> Result<MatrixBatch> {
        let inverse = self.inverse();
        let mut entries = batch.entries().to_vec();
        parallel::map_chunks(&mut entries, task_length(gains.len()), |_, run| {
            let mut modes = self.project(run);
            for (mode, gain) in modes.iter_mut().zip(gains.iter().cycle()) {
                *mode *= gain;
            }
            run.copy_from_slice(&inverse.project(&modes));
        });
        MatrixBatch::new(batch.shape(), entries)
    }
}

/// Uᴴx for each run x of the `entries` that is as long as the `vectors` U are.
fn project_columns(vectors: &Mat<Complex64>, entries: &[Complex64]) -> Vec<Complex64> {
    let length = vectors.nrows();
    let columns = entries.len() / length;
    let mut projected = vec![Complex64::ZERO; entries.len()];
    let from = MatRef::from_column_major_slice(entries, length, columns);
    let to = MatMut::from_column_major_slice_mut(&mut projected, length, columns);
    matmul(to, Accum::Replace, vectors.adjoint(), from, Complex64::ONE, Par::Seq);
    projected
}

/// HU* for each matrix H of the `entries`, which has so many `rows`, and the `vectors` U.
fn project_rows(vectors: &Mat<Complex64>, rows: usize, entries: &[Complex64]) -> Vec<Complex64> {
    let columns = vectors.nrows();
    let mut projected = vec![Complex64::ZERO; entries.len()];
    for (from, to) in entries.chunks(rows * columns).zip(projected.chunks_mut(rows * columns)) {
        let from = MatRef::from_column_major_slice(from, rows, columns);
        let to = MatMut::from_column_major_slice_mut(to, rows, columns);
        matmul(to, Accum::Replace, from, vectors.conjugate(), Complex64::ONE, Par::Seq);
    }
    projected
}

/// Independent Gaussian modes.
#[derive(Clone, Debug)]
pub(super) struct Modes {
    pub basis: Basis,
    pub powers: Vec<f64>,
}

impl Modes {
    pub fn of_correlation(correlation: MatRef<'_, Complex64>) -> Result<Self> {
        let modes = Eigenmodes::new("the full correlation matrix", correlation)?;
        Ok(Self {
            basis: Basis::Joint(modes.vectors().to_owned()),
            powers: modes.values().to_vec(),
        })
    }

    /// The Frobenius norm of their correlation matrix.
    pub fn norm(&self) -> f64 {
        self.powers.iter().map(|power| power * power).sum::<f64>().sqrt()
    }

    /// −Σ (ln πλ + |z|²/λ) over the modes z of each matrix. All powers λ must be positive.
    pub fn ln_densities(&self, batch: &MatrixBatch) -> Vec<f64> {
        let size = size_of(batch);
        let ln_scale: f64 = self.powers.iter().map(|power| (PI * power).ln()).sum();
        let of_matrix = |modes: &[Complex64]| {
            let exponent: f64 =
                modes.iter().zip(&self.powers).map(|(z, power)| z.norm_sqr() / power).sum();
            -ln_scale - exponent
        };
        let of_run =
            |run: &[Complex64]| Vec::from_iter(self.basis.project(run).chunks(size).map(of_matrix));
        let mut values = Vec::with_capacity(batch.count());
        for_runs(batch.entries(), size, of_run, |more| values.extend(more));
        values
    }
}

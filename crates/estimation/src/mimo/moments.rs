//! Second moments of matrices, without the full correlation matrix where that is large.

use fadekit_core_math::faer::linalg::matmul::triangular::{BlockStructure, matmul};
use fadekit_core_math::faer::{Accum, Par};
use fadekit_core_math::{Complex64, Mat, MatRef, MatrixBatch, Result, linalg, parallel};

use super::metrics::link_ends;
use super::parts::{for_runs, size_of};

/// Up to this n_rx·n_tx, R_H is the cheapest way to every other moment.
pub(super) const SMALL_ORDER: usize = 256;

/// Finding the eigenvalues of a larger matrix would take longer than all else.
pub(super) const LARGE_ORDER: usize = 1024;

/// A Gram matrix is made in strips of so many columns, from the diagonal down.
const STRIP: usize = 128;

/// The checks on an ensemble compare so many stretches of it.
pub(super) const QUARTERS: usize = 4;

/// The correlations of the two ends over one quarter of a batch.
#[derive(Clone, Debug)]
pub(super) struct Quarter {
    pub rx: Mat<Complex64>,
    pub tx: Mat<Complex64>,
    /// Of the batch's matrices.
    pub share: f64,
}

impl Quarter {
    /// Of a `batch` of four matrices or more.
    pub fn all(batch: &MatrixBatch) -> Vec<Self> {
        let size = size_of(batch);
        parallel::map(QUARTERS, |index| {
            let first = index * batch.count() / QUARTERS;
            let count = (index + 1) * batch.count() / QUARTERS - first;
            let (rx, tx) =
                end_correlations(&batch.entries()[first * size..][..count * size], batch.shape());
            Self { rx, tx, share: count as f64 / batch.count() as f64 }
        })
    }

    pub fn power(&self) -> f64 {
        linalg::trace(self.rx.as_ref())
    }
}

/// R_rx and R_tx of the matrices with these `entries`.
pub(super) fn end_correlations(
    entries: &[Complex64],
    (n_rx, n_tx): (usize, usize),
) -> (Mat<Complex64>, Mat<Complex64>) {
    let size = n_rx * n_tx;
    let count = entries.len() / size;
    if size <= SMALL_ORDER {
        let mut full = Mat::zeros(size, size);
        add_outer(&mut full, MatRef::from_column_major_slice(entries, size, count));
        return link_ends(hermitian_mean(&full, count).as_ref(), (n_rx, n_tx));
    }
    let of_run = |run: &[Complex64]| {
        let mut rx = Mat::zeros(n_rx, n_rx);
        add_outer(&mut rx, MatRef::from_column_major_slice(run, n_rx, run.len() / n_rx));
        let mut tx = Mat::zeros(n_tx, n_tx);
        for matrix in run.chunks_exact(size) {
            add_outer(&mut tx, MatRef::from_row_major_slice(matrix, n_tx, n_rx));
        }
        (rx, tx)
    };
    let mut rx = Mat::zeros(n_rx, n_rx);
    let mut tx = Mat::zeros(n_tx, n_tx);
    for_runs(entries, size, of_run, |(more_rx, more_tx)| {
        rx += more_rx;
        tx += more_tx;
    });
    (hermitian_mean(&rx, count), hermitian_mean(&tx, count))
}

/// Adds XXᴴ to the lower triangle of the `sum`.
fn add_outer(sum: &mut Mat<Complex64>, x: MatRef<'_, Complex64>) {
    use BlockStructure::{Rectangular, TriangularLower};
    let one = Complex64::ONE;
    matmul(
        sum,
        TriangularLower,
        Accum::Add,
        x,
        Rectangular,
        x.adjoint(),
        Rectangular,
        one,
        Par::Seq,
    );
}

/// From the lower triangle of a `sum` of so many terms.
fn hermitian_mean(sum: &Mat<Complex64>, terms: usize) -> Mat<Complex64> {
    let entry = |i: usize, k: usize| match i.cmp(&k) {
        std::cmp::Ordering::Greater => sum[(i, k)],
        std::cmp::Ordering::Equal => sum[(i, i)].re.into(),
        std::cmp::Ordering::Less => sum[(k, i)].conj(),
    };
    Mat::from_fn(sum.nrows(), sum.ncols(), |i, k| entry(i, k) / terms.max(1) as f64)
}

/// The Frobenius norm and the eigenvalues of a sample correlation R_H.
pub(super) struct Profile {
    pub norm: f64,
    /// Largest first; none if there are too many to find.
    pub eigenvalues: Vec<f64>,
}

impl Profile {
    const NAME: &str = "the full correlation matrix";

    pub fn of_correlation(correlation: MatRef<'_, Complex64>) -> Result<Self> {
        let eigenvalues = linalg::eigenvalues(Self::NAME, correlation)?;
        Ok(Self { norm: correlation.norm_l2(), eigenvalues })
    }

    /// With the vectors vec H as the columns of X, R_H = XXᴴ/N has the norm and the non-zero
    /// eigenvalues of XᴴX/N. The smaller of the two is taken.
    pub fn of_matrices(batch: &MatrixBatch) -> Result<Self> {
        let size = size_of(batch);
        let count = batch.count();
        let vectors = MatRef::from_column_major_slice(batch.entries(), size, count);
        let tall = if count <= size { vectors } else { vectors.transpose() };
        let order = tall.ncols();
        if order > LARGE_ORDER {
            return Ok(Self { norm: gram_norm(tall) / count as f64, eigenvalues: Vec::new() });
        }
        let strips = parallel::map(order.div_ceil(STRIP), |index| {
            let rest = tall.get(.., index * STRIP..);
            rest.adjoint() * rest.get(.., ..STRIP.min(rest.ncols()))
        });
        let mut gram = Mat::zeros(order, order);
        for (strip, first) in strips.into_iter().zip((0..).step_by(STRIP)) {
            gram.get_mut(first.., first..first + strip.ncols()).copy_from(&strip);
        }
        let mut profile = Self::of_correlation(hermitian_mean(&gram, count).as_ref())?;
        profile.eigenvalues.resize(size, 0.0);
        Ok(profile)
    }
}

/// ‖XᴴX‖_F to six digits, for entries of about unit size.
///
/// This is the largest product of a massive validation, and so is done in single precision. With
/// each column's real and imaginary parts in turn, Re xᴴy is the real product of x with y, and
/// Im xᴴy that with −jy.
fn gram_norm(x: MatRef<'_, Complex64>) -> f64 {
    let length = 2 * x.nrows();
    let mut parts = vec![0f32; length * x.ncols()];
    parallel::map_chunks(&mut parts, length, |column, parts| {
        for (pair, z) in parts.as_chunks_mut().0.iter_mut().zip(x.col(column).iter()) {
            *pair = [z.re as f32, z.im as f32];
        }
    });
    let energies = parallel::map(x.ncols().div_ceil(STRIP), |index| {
        let rest = &parts[index * STRIP * length..];
        let strip = &rest[..rest.len().min(STRIP * length)];
        let turned = strip.as_chunks().0.iter().flat_map(|&[re, im]| [im, -re]);
        let both = Vec::from_iter(strip.iter().copied().chain(turned));
        let columns =
            |parts| MatRef::<f32>::from_column_major_slice(parts, length, parts.len() / length);
        let products = columns(rest).transpose() * columns(&both);
        // What lies below the diagonal block stands above it too.
        let (diagonal, below) = products.split_at_row(strip.len() / length);
        let energy = |block: MatRef<'_, f32>| -> f64 {
            block
                .col_iter()
                .flat_map(|column| column.iter())
                .map(|&part| f64::from(part).powi(2))
                .sum()
        };
        energy(diagonal) + 2.0 * energy(below)
    });
    energies.iter().sum::<f64>().sqrt()
}

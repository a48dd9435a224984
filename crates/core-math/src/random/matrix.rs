//! The traits that channel models implement.

use super::{Frame, GaussianForm};
use crate::kernels::{BackEnd, MAX_LANE_ENTRIES};
use crate::{Complex64, Draws, Mat, MatrixBatch, Result, Stream, check, parallel};

/// A random n_rx × n_tx channel matrix. The [crate's front page](crate) shows how to write one.
///
/// By convention E‖H‖² = n_rx n_tx, so that an SNR means the mean SNR at a receive antenna.
pub trait RandomMatrix: Send + Sync {
    /// (n_rx, n_tx).
    fn shape(&self) -> (usize, usize);

    /// One realisation, made from the numbers of `stream` alone.
    fn draw(&self, stream: &mut Stream) -> Mat<Complex64>;

    /// A run of realisations. Draw k is [`draw`](Self::draw) on `Stream::new(seed, k)`, bit for
    /// bit, on any number of threads; an override must keep to that.
    fn draw_batch(&self, draws: Draws) -> Result<MatrixBatch> {
        let shape = self.shape();
        check::antennas(shape.0, shape.1)?;
        draws.check()?;
        let size = shape.0 * shape.1;
        let count = usize::try_from(draws.count).unwrap_or(usize::MAX);
        let mut entries = check::allocate(count, size, Complex64::ZERO)?;
        let per_task = draws_per_task(size, self.gaussian_form());
        let done = parallel::map_chunks(&mut entries, per_task * size, |task, out| {
            let part = draws.part((task * per_task) as u64, out.len() / size);
            if let Some(form) = self.gaussian_form() {
                form.check_shape(shape)?;
                form.fill(BackEnd::active(), Frame::Antennas, part, out);
                return Ok(());
            }
            for (out, k) in out.chunks_exact_mut(size).zip(0..) {
                let matrix = self.draw(&mut Stream::new(part.seed, part.start + k));
                check::shape("a drawn matrix", matrix.as_ref(), shape)?;
                for (tx, column) in out.chunks_exact_mut(shape.0).enumerate() {
                    column.copy_from_slice(matrix.col_as_slice(tx));
                }
            }
            Ok(())
        });
        done.into_iter().collect::<Result<()>>()?;
        MatrixBatch::new(shape, entries)
    }

    /// The same random matrix as a [`GaussianForm`], if it has one. Batches and mutual
    /// information then run on the vector kernels.
    fn gaussian_form(&self) -> Option<&GaussianForm> {
        None
    }

    /// Whether only the stream's own [Gaussian numbers](Stream#in-a-model-that-is-to-fade-over-time)
    /// are meant to fade, and all others, such as random angles, to stay fixed over time.
    ///
    /// By default `false`: a model that takes other numbers is then refused where it would have to
    /// move. A wrapper around another model passes that model's answer on.
    fn only_gaussians_fade(&self) -> bool {
        false
    }
}

/// The draws of `size` entries that one thread takes at a time, from a model with this `form`.
pub(crate) fn draws_per_task(size: usize, form: Option<&GaussianForm>) -> usize {
    let in_lanes = size <= MAX_LANE_ENTRIES || form.is_some_and(GaussianForm::fits_lanes);
    parallel::matrices_per_task(size, in_lanes)
}

/// A complex Gaussian matrix, whose first two moments are known in closed form and say everything.
///
/// ```
/// use fadekit_core_math::{GaussianForm, GaussianMatrix, Mat};
///
/// let white = GaussianForm::independent(Mat::full(2, 3, 1.0).as_ref())?;
/// assert_eq!(white.correlation()?, Mat::<fadekit_core_math::Complex64>::identity(6, 6));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub trait GaussianMatrix: RandomMatrix {
    /// E\[H\].
    fn mean(&self) -> Mat<Complex64>;

    /// The full correlation R_H = E[vec H vec Hᴴ], the mean's part included.
    ///
    /// Refused if n_rx·n_tx is above 4096.
    fn correlation(&self) -> Result<Mat<Complex64>>;
}

crate::for_pointers!(RandomMatrix {
    fn shape(&self) -> (usize, usize) {
        (**self).shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        (**self).draw(stream)
    }

    fn draw_batch(&self, draws: Draws) -> Result<MatrixBatch> {
        (**self).draw_batch(draws)
    }

    fn gaussian_form(&self) -> Option<&GaussianForm> {
        (**self).gaussian_form()
    }

    fn only_gaussians_fade(&self) -> bool {
        (**self).only_gaussians_fade()
    }
});

crate::for_pointers!(GaussianMatrix {
    fn mean(&self) -> Mat<Complex64> {
        (**self).mean()
    }

    fn correlation(&self) -> Result<Mat<Complex64>> {
        (**self).correlation()
    }
});

//! Drawing from a Gaussian form: in the lanes if it is small, and through faer otherwise.
//!
//! The shape alone decides which, so a draw has the same bits however it is asked for.

use super::{Factors, GaussianForm, Square};
use crate::kernels::colour::{MultiplyTransposed, Shift, Weigh};
use crate::kernels::gaussian::{AcrossStreams, AlongStream};
use crate::kernels::{self, BackEnd, ComplexLanes, LANES, MAX_LANE_ENTRIES};
use crate::linalg::product;
use crate::log_det::LogDets;
use crate::random::key;
use crate::{Complex64, Draws, Result};

/// The coordinates of a draw.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Frame {
    /// H itself.
    Antennas,
    /// U_rxᴴ H U_tx*, which has the singular values of H and costs no matrix product.
    Modes,
}

impl GaussianForm {
    /// Writes the stacked matrices of `draws` to `out`.
    pub(crate) fn fill(
        &self,
        back_end: BackEnd,
        frame: Frame,
        draws: Draws,
        out: &mut [Complex64],
    ) {
        let size = self.deviations.len();
        if self.fits_lanes() {
            let (mut block, mut spare) = (self.new_block(), self.new_block());
            for (index, matrices) in out.chunks_mut(LANES * size).enumerate() {
                let part = draws.part((index * LANES) as u64, LANES);
                self.draw_block(back_end, frame, part, &mut block, &mut spare);
                kernels::store(&block, matrices);
            }
        } else {
            for (matrix, k) in out.chunks_exact_mut(size).zip(0..) {
                back_end.run(AlongStream {
                    key: &key(draws.seed),
                    stream: draws.start + k,
                    first_block: 0,
                    out: matrix,
                });
                self.colour_large(frame, matrix);
            }
        }
    }

    /// Log-determinants of `draws`. A small matrix never leaves the cache, nor its lane.
    pub(crate) fn log_dets(&self, job: &LogDets<'_>, draws: Draws, out: &mut [f64]) -> Result<()> {
        self.check_shape(job.shape)?;
        if self.deviations.len() <= MAX_LANE_ENTRIES {
            let mut spare = self.new_block();
            let fill = |first: usize, block: &mut [ComplexLanes]| {
                let part = draws.part(first as u64, LANES);
                self.draw_block(job.back_end, Frame::Modes, part, block, &mut spare);
            };
            return job.of_blocks(fill, out);
        }
        let mut matrices = vec![Complex64::ZERO; self.deviations.len() * draws.count as usize];
        self.fill(job.back_end, Frame::Modes, draws, &mut matrices);
        job.of_matrices(&matrices, out)
    }

    /// Turns one white matrix into H.
    pub(super) fn colour_one(&self, matrix: &mut [Complex64]) {
        if self.fits_lanes() {
            let mut block = self.new_block();
            kernels::load(matrix, &mut block);
            let mut spare = self.new_block();
            self.colour_block(BackEnd::active(), Frame::Antennas, &mut block, &mut spare);
            kernels::store(&block, matrix);
        } else {
            self.colour_large(Frame::Antennas, matrix);
        }
    }

    /// A full root always goes through the lanes, which read it once for a whole block of draws.
    pub(crate) fn fits_lanes(&self) -> bool {
        self.deviations.len() <= MAX_LANE_ENTRIES || matches!(self.factors, Factors::Root(_))
    }

    fn new_block(&self) -> Vec<ComplexLanes> {
        vec![ComplexLanes::default(); self.deviations.len()]
    }

    fn mean_in(&self, frame: Frame) -> Option<&[Complex64]> {
        let mean = self.mean.as_ref()?;
        match frame {
            Frame::Antennas => Some(&mean.antennas),
            Frame::Modes => Some(&mean.modes),
        }
    }

    /// Puts draw `draws.start` + l in lane l of `block`; `spare` is room of the same size.
    fn draw_block(
        &self,
        back_end: BackEnd,
        frame: Frame,
        draws: Draws,
        block: &mut [ComplexLanes],
        spare: &mut [ComplexLanes],
    ) {
        back_end.run(AcrossStreams {
            key: &key(draws.seed),
            first_stream: draws.start,
            out: block,
        });
        self.colour_block(back_end, frame, block, spare);
    }

    /// Turns a block of white matrices into H: deviations first, then factors, then the mean.
    fn colour_block(
        &self,
        back_end: BackEnd,
        frame: Frame,
        block: &mut [ComplexLanes],
        spare: &mut [ComplexLanes],
    ) {
        let multiply = |factor: &Square, block: &[ComplexLanes], out: &mut [ComplexLanes]| {
            back_end.run(MultiplyTransposed {
                factor: &factor.rows,
                order: factor.order,
                block,
                out,
            });
        };
        back_end.run(Weigh { weights: &self.deviations, block });
        match &self.factors {
            Factors::Bases { rx, tx } if frame == Frame::Antennas => {
                multiply(rx, block, spare);
                multiply(tx, spare, block);
            }
            Factors::Root(root) => {
                multiply(root, block, spare);
                block.copy_from_slice(spare);
            }
            _ => {}
        }
        if let Some(mean) = self.mean_in(frame) {
            back_end.run(Shift { mean, block });
        }
    }

    /// The same for one matrix that is too large for the lanes, which never has a full root.
    fn colour_large(&self, frame: Frame, matrix: &mut [Complex64]) {
        matrix.iter_mut().zip(&self.deviations).for_each(|(z, deviation)| *z *= deviation);
        if let (Factors::Bases { rx, tx }, Frame::Antennas) = (&self.factors, frame) {
            let h = product(product(rx.view(), self.view(matrix)).as_ref(), tx.view().transpose());
            for (k, column) in matrix.chunks_exact_mut(self.shape.0).enumerate() {
                column.copy_from_slice(h.col_as_slice(k));
            }
        }
        if let Some(mean) = self.mean_in(frame) {
            matrix.iter_mut().zip(mean).for_each(|(z, mean)| *z += mean);
        }
    }
}

//! ln det(I + g HHᴴ) for runs of matrices and several gains g.
//!
//! The Gram matrix is formed once, and factorised for each gain: in the vector lanes if H is small,
//! and by faer otherwise. Where the pivots show that the elimination has cancelled, as for a nearly
//! singular H at high SNR, the slower singular values of H give the result instead.

use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::{Accum, Par, dyn_stack};

use crate::kernels::gram::{Gram, LogDet, MAX_PIVOT_RATIO, triangle};
use crate::kernels::{self, BackEnd, ComplexLanes, LANES, Lanes, MAX_LANE_ENTRIES};
use crate::linalg::{singular_values, trace};
use crate::{Complex64, Mat, MatRef, Result};

/// Evaluates matrices of one shape. For n matrices, gain j of matrix k goes to `out[j·n + k]`.
pub(crate) struct LogDets<'a> {
    pub back_end: BackEnd,
    pub shape: (usize, usize),
    pub gains: &'a [f64],
}

impl LogDets<'_> {
    /// For stacked matrices in memory.
    pub fn of_matrices(&self, matrices: &[Complex64], out: &mut [f64]) -> Result<()> {
        let size = self.shape.0 * self.shape.1;
        if size <= MAX_LANE_ENTRIES {
            return self
                .of_blocks(|first, block| kernels::load(&matrices[first * size..], block), out);
        }
        let count = matrices.len() / size;
        for (k, matrix) in matrices.chunks_exact(size).enumerate() {
            self.of_large(
                MatRef::from_column_major_slice(matrix, self.shape.0, self.shape.1),
                &mut out[k..],
                count,
            )?;
        }
        Ok(())
    }

    /// For matrices that `fill(first, block)` puts in the lanes, block by block.
    pub fn of_blocks(
        &self,
        mut fill: impl FnMut(usize, &mut [ComplexLanes]),
        out: &mut [f64],
    ) -> Result<()> {
        let (n_rx, n_tx) = self.shape;
        let order = n_rx.min(n_tx);
        let count = out.len() / self.gains.len();
        let lanes = |length| vec![ComplexLanes::default(); length];
        let mut block = lanes(n_rx * n_tx);
        let mut row = lanes(order);
        let mut gram = lanes(triangle(order));
        let mut factor = lanes(triangle(order));
        let mut values = Lanes::default();
        for first in (0..count).step_by(LANES) {
            fill(first, &mut block);
            self.back_end.run(Gram { shape: self.shape, block: &block, out: &mut gram });
            let used = LANES.min(count - first);
            // Kept between gains, since a sweep to high SNR asks for the same lanes again and again.
            let mut singular: Vec<Option<Vec<f64>>> = Vec::new();
            for (j, &gain) in self.gains.iter().enumerate() {
                self.back_end.run(LogDet {
                    order,
                    gain,
                    gram: &gram,
                    factor: &mut factor,
                    row: &mut row,
                    out: &mut values,
                });
                let out = &mut out[j * count + first..][..used];
                out.copy_from_slice(&values.0[..used]);
                // A scan that never leaves early vectorises.
                let any_unsound = values.0.iter().fold(false, |any, value| any | value.is_nan());
                if !any_unsound {
                    continue;
                }
                singular.resize(LANES, None);
                for (lane, value) in out.iter_mut().enumerate().filter(|(_, value)| value.is_nan())
                {
                    let matrix =
                        Mat::from_fn(n_rx, n_tx, |rx, tx| block[tx * n_rx + rx].lane(lane));
                    *value = from_singular_values(matrix.as_ref(), &mut singular[lane], gain)?;
                }
            }
        }
        Ok(())
    }

    /// One large matrix by faer's Cholesky factorisation; gain j goes to `out[j·stride]`.
    fn of_large(&self, h: MatRef<'_, Complex64>, out: &mut [f64], stride: usize) -> Result<()> {
        let wide = if h.nrows() <= h.ncols() { h } else { h.transpose() };
        let order = wide.nrows();
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        let mut gram = Mat::zeros(order, order);
        matmul(
            gram.as_mut(),
            lower,
            Accum::Replace,
            wide,
            full,
            wide.adjoint(),
            full,
            Complex64::ONE,
            Par::Seq,
        );
        let mut singular = None;
        for (&gain, out) in self.gains.iter().zip(out.iter_mut().step_by(stride)) {
            *out = match by_cholesky(gram.as_ref(), gain) {
                Some(value) => value,
                None => from_singular_values(h, &mut singular, gain)?,
            };
        }
        Ok(())
    }
}

/// `None` where rounding could spoil the result.
fn by_cholesky(gram: MatRef<'_, Complex64>, gain: f64) -> Option<f64> {
    let order = gram.nrows();
    let mut l = Mat::from_fn(order, order, |i, k| gram[(i, k)] * gain + f64::from(i == k));
    let total = trace(l.as_ref());
    let room = cholesky_in_place_scratch::<Complex64>(order, Par::Seq, Default::default());
    let mut scratch = dyn_stack::MemBuffer::new(room);
    let stack = dyn_stack::MemStack::new(&mut scratch);
    cholesky_in_place(l.as_mut(), Default::default(), Par::Seq, stack, Default::default()).ok()?;
    // Each pivot's excess over 1 is formed anew, because the factor has rounded it away at low SNR.
    let mut excess: Vec<f64> = (0..order).map(|i| gram[(i, i)].re * gain).collect();
    for k in 0..order {
        let column = &l.col_as_slice(k)[k + 1..];
        excess[k + 1..].iter_mut().zip(column).for_each(|(e, z)| *e -= z.norm_sqr());
    }
    let sound = excess.iter().all(|e| total < (1.0 + e) * MAX_PIVOT_RATIO);
    sound.then(|| excess.iter().map(|e| e.ln_1p()).sum())
}

/// Σ ln(1 + g σ²). The Gram matrix squares the condition number; the singular values do not.
fn from_singular_values(
    h: MatRef<'_, Complex64>,
    cache: &mut Option<Vec<f64>>,
    gain: f64,
) -> Result<f64> {
    let values = match cache {
        Some(values) => values,
        None => cache.insert(singular_values(h)?),
    };
    // Below the rounding of H itself a singular value is noise, which a high SNR would count as a mode.
    let floor = values[0] * f64::EPSILON * h.nrows().max(h.ncols()) as f64;
    let term = |&sigma: &f64| match gain * sigma * sigma {
        snr if snr.is_finite() => snr.ln_1p(),
        _ => gain.ln() + 2.0 * sigma.ln(),
    };
    Ok(values.iter().filter(|&&sigma| sigma > floor).map(term).sum())
}

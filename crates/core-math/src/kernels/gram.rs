//! The Gram matrix W of each lane, and ln det(I + gW).
//!
//! A lower triangle is packed by rows: entry (i, k) is at i(i + 1)/2 + k.

use pulp::Simd;

use super::elementary::Reduced;
use super::vector::{Complex, Real};
use super::{ComplexLanes, Kernel, Lanes};
use crate::Complex64;

/// Elimination loses about this factor of rounding when a pivot is so far below the trace.
pub(crate) const MAX_PIVOT_RATIO: f64 = 1e7;

/// The largest trace for which [`PIVOTS_PER_LOG`] pivots cannot overflow.
const MAX_TRACE: f64 = 1e30;
/// So many pivots are multiplied before a logarithm is taken, which costs far more than a product.
const PIVOTS_PER_LOG: usize = 8;

/// Entries in the packed triangle of a matrix of this order.
#[inline(always)]
pub(crate) fn triangle(order: usize) -> usize {
    order * (order + 1) / 2
}

/// The smaller of HᴴH and HHᴴ, up to a conjugation, which leaves the determinant alone.
pub(crate) struct Gram<'a> {
    pub shape: (usize, usize),
    pub block: &'a [ComplexLanes],
    pub out: &'a mut [ComplexLanes],
}

impl Kernel for Gram<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (n_rx, n_tx) = self.shape;
        // The vectors are the columns of a tall matrix and the rows of a wide one. Entry t of
        // vector i lies at i·between + t·along.
        let (order, length) = if n_rx >= n_tx { (n_tx, n_rx) } else { (n_rx, n_tx) };
        let (between, along) = if n_rx >= n_tx { (n_rx, 1) } else { (1, n_rx) };
        let zero = Complex::splat(simd, Complex64::ZERO);
        for i in 0..order {
            let row = &mut self.out[triangle(i)..][..=i];
            for (k, out) in row[..i].iter_mut().enumerate() {
                let mut sum = zero;
                for t in 0..length {
                    let (a, b) = (
                        &self.block[i * between + t * along],
                        &self.block[k * between + t * along],
                    );
                    sum = sum.add_product_conj(Complex::load(simd, a), Complex::load(simd, b));
                }
                *out = sum.lanes();
            }
            let Complex { mut re, mut im } = zero;
            for t in 0..length {
                let a = Complex::load(simd, &self.block[i * between + t * along]);
                (re, im) = (a.re.mul_add(a.re, re), a.im.mul_add(a.im, im));
            }
            row[i].re = (re + im).lanes;
        }
    }
}

/// ln det(I + gain·W) by LDLᴴ elimination; NaN in a lane where rounding could spoil it.
///
/// Pivots and their product are carried as their excess over 1, so a low SNR loses no digits.
pub(crate) struct LogDet<'a> {
    pub order: usize,
    pub gain: f64,
    pub gram: &'a [ComplexLanes],
    /// Room for a triangle: −L below the diagonal, and the reciprocal pivots on it.
    pub factor: &'a mut [ComplexLanes],
    /// Room for one row of LD.
    pub row: &'a mut [ComplexLanes],
    pub out: &'a mut Lanes,
}

impl Kernel for LogDet<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (zero, one) = (Real::splat(simd, 0.0), Real::splat(simd, 1.0));
        let mut total = zero;
        // The product of the pivots that `total` does not hold yet, less 1.
        let mut product = zero;
        // The trace and the least pivot tell how much the elimination may have cancelled.
        let mut trace = one;
        let mut least = one.constant(f64::INFINITY);
        for i in 0..self.order {
            let gram = &self.gram[triangle(i)..][..=i];
            let (done, current) = self.factor.split_at_mut(triangle(i));
            let mut excess = Real::load(simd, &gram[i].re) * self.gain;
            trace = trace + excess;
            for k in 0..i {
                let above = &done[triangle(k)..][..=k];
                let mut sum = Complex::load(simd, &gram[k]).scale(one.constant(self.gain));
                for (a, b) in self.row[..k].iter().zip(above) {
                    sum = sum.add_product_conj(Complex::load(simd, a), Complex::load(simd, b));
                }
                self.row[k] = sum.lanes();
                let l = sum.scale(-Real::load(simd, &above[k].re));
                excess = sum.im.mul_add(l.im, sum.re.mul_add(l.re, excess));
                current[k] = l.lanes();
            }
            let pivot = excess + one;
            least = pivot.if_below(least, pivot, least);
            // (1 + product)(1 + excess) − 1.
            product = product.mul_add(pivot, excess);
            let last = i + 1 == self.order;
            if !last {
                current[i].re = (one / pivot).lanes;
            }
            if last || (i + 1) % PIVOTS_PER_LOG == 0 {
                total = total + Reduced::one_plus(product).ln();
                product = zero;
            }
        }
        let unsound = one.constant(f64::NAN);
        let total = trace.if_below(one.constant(MAX_TRACE), total, unsound);
        *self.out = trace.if_below(least * MAX_PIVOT_RATIO, total, unsound).lanes;
    }
}

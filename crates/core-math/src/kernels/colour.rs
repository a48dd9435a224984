//! Colouring: weights, constant matrix factors and a mean, applied to a block of white matrices.

use pulp::Simd;

use super::vector::{Complex, Real};
use super::{ComplexLanes, Kernel};
use crate::Complex64;

/// Multiplies entry k by `weights[k]`.
pub(crate) struct Weigh<'a> {
    pub weights: &'a [f64],
    pub block: &'a mut [ComplexLanes],
}

impl Kernel for Weigh<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for (entry, &weight) in self.block.iter_mut().zip(self.weights) {
            *entry = Complex::load(simd, entry).scale(Real::splat(simd, weight)).lanes();
        }
    }
}

/// Adds `mean[k]` to entry k.
pub(crate) struct Shift<'a> {
    pub mean: &'a [Complex64],
    pub block: &'a mut [ComplexLanes],
}

impl Kernel for Shift<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for (entry, mean) in self.block.iter_mut().zip(self.mean) {
            entry.re = (Real::load(simd, &entry.re) + mean.re).lanes;
            entry.im = (Real::load(simd, &entry.im) + mean.im).lanes;
        }
    }
}

/// `out` = (A X)ᵀ, with X and `out` stored by columns. Applied twice it gives A X Bᵀ.
pub(crate) struct MultiplyTransposed<'a> {
    /// A, square and stored by rows.
    pub factor: &'a [Complex64],
    pub order: usize,
    pub block: &'a [ComplexLanes],
    pub out: &'a mut [ComplexLanes],
}

impl Kernel for MultiplyTransposed<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let columns = self.block.len() / self.order;
        for (row, out) in
            self.factor.chunks_exact(self.order).zip(self.out.chunks_exact_mut(columns))
        {
            for (column, out) in self.block.chunks_exact(self.order).zip(out) {
                let mut sum = Complex::splat(simd, Complex64::ZERO);
                for (&a, x) in row.iter().zip(column) {
                    sum = sum.add_product(Complex::splat(simd, a), Complex::load(simd, x));
                }
                *out = sum.lanes();
            }
        }
    }
}

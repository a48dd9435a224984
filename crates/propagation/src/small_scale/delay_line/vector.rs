//! Products of complex sequences, on the widest vectors that the processor has.

use fadekit_core_math::{Complex64, vector_arch};
use pulp::{Simd, WithSimd};

/// Into the first goes the product of the next two, on top of what is there if the last is true.
struct Product<'a>(&'a mut [Complex64], &'a [Complex64], &'a [Complex64], bool);

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let ((sums, sum_rest), add) = (S::as_mut_simd_c64s(self.0), self.3);
        let ((a, a_rest), (b, b_rest)) = (S::as_simd_c64s(self.1), S::as_simd_c64s(self.2));
        for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
            *sum = if add { simd.mul_add_e_c64s(*a, *b, *sum) } else { simd.mul_e_c64s(*a, *b) };
        }
        for ((sum, a), b) in sum_rest.iter_mut().zip(a_rest).zip(b_rest) {
            *sum = if add { *sum + a * b } else { a * b };
        }
    }
}

pub(super) fn product(out: &mut [Complex64], a: &[Complex64], b: &[Complex64], add: bool) {
    vector_arch().dispatch(Product(out, a, b, add));
}

struct Combination<'a, I>(&'a mut [Complex64], I);

impl<'a, I: Iterator<Item = (&'a [Complex64], Complex64)> + Clone> WithSimd for Combination<'_, I> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Eight sums stay in registers while all terms pass.
        for (index, out) in
            S::as_mut_simd_c64s(self.0).0.as_chunks_mut::<8>().0.iter_mut().enumerate()
        {
            let mut sums = [simd.splat_c64s(Complex64::ZERO); 8];
            for (term, factor) in self.1.clone() {
                let (term, factor) =
                    (&S::as_simd_c64s(term).0.as_chunks::<8>().0[index], simd.splat_c64s(factor));
                for (sum, a) in sums.iter_mut().zip(term) {
                    *sum = simd.mul_add_e_c64s(*a, factor, *sum);
                }
            }
            *out = sums;
        }
    }
}

/// The sum of the `terms`, each times its factor. The length is a multiple of 32.
pub(super) fn combination<'a>(
    out: &mut [Complex64],
    terms: impl Iterator<Item = (&'a [Complex64], Complex64)> + Clone,
) {
    vector_arch().dispatch(Combination(out, terms));
}

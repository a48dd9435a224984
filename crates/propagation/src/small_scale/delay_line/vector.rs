//! Products of complex sequences, on the widest vectors that the processor has.

use fadekit_core_math::{Complex64, vector_arch};
use pulp::{Simd, WithSimd};

/// The vectors of sums that stay in registers while all terms pass.
const SUMS: usize = 8;

struct Product<'a> {
    out: &'a mut [Complex64],
    a: &'a [Complex64],
    b: &'a [Complex64],
    add: bool,
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { out, a, b, add } = self;
        let (sums, sum_rest) = S::as_mut_simd_c64s(out);
        let (a, a_rest) = S::as_simd_c64s(a);
        let (b, b_rest) = S::as_simd_c64s(b);
        for ((sum, a), b) in sums.iter_mut().zip(a).zip(b) {
            *sum = if add { simd.mul_add_e_c64s(*a, *b, *sum) } else { simd.mul_e_c64s(*a, *b) };
        }
        for ((sum, a), b) in sum_rest.iter_mut().zip(a_rest).zip(b_rest) {
            *sum = if add { *sum + a * b } else { a * b };
        }
    }
}

/// Writes the product of `a` and `b` to `out`, or with `add` adds it to what is there.
pub(super) fn product(out: &mut [Complex64], a: &[Complex64], b: &[Complex64], add: bool) {
    vector_arch().dispatch(Product { out, a, b, add });
}

struct Combination<'a, I> {
    out: &'a mut [Complex64],
    terms: I,
}

impl<'a, I: Iterator<Item = (&'a [Complex64], Complex64)> + Clone> WithSimd for Combination<'_, I> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (vectors, _) = S::as_mut_simd_c64s(self.out);
        for (index, out) in vectors.as_chunks_mut::<SUMS>().0.iter_mut().enumerate() {
            let mut sums = [simd.splat_c64s(Complex64::ZERO); SUMS];
            for (term, factor) in self.terms.clone() {
                let term = &S::as_simd_c64s(term).0.as_chunks::<SUMS>().0[index];
                let factor = simd.splat_c64s(factor);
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
    vector_arch().dispatch(Combination { out, terms });
}

//! Complex Gaussian numbers from ChaCha8 by Box and Muller's transform.

use std::f64::consts::FRAC_PI_2;

use pulp::Simd;

use super::chacha::{self, Counters, Key, Words};
use super::elementary::{MANTISSA, Reduced, sin_cos};
use super::vector::{Complex, Real};
use super::{ComplexLanes, Kernel, LANES, Lanes};
use crate::Complex64;

/// Complex numbers in one ChaCha block: each takes a word for its modulus and one for its phase.
const PER_BLOCK: usize = 4;

/// A uniform point on the unit circle: an angle within ±45°, reflected by the two highest bits.
#[inline(always)]
fn direction<S: Simd>(word: Real<S>) -> Complex<S> {
    let (sine, cosine) = sin_cos((((word & MANTISSA) | 1.0) - 1.5) * FRAC_PI_2);
    let cosine = cosine ^ (word & -0.0);
    // The only bit of 2.0 is the second highest.
    let (swap, one) = (word & 2.0, word.constant(1.0));
    Complex { re: swap.if_below(one, cosine, sine), im: swap.if_below(one, sine, cosine) }
}

/// Unit-variance entries from pairs of words.
///
/// The modulus is √(−ln u), for u at the middle of one of 2^52 cells of (0, 1): neither 0 nor ∞
/// can occur. The slow division and root each end a short loop, so that several are under way at once.
#[inline(always)]
fn transform<S: Simd>(simd: S, words: &[[Lanes; 2]], out: &mut [ComplexLanes]) {
    for (entry, [word, _]) in out.iter_mut().zip(words) {
        let u =
            Reduced::new(((Real::load(simd, word) & MANTISSA) | 1.0) - (1.0 - f64::EPSILON / 2.0));
        *entry = Complex { re: u.exponent, im: u.s }.lanes();
    }
    for entry in out.iter_mut() {
        let Complex { re: exponent, im: s } = Complex::load(simd, entry);
        entry.re = (-Reduced { exponent, s }.ln()).sqrt().lanes;
    }
    for (entry, [_, word]) in out.iter_mut().zip(words) {
        *entry = direction(Real::load(simd, word)).scale(Real::load(simd, &entry.re)).lanes();
    }
}

/// Fills lane l of `out` with the first Gaussian numbers of stream `first_stream` + l.
pub(crate) struct AcrossStreams<'a> {
    pub key: &'a Key,
    pub first_stream: u64,
    pub out: &'a mut [ComplexLanes],
}

impl Kernel for AcrossStreams<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let streams = Counters::new(self.first_stream, 1);
        let mut words = Words::default();
        for (position, entries) in self.out.chunks_mut(PER_BLOCK).enumerate() {
            chacha::block(self.key, &streams, &Counters::new(position as u64, 0), &mut words);
            transform(simd, words.as_chunks().0, entries);
        }
    }
}

/// Fills `out` with consecutive Gaussian numbers of one stream, from its block `first_block`.
pub(crate) struct AlongStream<'a> {
    pub key: &'a Key,
    pub stream: u64,
    pub first_block: u64,
    pub out: &'a mut [Complex64],
}

impl Kernel for AlongStream<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let stream = Counters::new(self.stream, 0);
        let mut words = Words::default();
        let mut entries = [ComplexLanes::default(); PER_BLOCK];
        for (index, run) in self.out.chunks_mut(PER_BLOCK * LANES).enumerate() {
            chacha::block(
                self.key,
                &stream,
                &Counters::new(self.first_block + (index * LANES) as u64, 1),
                &mut words,
            );
            transform(simd, words.as_chunks().0, &mut entries);
            for (k, z) in run.iter_mut().enumerate() {
                *z = entries[k % PER_BLOCK].lane(k / PER_BLOCK);
            }
        }
    }
}

/// One Gaussian number, with the same bits as the kernels above give for these words.
pub(crate) struct Single<'a> {
    pub bits: [u64; 2],
    pub out: &'a mut Complex64,
}

impl Kernel for Single<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let words = self.bits.map(|bits| Lanes([f64::from_bits(bits); LANES]));
        let mut entry = [ComplexLanes::default()];
        transform(simd, &[words], &mut entry);
        *self.out = entry[0].lane(0);
    }
}

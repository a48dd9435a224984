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

/// The highest bit of a word, and the second highest: each is the only bit of its double.
const SIGN_BIT: f64 = -0.0;
const SECOND_BIT: f64 = 2.0;

/// A uniform number in [1, 2), whose fraction is the low 52 bits of `word`.
#[inline(always)]
fn one_to_two<S: Simd>(word: Real<S>) -> Real<S> {
    (word & MANTISSA) | 1.0
}

/// A uniform point on the unit circle: an angle within ±45°, reflected by the two highest bits.
#[inline(always)]
fn direction<S: Simd>(word: Real<S>) -> Complex<S> {
    let (sine, cosine) = sin_cos((one_to_two(word) - 1.5) * FRAC_PI_2);
    let cosine = cosine ^ (word & SIGN_BIT);
    let swap = word & SECOND_BIT;
    let one = word.constant(1.0);
    Complex { re: swap.if_below(one, cosine, sine), im: swap.if_below(one, sine, cosine) }
}

/// Unit-variance entries from pairs of words.
///
/// The modulus is √(−ln u), for u at the middle of one of 2^52 cells of (0, 1): neither 0 nor ∞
/// can occur. The slow division and root each end a short loop, so that several are under way at once.
#[inline(always)]
fn transform<S: Simd>(simd: S, words: &[[Lanes; 2]], out: &mut [ComplexLanes]) {
    for (entry, [word, _]) in out.iter_mut().zip(words) {
        let u = one_to_two(Real::load(simd, word)) - (1.0 - f64::EPSILON / 2.0);
        // Until the last loop, the entry is only room for what is under way.
        let Reduced { exponent, s } = Reduced::new(u);
        *entry = Complex { re: exponent, im: s }.lanes();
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
            let positions = Counters::new(self.first_block + (index * LANES) as u64, 1);
            chacha::block(self.key, &stream, &positions, &mut words);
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

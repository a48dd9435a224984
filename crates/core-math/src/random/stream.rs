//! Seeded random streams, one for each draw.

use std::convert::Infallible;

use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;

use crate::Complex64;
use crate::kernels::BackEnd;
use crate::kernels::chacha::Key;
use crate::kernels::gaussian::{AlongStream, Single};

/// ChaCha makes its 32-bit words in blocks of this many.
const WORDS_PER_BLOCK: u128 = 16;
/// A complex Gaussian number takes 64 bits for its modulus and 64 for its phase.
const WORDS_PER_NORMAL: u128 = 4;
/// Fewer Gaussian numbers than this are made one by one, and not on the vector kernels.
const FEWEST_FOR_KERNELS: usize = 8;

/// The seed in the first two words, and zeros. ChaCha needs no mixing of its key.
pub(crate) fn key(seed: u64) -> Key {
    [seed as u32, (seed >> 32) as u32, 0, 0, 0, 0, 0, 0]
}

/// The random numbers of one draw: ChaCha8 keyed by the seed, on the stream of the draw's index.
///
/// Every (seed, index) pair gives an independent stream, at the same cost for any index. It is a
/// `rand` generator, so any `rand_distr` law can be sampled from it.
///
/// ```
/// use fadekit_core_math::Stream;
///
/// let mut first = Stream::new(7, 1_000_000);
/// let mut again = Stream::new(7, 1_000_000);
/// assert_eq!(first.complex_normal(), again.complex_normal());
/// ```
///
/// # In a model that is to fade over time
///
/// Take Gaussian numbers from [`complex_normal`](Self::complex_normal),
/// [`fill_complex_normal`](Self::fill_complex_normal) or [`normal`](Self::normal). `Broadband`, in
/// fadekit-mimo-models, makes a model fade by putting a Doppler process in the place of each of those.
/// It cannot do so for raw bits, and so for `rand_distr` (its `Normal` included), the amplitude laws
/// and [`next_seed`](Self::next_seed). It refuses to move a model that takes any of these, unless
/// the model says that [they are to stay fixed](crate::RandomMatrix::only_gaussians_fade).
#[derive(Clone, Debug)]
pub struct Stream {
    generator: ChaCha8Rng,
    /// Gaussian numbers that are handed out before any are made.
    given: std::vec::IntoIter<Complex64>,
    gaussians_taken: usize,
    reals_taken: usize,
    others_taken: usize,
}

impl Stream {
    /// The stream of draw `index` under `seed`.
    pub fn new(seed: u64, index: u64) -> Self {
        let mut bytes = [0; 32];
        for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(key(seed)) {
            *chunk = word.to_le_bytes();
        }
        let mut generator = ChaCha8Rng::from_seed(bytes);
        generator.set_stream(index);
        Self {
            generator,
            given: Default::default(),
            gaussians_taken: 0,
            reals_taken: 0,
            others_taken: 0,
        }
    }

    /// The same stream, but with `normals` as its next Gaussian numbers. If they change smoothly from one
    /// draw to the next, so does any model that is built on Gaussian numbers.
    #[doc(hidden)]
    pub fn with_normals(self, normals: Vec<Complex64>) -> Self {
        Self { given: normals.into_iter(), ..self }
    }

    /// The random bits taken so far, counted in complex Gaussian numbers.
    #[doc(hidden)]
    pub fn position(&self) -> u64 {
        (self.generator.get_word_pos() / WORDS_PER_NORMAL) as u64
    }

    /// The Gaussian numbers taken so far, complex or real, given or made.
    #[doc(hidden)]
    pub fn gaussians_taken(&self) -> usize {
        self.gaussians_taken
    }

    /// How many of those were real.
    #[doc(hidden)]
    pub fn reals_taken(&self) -> usize {
        self.reals_taken
    }

    /// How often raw bits or seeds were taken.
    #[doc(hidden)]
    pub fn others_taken(&self) -> usize {
        self.others_taken
    }

    /// The generator, for anything but a Gaussian number.
    #[inline]
    fn raw_bits(&mut self) -> &mut ChaCha8Rng {
        self.others_taken = self.others_taken.wrapping_add(1);
        &mut self.generator
    }

    /// A circularly symmetric Gaussian number with E|z|² = 1.
    ///
    /// Modulus and phase have 52 random bits each, so |z|² reaches from 10⁻¹⁶ to 36.7: the law is
    /// right down to probabilities of 10⁻¹⁶ in either tail.
    pub fn complex_normal(&mut self) -> Complex64 {
        self.gaussians_taken = self.gaussians_taken.wrapping_add(1);
        if let Some(z) = self.given.next() {
            return z;
        }
        let mut z = Complex64::ZERO;
        BackEnd::active().run(Single {
            bits: [self.generator.next_u64(), self.generator.next_u64()],
            out: &mut z,
        });
        z
    }

    /// Fills `out` with what as many calls of [`complex_normal`](Self::complex_normal) would give, but
    /// on the vector kernels.
    pub fn fill_complex_normal(&mut self, mut out: &mut [Complex64]) {
        // The kernels begin at the start of a block, and know nothing of given numbers.
        while !self.generator.get_word_pos().is_multiple_of(WORDS_PER_BLOCK)
            || out.len() < FEWEST_FOR_KERNELS
            || self.given.len() > 0
        {
            let Some(first) = out.split_off_first_mut() else { return };
            *first = self.complex_normal();
        }
        let position = self.generator.get_word_pos();
        let bytes = self.generator.get_seed();
        let key = std::array::from_fn(|k| u32::from_le_bytes(bytes.as_chunks().0[k]));
        self.generator.set_word_pos(position + WORDS_PER_NORMAL * out.len() as u128);
        self.gaussians_taken = self.gaussians_taken.wrapping_add(out.len());
        let first_block = (position / WORDS_PER_BLOCK) as u64;
        BackEnd::active().run(AlongStream {
            key: &key,
            stream: self.generator.get_stream(),
            first_block,
            out,
        });
    }

    /// A real Gaussian number of unit variance: the real part of a complex one, times √2.
    pub fn normal(&mut self) -> f64 {
        self.reals_taken = self.reals_taken.wrapping_add(1);
        self.complex_normal().re * std::f64::consts::SQRT_2
    }

    /// The seed for a family of further streams, for parts of one draw that are made in parallel.
    pub fn next_seed(&mut self) -> u64 {
        self.raw_bits().next_u64()
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.raw_bits().try_next_u32()
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.raw_bits().try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.raw_bits().try_fill_bytes(bytes)
    }
}

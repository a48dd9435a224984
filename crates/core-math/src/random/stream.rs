//! Seeded random streams, one for each draw.

use std::convert::Infallible;

use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;

use crate::kernels::BackEnd;
use crate::kernels::chacha::Key;
use crate::kernels::gaussian::{AlongStream, Single};
use crate::{Complex64, Error, Result};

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
/// let (mut first, mut again) = (Stream::new(7, 1_000_000), Stream::new(7, 1_000_000));
/// assert_eq!(first.complex_normal(), again.complex_normal());
/// ```
#[derive(Clone, Debug)]
pub struct Stream {
    generator: ChaCha8Rng,
    given: std::vec::IntoIter<Complex64>,
}

impl Stream {
    /// The stream of draw `index` under `seed`.
    pub fn new(seed: u64, index: u64) -> Self {
        let mut bytes = [0; 32];
        bytes
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(key(seed))
            .for_each(|(chunk, word)| *chunk = word.to_le_bytes());
        let mut generator = ChaCha8Rng::from_seed(bytes);
        generator.set_stream(index);
        Self { generator, given: Default::default() }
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
        (self.generator.get_word_pos() / 4) as u64
    }

    /// A circularly symmetric Gaussian number with E|z|² = 1.
    ///
    /// Modulus and phase have 52 random bits each, so |z|² reaches from 10⁻¹⁶ to 36.7: the law is
    /// right down to probabilities of 10⁻¹⁶ in either tail.
    pub fn complex_normal(&mut self) -> Complex64 {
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
        const WORDS_PER_BLOCK: u128 = 16;
        while !self.generator.get_word_pos().is_multiple_of(WORDS_PER_BLOCK)
            || out.len() < 8
            || self.given.len() > 0
        {
            let Some(first) = out.split_off_first_mut() else { return };
            *first = self.complex_normal();
        }
        let (position, bytes) = (self.generator.get_word_pos(), self.generator.get_seed());
        let key = std::array::from_fn(|k| u32::from_le_bytes(bytes.as_chunks().0[k]));
        self.generator.set_word_pos(position + 4 * out.len() as u128);
        let first_block = (position / WORDS_PER_BLOCK) as u64;
        BackEnd::active().run(AlongStream {
            key: &key,
            stream: self.generator.get_stream(),
            first_block,
            out,
        });
    }

    /// A real Gaussian number of unit variance.
    pub fn normal(&mut self) -> f64 {
        self.complex_normal().re * std::f64::consts::SQRT_2
    }

    /// The seed for a family of further streams, for parts of one draw that are made in parallel.
    pub fn next_seed(&mut self) -> u64 {
        self.generator.next_u64()
    }
}

impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> std::result::Result<u32, Infallible> {
        self.generator.try_next_u32()
    }

    fn try_next_u64(&mut self) -> std::result::Result<u64, Infallible> {
        self.generator.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> std::result::Result<(), Infallible> {
        self.generator.try_fill_bytes(bytes)
    }
}

/// A run of draws: indices `start` to `start + count − 1` under one seed.
///
/// Draw k depends on the seed and k alone, so runs with adjoining ranges add up to one long run.
///
/// ```
/// let second_job = fadekit_core_math::Draws::new(1_000_000).with_seed(7).with_start(1_000_000);
/// assert_eq!(second_job.start, 1_000_000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Draws {
    /// How many draws; at least 1.
    pub count: u64,
    /// The seed.
    pub seed: u64,
    /// The index of the first draw. The last index must fit in 64 bits.
    pub start: u64,
}

impl Draws {
    /// `count` draws from index 0 under seed 0.
    pub fn new(count: u64) -> Self {
        Self { count, seed: 0, start: 0 }
    }

    /// The same indices under another seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The same number of draws from another index.
    pub fn with_start(self, start: u64) -> Self {
        Self { start, ..self }
    }

    /// Refuses an empty run, and one that passes the last index.
    #[doc(hidden)]
    pub fn check(self) -> Result<()> {
        let Some(others) = self.count.checked_sub(1) else {
            return Err(Error::TooFew { name: "draws", found: 0, needed: 1 });
        };
        if self.start.checked_add(others).is_none() {
            return Err(Error::TooLarge {
                name: "the first draw of this run",
                found: self.start,
                limit: u64::MAX - others,
            });
        }
        Ok(())
    }

    /// `count` draws, beginning `offset` draws into this run.
    pub(crate) fn part(self, offset: u64, count: usize) -> Self {
        Self { count: count as u64, start: self.start + offset, ..self }
    }
}

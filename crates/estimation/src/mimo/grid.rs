//! Where the matrices of a measurement stand in sample, time and frequency.

use fadekit_core_math::{Result, check};

/// The axes of a batch whose matrices run through the tones, then the times, then the samples.
///
/// Neighbours on these axes may be alike. Errors allow for that, and noise shows in it. The default
/// is one series of samples.
///
/// ```
/// use fadekit_estimation::mimo::Grid;
///
/// // Sweeps of 64 tones, 10 at each position. The first tone of the first sweep was lost.
/// let grid = Grid::new(10, 64)?.with_missing(vec![0]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid {
    pub(super) times: usize,
    pub(super) tones: usize,
    missing: Vec<usize>,
}

impl Default for Grid {
    fn default() -> Self {
        Self { times: 1, tones: 1, missing: Vec::new() }
    }
}

/// A matrix's index on each axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub sample: usize,
    /// Counted through all samples.
    pub sweep: usize,
    pub tone: usize,
}

impl Grid {
    /// With so many `times` in a sample and `tones` at a time, each at least 1.
    pub fn new(times: usize, tones: usize) -> Result<Self> {
        check::at_least("times", times, 1)?;
        check::at_least("tones", tones, 1)?;
        Ok(Self { times, tones, missing: Vec::new() })
    }

    /// The batch lacks the matrices that would have had these `indices`.
    pub fn with_missing(self, mut indices: Vec<usize>) -> Self {
        indices.sort_unstable();
        indices.dedup();
        Self { missing: indices, ..self }
    }

    /// Of each of `count` matrices, which must fill the grid.
    pub(super) fn places(&self, count: usize) -> Result<Vec<Place>> {
        let total = count + self.missing.len();
        let is_filled = total.is_multiple_of(self.times.saturating_mul(self.tones))
            && self.missing.last().is_none_or(|&last| last < total);
        let expected = "a multiple of times × tones, with the missing ones";
        check::that("the number of matrices", count as f64, is_filled, expected)?;

        let present = (0..total).filter(|index| self.missing.binary_search(index).is_err());
        Ok(Vec::from_iter(present.map(|index| {
            let sweep = index / self.tones;
            Place { sample: sweep / self.times, sweep, tone: index % self.tones }
        })))
    }
}

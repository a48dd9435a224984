//! Which draws of a model are meant.

use crate::{Error, Result};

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
    /// How many draws; at least 1. It has no default.
    pub count: u64,
    /// The seed; by default 0.
    #[cfg_attr(feature = "serde", serde(default))]
    pub seed: u64,
    /// The index of the first draw; by default 0. The last index must fit in 64 bits.
    #[cfg_attr(feature = "serde", serde(default))]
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

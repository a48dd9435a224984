//! The snapshots that are shown in full.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Result, ensure_usage, usage};

/// Each takes a screen of tables and plots, and keeps its residual in memory.
const MOST_SHOWN: usize = 50;

/// They are known by their index among those that were read.
pub struct Shown {
    chosen: Vec<usize>,
    /// Stands in if none is chosen.
    first_with_estimate: AtomicUsize,
}

impl Shown {
    /// Those of the snapshots' `numbers` that are `wanted`.
    pub fn new(wanted: &[usize], numbers: &[usize]) -> Result<Self> {
        ensure_usage!(wanted.len() <= MOST_SHOWN, "--show-snapshots takes at most {MOST_SHOWN}");
        let mut chosen = Vec::new();
        for number in wanted {
            let index = numbers.iter().position(|read| read == number).ok_or_else(|| {
                usage(format!(
                    "--show-snapshots names {number}, which is not among the {} snapshots \
                     that were read, from {} to {}",
                    numbers.len(),
                    numbers[0],
                    numbers[numbers.len() - 1]
                ))
            })?;
            if !chosen.contains(&index) {
                chosen.push(index);
            }
        }
        Ok(Self { chosen, first_with_estimate: AtomicUsize::new(usize::MAX) })
    }

    /// Notes that the snapshot at `index` has an estimate, and tells whether it may yet be shown.
    /// Threads work upwards, so only a few are ever the first so far.
    pub fn admit(&self, index: usize) -> bool {
        if self.chosen.is_empty() {
            index < self.first_with_estimate.fetch_min(index, Ordering::Relaxed)
        } else {
            self.chosen.contains(&index)
        }
    }

    /// Once all have been estimated, and at least one was admitted.
    pub fn indices(self) -> Vec<usize> {
        if self.chosen.is_empty() {
            vec![self.first_with_estimate.into_inner()]
        } else {
            self.chosen
        }
    }
}

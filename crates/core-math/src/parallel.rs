//! Loops that use rayon's current thread pool with the `rayon` feature, and one thread without.
//!
//! Results come back in order, so they do not depend on the number of threads.
//!
//! ```
//! let squares = fadekit_core_math::parallel::map(4, |i| i * i);
//! assert_eq!(squares, [0, 1, 4, 9]);
//! ```

#[cfg(feature = "rayon")]
use rayon::prelude::*;

use crate::kernels::LANES;

/// Enough work to hide the cost of a task; as complex numbers, these fill 256 kB of cache.
const ENTRIES_PER_TASK: usize = 1 << 14;

/// The matrices of `size` entries that one thread takes at a time: whole blocks, if `in_lanes`.
pub(crate) fn matrices_per_task(size: usize, in_lanes: bool) -> usize {
    ENTRIES_PER_TASK.div_ceil(size).next_multiple_of(if in_lanes { LANES } else { 1 })
}

/// `work(0)`, …, `work(count − 1)`.
pub fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    #[cfg(feature = "rayon")]
    let indices = (0..count).into_par_iter().with_max_len(1);
    #[cfg(not(feature = "rayon"))]
    let indices = 0..count;
    indices.map(work).collect()
}

/// `work(index, chunk)` for each run of `length` items, or of one if that is 0.
pub fn map_chunks<T: Send, R: Send>(
    items: &mut [T],
    length: usize,
    work: impl Fn(usize, &mut [T]) -> R + Sync + Send,
) -> Vec<R> {
    #[cfg(feature = "rayon")]
    let chunks = items.par_chunks_mut(length.max(1)).with_max_len(1);
    #[cfg(not(feature = "rayon"))]
    let chunks = items.chunks_mut(length.max(1));
    chunks.enumerate().map(|(index, chunk)| work(index, chunk)).collect()
}

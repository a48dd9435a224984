//! Parts of a batch, and sums over them that do not depend on the number of threads.

use fadekit_core_math::{Complex64, MatrixBatch, Result, parallel};

/// As complex numbers, these fill 2 MB.
const ENTRIES_A_TASK: usize = 1 << 17;

pub(super) fn size_of(batch: &MatrixBatch) -> usize {
    let (n_rx, n_tx) = batch.shape();
    n_rx * n_tx
}

pub(super) fn matrices_at(batch: &MatrixBatch, indices: &[usize]) -> Result<MatrixBatch> {
    let size = size_of(batch);
    let mut entries = Vec::with_capacity(indices.len() * size);
    for index in indices {
        entries.extend_from_slice(&batch.entries()[index * size..][..size]);
    }
    MatrixBatch::new(batch.shape(), entries)
}

/// The entries of the whole matrices, of this `size`, that one thread takes at a time.
pub(super) fn task_length(size: usize) -> usize {
    ENTRIES_A_TASK.next_multiple_of(size)
}

/// Gives `take` the result of `work` on one run of whole matrices after another.
pub(super) fn for_runs<T: Send>(
    entries: &[Complex64],
    size: usize,
    work: impl Fn(&[Complex64]) -> T + Sync + Send,
    mut take: impl FnMut(T),
) {
    /// Only so many results wait in memory.
    const RUNS_AT_ONCE: usize = 32;
    let runs = Vec::from_iter(entries.chunks(task_length(size)));
    for runs in runs.chunks(RUNS_AT_ONCE) {
        for result in parallel::map(runs.len(), |k| work(runs[k])) {
            take(result);
        }
    }
}

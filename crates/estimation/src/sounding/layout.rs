//! Whether data are laid out as the sounder records them.
//!
//! Past these checks a snapshot is a slice of entries: the receive element runs fastest, then the
//! transmit element, the tone and the cycle.

use fadekit_core_math::{Complex64, Error, MatrixBatch, Result, check};
use fadekit_mimo_models::Sounder;

/// The matrices in one snapshot.
fn matrices(sounder: &Sounder) -> usize {
    sounder.timing().cycles * sounder.frequencies().len()
}

/// The entries in one snapshot.
fn length(sounder: &Sounder) -> usize {
    let (n_rx, n_tx) = sounder.shape();
    matrices(sounder) * n_rx * n_tx
}

/// How so many `values` in matrices of this `shape` differ from a snapshot, if they do.
fn mismatch(sounder: &Sounder, shape: (usize, usize), values: usize) -> Option<String> {
    let right_length = values == length(sounder);
    if shape == sounder.shape() && right_length {
        return None;
    }
    let (rows, columns) = shape;
    let (n_rx, n_tx) = sounder.shape();
    let hint = if shape == sounder.shape() {
        ""
    } else if shape == (n_tx, n_rx) {
        "; it looks transposed, with the receive and the transmit elements swapped"
    } else if right_length {
        "; it has the right number of values, so its axes look transposed"
    } else {
        ""
    };
    Some(format!(
        "is a batch of {} × ({rows}×{columns}), but the sounder records {} × ({n_rx}×{n_tx}), \
         an n_rx×n_tx matrix for each cycle and tone{hint}",
        values / (rows * columns),
        matrices(sounder),
    ))
}

/// Accepts so many `values` in matrices of this `shape`, if they make one snapshot.
pub(crate) fn check_shape(sounder: &Sounder, shape: (usize, usize), values: usize) -> Result<()> {
    match mismatch(sounder, shape, values) {
        Some(fault) => Err(Error::Table { name: "the snapshot", fault }),
        None => Ok(()),
    }
}

/// The entries of a `snapshot` that has the sounder's shape.
pub(crate) fn entries<'a>(sounder: &Sounder, snapshot: &'a MatrixBatch) -> Result<&'a [Complex64]> {
    check_shape(sounder, snapshot.shape(), snapshot.entries().len())?;
    Ok(snapshot.entries())
}

/// The entries of each of the `snapshots`, if all have the sounder's shape.
pub(crate) fn entries_of_each<'a>(
    sounder: &Sounder,
    snapshots: &'a [MatrixBatch],
) -> Result<Vec<&'a [Complex64]>> {
    for (k, snapshot) in snapshots.iter().enumerate() {
        if let Some(fault) = mismatch(sounder, snapshot.shape(), snapshot.entries().len()) {
            let fault = format!("{k}, counted from 0, {fault}");
            return Err(Error::Table { name: "snapshot", fault });
        }
    }
    Ok(snapshots.iter().map(MatrixBatch::entries).collect())
}

/// Accepts `values` without a shape, if they are as many as one snapshot has.
pub(crate) fn check_length(sounder: &Sounder, values: &[Complex64]) -> Result<()> {
    let length = length(sounder);
    check::that(
        "the number of values in a snapshot",
        values.len() as f64,
        values.len() == length,
        &format!("{length}, cycles times tones times antenna pairs"),
    )?;
    Ok(())
}

/// `values` without a shape, cut into whole snapshots.
pub(crate) fn split<'a>(
    sounder: &Sounder,
    values: &'a [Complex64],
) -> Result<Vec<&'a [Complex64]>> {
    let length = length(sounder);
    check::that(
        "the number of values",
        values.len() as f64,
        values.len().is_multiple_of(length),
        &format!("a multiple of {length}, cycles times tones times antenna pairs"),
    )?;
    Ok(values.chunks_exact(length).collect())
}

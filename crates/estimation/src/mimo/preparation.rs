//! From a sounder's records to an ensemble of matrices.

use fadekit_core_math::{Complex64, MatrixBatch, Result, check};

/// The mean over snapshots, for `channels` that hold one snapshot of `per_snapshot` matrices after another.
///
/// With n snapshots the noise falls by 10 log₁₀ n dB, provided that the channel and the sounder's phase stand still.
///
/// ```
/// let twice = fadekit_core_math::MatrixBatch::from_fn(6, (1, 1), |k, _, _| (k as f64).into())?;
/// assert_eq!(fadekit_estimation::mimo::average_snapshots(&twice, 3)?.entries()[0].re, 1.5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn average_snapshots(channels: &MatrixBatch, per_snapshot: usize) -> Result<MatrixBatch> {
    let count = channels.count();
    check::that(
        "the number of matrices in a snapshot",
        per_snapshot as f64,
        count.is_multiple_of(per_snapshot),
        &format!("a divisor of {count}"),
    )?;
    let mut mean = vec![Complex64::ZERO; channels.entries().len() / count * per_snapshot];
    let snapshots = (count / per_snapshot) as f64;
    for snapshot in channels.entries().chunks_exact(mean.len()) {
        for (mean, entry) in mean.iter_mut().zip(snapshot) {
            *mean += entry / snapshots;
        }
    }
    MatrixBatch::new(channels.shape(), mean)
}

/// Spatial realisations from a virtual transmit array, whose positions are the columns of `channels`, in
/// grid rows of `row_length`. A linear array of `elements`, each `step` positions from the next, takes every
/// place along those rows. Each matrix gives its realisations in turn; those that overlap are not independent.
///
/// ```
/// let measured = fadekit_core_math::MatrixBatch::from_fn(1, (8, 200), |_, _, _| 1.0.into())?;
/// assert_eq!(fadekit_estimation::mimo::slide_sub_array(&measured, 20, 8, 1)?.count(), 130);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn slide_sub_array(
    channels: &MatrixBatch,
    row_length: usize,
    elements: usize,
    step: usize,
) -> Result<MatrixBatch> {
    let (n_rx, positions) = channels.shape();
    check::that(
        "the length of a row",
        row_length as f64,
        positions.is_multiple_of(row_length),
        &format!("a divisor of {positions}"),
    )?;
    check::at_least("elements, and positions from one to the next", elements.min(step), 1)?;
    let span = (elements - 1).saturating_mul(step).saturating_add(1);
    check::at_most("the length of the sub-array in positions", span, row_length)?;
    let places = row_length + 1 - span;
    let rows = channels.count() * (positions / row_length);
    MatrixBatch::from_fn(rows * places, (n_rx, elements), |k, rx, element| {
        // The rows of all matrices follow each other in memory.
        let row = k / places;
        let position = row * row_length + k % places + element * step;
        channels.entries()[position * n_rx + rx]
    })
}

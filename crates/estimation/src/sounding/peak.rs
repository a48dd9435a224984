//! Peaks of values on a grid.

/// The index of the largest of the `values`, or 0 if there are none.
pub(crate) fn largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(index, _)| index)
}

/// The bins that no neighbour exceeds, the highest first.
pub(super) fn local_maxima(values: &[f64]) -> Vec<usize> {
    let is_peak = |&bin: &usize| {
        let around = &values[bin.saturating_sub(1)..values.len().min(bin + 2)];
        around.iter().all(|&value| value <= values[bin])
    };
    let mut peaks = Vec::from_iter((0..values.len()).filter(is_peak));
    peaks.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    peaks
}

/// From a `bin` to the top of the parabola through it and its neighbours, in bins; 0 without one.
pub(super) fn parabolic_offset(values: &[f64], bin: usize) -> f64 {
    match values.get(bin.wrapping_sub(1)..bin + 2) {
        Some(&[before, top, after]) if 2.0 * top > before + after => {
            (after - before) / (2.0 * (2.0 * top - before - after))
        }
        _ => 0.0,
    }
}

//! Quartiles of values that are known to be there.

use fadekit_core_math::stats::quantiles;

/// NaN of no values, or of any that are not finite; it then fails every comparison.
fn quantile(values: &[f64], probability: f64) -> f64 {
    quantiles(values.to_vec(), &[probability]).map_or(f64::NAN, |found| found[0])
}

pub(super) fn lower_quartile(values: &[f64]) -> f64 {
    quantile(values, 0.25)
}

pub(super) fn median(values: &[f64]) -> f64 {
    quantile(values, 0.5)
}

pub(super) fn upper_quartile(values: &[f64]) -> f64 {
    quantile(values, 0.75)
}

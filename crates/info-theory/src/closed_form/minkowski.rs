//! A lower bound from Minkowski's determinant inequality (Oyman, Nabar, Bölcskei and Paulraj).

use fadekit_core_math::Result;
use fadekit_core_math::special::{digamma, ln_sum};

use super::jensen::ln_symmetric;

/// k ln(1 + a exp(E[ln det W]/k)) for Rayleigh fading whose ends have these descending eigenvalues,
/// where W is the Gram matrix of the k strongest modes of the smaller end. Leaving modes out only
/// lowers I, so the best k is taken; that also covers singular correlation.
pub(super) fn nats(rx: &[f64], tx: &[f64], gain: f64) -> Result<f64> {
    let (few, many) = if rx.len() <= tx.len() { (rx, tx) } else { (tx, rx) };
    let ln_e = ln_symmetric(many, few.len());
    let mean_ln = many.iter().map(|value| value.ln()).sum::<f64>() / many.len() as f64;
    // The share of E[ln det W] that the smaller end has, and two bounds on the rest.
    let mut own = 0.0;
    let (mut by_minors, mut by_mean) = (0.0, 0.0);
    let mut best = 0.0;
    for k in 1..=few.len() {
        // E[ln det G R Gᴴ] is exact if R is white or k is its order, and otherwise bounded below both
        // by Jensen over the Cauchy–Binet sum and by the geometric mean of the eigenvalues.
        own += few[k - 1].ln();
        by_minors += digamma(k as f64)?;
        by_mean += digamma((many.len() - k + 1) as f64)? + mean_ln;
        let ln_det = own + f64::max(by_minors + ln_e[k], by_mean);
        best = f64::max(best, k as f64 * ln_sum(0.0, gain.ln() + ln_det / k as f64));
    }
    Ok(best)
}

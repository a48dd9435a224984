//! Jensen's bound E[I] ≤ log₂ E[det(I + a HHᴴ)] = log₂ Σ aᵏ E[e_k(HHᴴ)], where e_k is the k-th
//! elementary symmetric function of the eigenvalues. [`rayleigh`] and [`rician`] give
//! ln E[e_k] for k = 0 … K, and [`nats`] sums them.

use fadekit_core_math::linalg::eigenvalues;
use fadekit_core_math::quadrature::GaussRule;
use fadekit_core_math::special::{ln_gamma, ln_sum};
use fadekit_core_math::{Complex64, Mat, MatRef, Result, parallel};

/// ln e_0 … ln e_`most` of non-negative `values`.
pub(super) fn ln_symmetric(values: &[f64], most: usize) -> Vec<f64> {
    let mut ln_e = vec![f64::NEG_INFINITY; most + 1];
    ln_e[0] = 0.0;
    for ln_value in values.iter().map(|value| value.ln()) {
        for k in (1..=most).rev() {
            ln_e[k] = ln_sum(ln_e[k], ln_value + ln_e[k - 1]);
        }
    }
    ln_e
}

/// Zero mean and correlation at both ends: k! e_k(R_rx) e_k(R_tx) (Shin and Lee).
pub(super) fn rayleigh(rx: &[f64], tx: &[f64]) -> Result<Vec<f64>> {
    let most = rx.len().min(tx.len());
    let (rx, tx) = (ln_symmetric(rx, most), ln_symmetric(tx, most));
    (0..=most).map(|k| Ok(ln_gamma(k as f64 + 1.0)? + rx[k] + tx[k])).collect()
}

/// N independent columns of the diagonal covariance Σ around a `mean` M of any rank (Salo et al.):
/// ∫ x^(N−k) e^(−x) e_k(xΣ + MMᴴ) dx/(N − k)!. Gauss–Laguerre is exact here, and no minors are listed.
pub(super) fn rician(variances: &[f64], mean: MatRef<'_, Complex64>) -> Result<Vec<f64>> {
    let n = mean.ncols();
    let most = mean.nrows().min(n);
    let rule = GaussRule::laguerre(n / 2 + 1, 0.0)?;
    let outer = mean * mean.adjoint();
    let at_nodes = parallel::map(rule.nodes().len(), |node| {
        let sum = Mat::from_fn(outer.nrows(), outer.nrows(), |i, k| {
            outer[(i, k)] + if i == k { rule.nodes()[node] * variances[i] } else { 0.0 }
        });
        eigenvalues("the mean Gram matrix", sum.as_ref()).map(|values| ln_symmetric(&values, most))
    });
    let at_nodes = at_nodes.into_iter().collect::<Result<Vec<_>>>()?;
    let coefficient = |k: usize| {
        let terms = rule
            .nodes()
            .iter()
            .zip(rule.ln_weights())
            .zip(&at_nodes)
            .map(|((x, ln_weight), ln_e)| ln_weight + (n - k) as f64 * x.ln() + ln_e[k]);
        Ok(terms.fold(f64::NEG_INFINITY, ln_sum) - ln_gamma((n - k) as f64 + 1.0)?)
    };
    (0..=most).map(coefficient).collect()
}

/// ln Σ aᵏ E[e_k]; the first term is exactly 1.
pub(super) fn nats(ln_coefficients: &[f64], gain: f64) -> f64 {
    let rest = ln_coefficients
        .iter()
        .enumerate()
        .skip(1)
        .map(|(k, ln_coefficient)| k as f64 * gain.ln() + ln_coefficient);
    ln_sum(0.0, rest.fold(f64::NEG_INFINITY, ln_sum))
}

/// The looser bound ln det(I + a E\[HHᴴ\]), with E\[HHᴴ\] = NΣ + MMᴴ. The N columns may be correlated.
pub(super) fn mean_gram_nats(
    variances: &[f64],
    mean: MatRef<'_, Complex64>,
    gain: f64,
) -> Result<f64> {
    let mut gram = mean * mean.adjoint();
    for (i, variance) in variances.iter().enumerate() {
        gram[(i, i)] += mean.ncols() as f64 * variance;
    }
    let values = eigenvalues("the mean Gram matrix", gram.as_ref())?;
    Ok(values.iter().map(|value| (gain * value).ln_1p()).sum())
}

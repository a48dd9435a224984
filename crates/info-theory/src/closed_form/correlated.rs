//! The exact ergodic mutual information of Rayleigh fading with correlation at one end.
//!
//! Chiani, Win and Zanella give it as a sum of determinants over a Vandermonde determinant of the
//! eigenvalues σ_j, which cancels when they are close and fails when they repeat. Summing the
//! determinants through their correlation kernel leaves one integral of positive terms, in nats:
//!
//! E[I] = ∫₀^∞ E[min(B, max(N − P, 0))] dτ/τ.
//!
//! N is the number of antennas at the uncorrelated end, P is Poisson with the mean τ/a, and B counts
//! independent successes of the probabilities σ_j τ/(1 + σ_j τ).

use fadekit_core_math::Result;
use fadekit_core_math::quadrature::{breakpoints_around, integrate};
use fadekit_core_math::special::{incomplete_gamma, ln_gamma_density};

/// Smaller probabilities are cleared: products of them would be subnormal, and very slow.
const NEGLIGIBLE: f64 = 1e-290;
/// The integrand starts in proportion to τ; so many nepers before it levels off, it is below rounding.
const NEPERS_BEFORE_RISE: f64 = 37.0;
/// A tenth of the relative error that is promised.
const TOLERANCE: f64 = 1e-13;

/// E[ln det(I + a HHᴴ)] for `gain` a > 0, when H has `independent` columns with a covariance of these `eigenvalues`.
pub(super) fn ergodic_nats(eigenvalues: &[f64], independent: usize, gain: f64) -> Result<f64> {
    let n = independent as f64;
    let most = independent.min(eigenvalues.len());
    let integrand = |ln_mean: f64| {
        let mean = ln_mean.exp();
        let tau = gain * mean;
        // `at_least[m]` is P(B ≥ m).
        let mut at_least = vec![0.0; most + 1];
        at_least[0] = 1.0;
        for sigma in eigenvalues {
            let failure = (1.0 + sigma * tau).recip();
            for m in (1..=most).rev() {
                let value = (at_least[m] + sigma * tau * at_least[m - 1]) * failure;
                at_least[m] = if value > NEGLIGIBLE { value } else { 0.0 };
            }
        }
        // The mean of the minimum is Σ P(B ≥ m) P(P ≤ N − m).
        let mut sum = 0.0;
        let mut poisson = incomplete_gamma(n - most as f64 + 1.0, mean)?.upper();
        for m in (1..=most).rev() {
            sum += at_least[m] * poisson;
            poisson += ln_gamma_density(n - m as f64 + 2.0, mean)?.exp();
        }
        Ok(sum)
    };
    let rise = -(gain * eigenvalues.iter().sum::<f64>()).ln();
    let low = rise.min(0.0) - NEPERS_BEFORE_RISE;
    // With a mean ten deviations above N, and more for a small N, P(P < N) is below rounding.
    let high = (n + 10.0 * n.sqrt() + 45.0).ln();
    let features = [(rise, 2.0), (n.ln(), n.sqrt().recip())];
    Ok(integrate(integrand, &breakpoints_around(low, high, &features), TOLERANCE)?.value)
}

//! The exact ergodic mutual information of uncorrelated Rician fading.
//!
//! Kang and Alouini's determinants divide by the differences of the eigenvalues λ_j of MMᴴ. Here the
//! division is done beforehand, as divided differences, which stay finite when eigenvalues repeat.
//! With ρ = 1/(1 + u), θ = 1 − ρ and ν = L − K,
//!
//! E[tr exp(−uW)] = ρ^(ν+1) Σ_k [λ_0 … λ_k] exp(−θλ) Σ_m c_km θ^m ℓ_m(ρ²λ/θ),
//!
//! where ℓ_m is the monic Laguerre polynomial of order ν and Σ_m c_km λ^m = Π_(j<k) (λ − λ_j). Then
//! ln(1 + ax) = ∫ (1 − exp(−ux)) exp(−u/a) du/u gives the mean. Divided differences of a function are the
//! first row of that function of the bidiagonal matrix J with the λ_j on its diagonal (Opitz).

use fadekit_core_math::faer::fx128 as Wide;
use fadekit_core_math::{Error, Result};

/// The sums alternate, and lose about a digit for each antenna; so they are formed with 32 digits.
pub(super) const MAX_ORDER: usize = 16;
/// The relative error that is promised.
const TOLERANCE: f64 = 1e-9;
/// Two runs may agree better than either is right, so their difference counts this many times.
const SAFETY: f64 = 10.0;
/// Below this a·E‖H‖², I is that product itself, to the same relative error.
const LINEAR_BELOW: f64 = 1e-13;

/// The trapezoid rule in ln u errs by about exp(−π²/step), which is below rounding with this one.
const STEP: f64 = 0.25;
/// The nodes start so far below the first bend of the integrand; what the linear part misses is e⁻³².
const NEPERS_BELOW: f64 = 16.0;
/// They end so far above ln a, where exp(−u/a) is below 10⁻¹⁷.
const NEPERS_ABOVE: f64 = 3.7;
/// Beyond this u, E[tr exp(−uW)] is below rounding.
const VANISHING_FROM: f64 = 1e20;

/// θJ is halved until its diagonal is below the reciprocal of this.
const SHRINKING: f64 = 16.0;
/// Taylor's series then takes so many terms beyond the first that reaches an entry, for 32 digits.
const TAYLOR_TERMS: usize = 16;

const ZERO: Wide = Wide::from_f64(0.0);
const ONE: Wide = Wide::from_f64(1.0);

/// E[ln det(I + a HHᴴ)] for `gain` a > 0 and H = M + G of K × `large`, from the K eigenvalues of MMᴴ, ascending.
pub(super) fn ergodic_nats(eigenvalues: &[f64], large: usize, gain: f64) -> Result<f64> {
    let order = eigenvalues.len();
    let nu = (large - order) as f64;
    let power = eigenvalues.iter().sum::<f64>() + (order * large) as f64;
    if gain * power < LINEAR_BELOW {
        return Ok(gain * power);
    }
    let low = gain.min(power.recip()).ln() - NEPERS_BELOW;
    let high = gain.ln() + NEPERS_ABOVE;
    let eigenvalues: Vec<Wide> = eigenvalues.iter().copied().map(Wide::from).collect();
    // Each run has its own nodes and its own rounding, so their difference shows the error.
    let run = |low: f64| {
        let node = |k: usize| {
            let u = (low + STEP * k as f64).exp();
            let trace = if u > VANISHING_FROM { ZERO } else { mean_trace(&eigenvalues, nu, u) };
            (Wide::from(order as f64) - trace).0 * (-u / gain).exp()
        };
        // Below the first node the integrand is u times the power, a geometric series.
        let below = power * low.exp() / STEP.exp_m1();
        let last = ((high - low) / STEP) as usize;
        STEP * (below + (0..=last).map(node).sum::<f64>())
    };
    let (value, other) = (run(low), run(low + STEP / 2.0));
    let relative_error = SAFETY * (other / value - 1.0).abs();
    if relative_error <= TOLERANCE {
        return Ok(value);
    }
    Err(Error::Inaccurate {
        name: "the exact Rician mutual information",
        relative_error: relative_error.min(1.0),
    })
}

/// E[tr exp(−uW)].
fn mean_trace(eigenvalues: &[Wide], nu: f64, u: f64) -> Wide {
    let order = eigenvalues.len();
    let rho = ONE / (ONE + Wide::from(u));
    let theta = rho * Wide::from(u);
    // `rows[m]` is the first row of exp(−θJ) θ^m ℓ_m(ρ²J/θ).
    let mut rows = vec![exponential_differences(eigenvalues, theta)];
    for m in 0..order - 1 {
        let row = &rows[m];
        let n = m as f64;
        // Laguerre's recurrence, ℓ_(n+1) = (x − 2n − ν − 1) ℓ_n − n(n + ν) ℓ_(n−1).
        let next = (0..order).map(|k| {
            let times_j = row[k] * eigenvalues[k] + if k > 0 { row[k - 1] } else { ZERO };
            let earlier = if m > 0 { rows[m - 1][k] } else { ZERO };
            rho * rho * times_j
                - theta
                    * (row[k] * Wide::from(2.0 * n + nu + 1.0)
                        + theta * earlier * Wide::from(n * (n + nu)))
        });
        rows.push(next.collect());
    }
    // The c_km of this k; each round multiplies their polynomial by λ − λ_k.
    let mut coefficients = vec![ONE];
    let mut sum = ZERO;
    for (k, &eigenvalue) in eigenvalues.iter().enumerate() {
        sum = coefficients.iter().zip(&rows).fold(sum, |sum, (&c, row)| sum + c * row[k]);
        coefficients.insert(0, ZERO);
        for m in 0..=k {
            coefficients[m] = coefficients[m] - eigenvalue * coefficients[m + 1];
        }
    }
    (0..=nu as usize).fold(sum, |product, _| product * rho)
}

/// The first row of exp(−θJ), by scaling and squaring. The signs form a chessboard, so nothing cancels.
fn exponential_differences(eigenvalues: &[Wide], theta: Wide) -> Vec<Wide> {
    let order = eigenvalues.len();
    let halvings = (SHRINKING * theta.0 * eigenvalues[order - 1].0).log2().ceil().max(0.0) as i32;
    let step = -theta * Wide::from(0.5f64.powi(halvings));
    // Only squaring needs the other rows.
    let mut matrix = vec![vec![ZERO; order]; if halvings == 0 { 1 } else { order }];
    for n in (1..order + TAYLOR_TERMS).rev() {
        let factor = step / Wide::from(n as f64);
        for (i, row) in matrix.iter_mut().enumerate() {
            for k in (i..order).rev() {
                row[k] = (row[k] * eigenvalues[k] + if k > i { row[k - 1] } else { ZERO }) * factor;
            }
            row[i] += ONE;
        }
    }
    for _ in 0..halvings {
        let entry =
            |i: usize, k: usize| (i..=k).fold(ZERO, |sum, j| sum + matrix[i][j] * matrix[j][k]);
        matrix = (0..order).map(|i| (0..order).map(|k| entry(i, k)).collect()).collect();
    }
    matrix.swap_remove(0)
}

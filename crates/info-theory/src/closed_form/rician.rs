//! The exact ergodic mutual information of uncorrelated Rician fading.
//!
//! Kang and Alouini's determinants divide by the differences of the eigenvalues λ_j of MMᴴ. Here the
//! division is done beforehand, as divided differences, which stay finite when eigenvalues repeat.
//! With ρ = 1/(1 + u), θ = 1 − ρ and ν = L − K,
//!
//! E[tr exp(−uW)] = ρ^(ν+1) Σ_k [λ_0 … λ_k] exp(−θλ) Σ_m c_km θ^m ℓ_m(ρ²λ/θ),
//!
//! where ℓ_m is the monic Laguerre polynomial of order ν and Σ_m c_km λ^m = Π_(j<k) (λ − λ_j). Then
//! ln(1 + ax) = ∫ E₁(u/a) x exp(−ux) du gives the mean. Divided differences of a function are the
//! first row of that function of the bidiagonal matrix J with the λ_j on its diagonal (Opitz).

use fadekit_core_math::special::exp_integral;
use fadekit_core_math::{Complex64, Error, Result};

/// The sums alternate, and lose about a digit for every two antennas.
pub(super) const MAX_ORDER: usize = 16;
const TOLERANCE: f64 = 1e-9;

/// E[ln det(I + a HHᴴ)] for `gain` a > 0 and H = M + G of K × `large`, from the K eigenvalues of MMᴴ, ascending.
pub(super) fn ergodic_nats(eigenvalues: &[f64], large: usize, gain: f64) -> Result<f64> {
    const STEP: f64 = 0.25;
    let power = eigenvalues.iter().sum::<f64>() + (eigenvalues.len() * large) as f64;
    let (low, high) = (gain.min(power.recip()).ln() - 36.0, (40.0 * gain).min(1e17).ln());
    // Each run has its own nodes and its own rounding, so their scatter shows the error.
    let run = |variant: f64| -> Result<f64> {
        let eigenvalues: Vec<f64> = eigenvalues.iter().map(|value| value * (1.0 + 3e-14 * variant)).collect();
        let nodes =
            (0..=((high - low) / STEP) as usize).map(|k| (low + STEP * (k as f64 + variant / 3.0)).exp());
        nodes
            .map(|u| {
                Ok(STEP
                    * exp_integral(1, u / gain)?
                    * log_slope(&eigenvalues, (large - eigenvalues.len()) as f64, u))
            })
            .sum()
    };
    let values = [run(0.0)?, run(1.0)?, run(2.0)?];
    let relative_error = 3.0 * ((values[1] / values[0] - 1.0).abs() + (values[2] / values[0] - 1.0).abs());
    if relative_error <= TOLERANCE {
        return Ok(values[0]);
    }
    Err(Error::Inaccurate {
        name: "the exact Rician mutual information",
        relative_error: relative_error.min(1.0),
    })
}

/// E[tr uW exp(−uW)], the derivative of the formula above by a step into the complex plane.
fn log_slope(eigenvalues: &[f64], nu: f64, u: f64) -> f64 {
    const NUDGE: f64 = 1e-12;
    let order = eigenvalues.len();
    let rho = Complex64::new(1.0 + u, u * NUDGE).inv();
    let theta = Complex64::new(u / (1.0 + u), -rho.im);
    // `rows[m]` is the first row of exp(−θJ) θ^m ℓ_m(ρ²J/θ).
    let mut rows = vec![exponential_differences(eigenvalues, theta)];
    for m in 0..order - 1 {
        let (row, n) = (&rows[m], m as f64);
        let next = (0..order).map(|k| {
            let times_j = row[k] * eigenvalues[k] + if k > 0 { row[k - 1] } else { Complex64::ZERO };
            let earlier = if m > 0 { rows[m - 1][k] } else { Complex64::ZERO };
            rho * rho * times_j
                - theta * (2.0 * n + nu + 1.0) * row[k]
                - theta * theta * (n * (n + nu)) * earlier
        });
        rows.push(next.collect());
    }
    let (mut coefficients, mut sum) = (vec![1.0], Complex64::ZERO);
    for (k, eigenvalue) in eigenvalues.iter().enumerate() {
        sum += coefficients.iter().zip(&rows).map(|(c, row)| c * row[k]).sum::<Complex64>();
        coefficients.insert(0, 0.0);
        (0..=k).for_each(|m| coefficients[m] -= eigenvalue * coefficients[m + 1]);
    }
    -(sum * rho.powi(nu as i32 + 1)).im / NUDGE
}

/// The first row of exp(−θJ), by scaling and squaring. The signs form a chessboard, so nothing cancels.
fn exponential_differences(eigenvalues: &[f64], theta: Complex64) -> Vec<Complex64> {
    let order = eigenvalues.len();
    let halvings = (2.0 * theta.re * eigenvalues[order - 1]).log2().ceil().max(0.0) as i32;
    let mut step = -theta / 2f64.powi(halvings);
    let mut matrix = vec![vec![Complex64::ZERO; order]; order];
    for (i, row) in matrix.iter_mut().enumerate() {
        for n in (1..order + 16).rev() {
            for k in (i..order).rev() {
                row[k] = (row[k] * eigenvalues[k] + if k > i { row[k - 1] } else { Complex64::ZERO }) * step
                    / n as f64;
            }
            row[i] += 1.0;
        }
    }
    for _ in 0..halvings {
        step *= 2.0;
        let entry = |i: usize, k: usize| {
            if i == k {
                (step * eigenvalues[k]).exp()
            } else {
                (i..=k).map(|j| matrix[i][j] * matrix[j][k]).sum()
            }
        };
        matrix = (0..order).map(|i| (0..order).map(|k| entry(i, k)).collect()).collect();
    }
    matrix.swap_remove(0)
}

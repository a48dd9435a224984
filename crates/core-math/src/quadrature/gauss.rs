//! Gaussian rules, from the recurrence of their orthogonal polynomials.

use std::f64::consts::PI;

use crate::special::ln_gamma;
use crate::{Result, check};

/// A Gaussian rule of 1 to 4096 nodes, exact for polynomials of degree below twice their number.
///
/// ```
/// let rule = fadekit_core_math::quadrature::GaussRule::laguerre(3, 0.0)?;
/// assert!((rule.sum(|x| x.powi(5)) - 120.0).abs() < 1e-11);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GaussRule {
    nodes: Vec<f64>,
    ln_weights: Vec<f64>,
}

impl GaussRule {
    /// For ∫ f(x) dx over [−1, 1].
    pub fn legendre(nodes: usize) -> Result<Self> {
        Self::new(nodes, 2f64.ln(), |k| (0.0, k * k / (4.0 * k * k - 1.0)))
    }

    /// For ∫ f(x) x^α e^(−x) dx over [0, ∞), with `alpha` = α > −1.
    pub fn laguerre(nodes: usize, alpha: f64) -> Result<Self> {
        check::that(
            "the Laguerre exponent",
            alpha,
            alpha > -1.0 && alpha <= 1e9,
            "above −1 and at most 1e9",
        )?;
        Self::new(nodes, ln_gamma(alpha + 1.0)?, |k| (2.0 * k + alpha + 1.0, k * (k + alpha)))
    }

    /// For ∫ f(x) exp(−x²) dx over the real line.
    pub fn hermite(nodes: usize) -> Result<Self> {
        Self::new(nodes, PI.ln() / 2.0, |k| (0.0, k / 2.0))
    }

    /// `recurrence(k)` is (a, b) in p_{k+1} = (x − a) p_k − b p_{k−1}.
    fn new(n: usize, ln_mass: f64, recurrence: impl Fn(f64) -> (f64, f64)) -> Result<Self> {
        check::within("the number of nodes", n as f64, 1.0, 4096.0)?;
        let terms: Vec<(f64, f64)> = (0..=n).map(|k| recurrence(k as f64)).collect();
        let radius =
            terms.iter().fold(0.0, |most: f64, (a, b)| most.max(a.abs() + 2.0 * b.abs().sqrt()));
        // The nodes are the eigenvalues of Jacobi's matrix. Sturm's count bisects them all at once,
        // down to the relative accuracy that the smallest weights need.
        let (mut nodes, mut step) = (vec![0.0; n], radius);
        for _ in 0..56 + 2 * n.ilog2() {
            let mut counts = vec![(1.0, 0.0); n];
            for &(a, b) in &terms[..n] {
                for ((pivot, below), x) in counts.iter_mut().zip(&nodes) {
                    *pivot = a - x - b / *pivot;
                    *below += if pivot.is_sign_negative() { 1.0 } else { 0.0 };
                }
            }
            step /= 2.0;
            for (k, (x, (_, below))) in nodes.iter_mut().zip(counts).enumerate() {
                *x += if below > k as f64 { -step } else { step };
            }
        }
        // Christoffel's weight is 1/Σ p_k², over the orthonormal polynomials.
        let roots: Vec<f64> = terms.iter().map(|term| term.1.abs().sqrt()).collect();
        let ln_weight = |x: &f64| {
            let (mut previous, mut current, mut sum, mut ln_weight) = (0.0, 1.0, 1.0, ln_mass);
            for k in 0..n - 1 {
                (previous, current) =
                    (current, ((x - terms[k].0) * current - roots[k] * previous) / roots[k + 1]);
                sum += current * current;
                if sum > 1e200 {
                    (previous, current, sum, ln_weight) =
                        (previous / 1e100, current / 1e100, sum / 1e200, ln_weight - 1e200f64.ln());
                }
            }
            ln_weight - f64::ln(sum)
        };
        Ok(Self { ln_weights: nodes.iter().map(ln_weight).collect(), nodes })
    }

    /// The nodes, ascending.
    pub fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// The logarithms of the weights, which keep their accuracy where the weights would underflow.
    pub fn ln_weights(&self) -> &[f64] {
        &self.ln_weights
    }

    /// Σ w_k f(x_k).
    pub fn sum(&self, mut f: impl FnMut(f64) -> f64) -> f64 {
        self.nodes.iter().zip(&self.ln_weights).map(|(&x, ln_weight)| ln_weight.exp() * f(x)).sum()
    }
}

//! Gaussian rules, from the recurrence of their orthogonal polynomials.

use std::f64::consts::PI;

use crate::special::ln_gamma;
use crate::{Result, check};

/// The work grows as the square of the nodes; so many take 10⁹ divisions.
const MAX_NODES: f64 = 4096.0;

/// A sum of squares is scaled down when it passes this, long before it could overflow.
const RESCALE_SQUARES: f64 = 1e200;
/// The root of that, for the polynomials themselves.
const RESCALE: f64 = 1e100;

/// One step of p_{k+1} = (x − a) p_k − b p_{k−1}, for the monic orthogonal polynomials.
#[derive(Clone, Copy)]
struct Recurrence {
    a: f64,
    b: f64,
}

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
        Self::new(nodes, 2f64.ln(), |k| Recurrence { a: 0.0, b: k * k / (4.0 * k * k - 1.0) })
    }

    /// For ∫ f(x) x^α e^(−x) dx over [0, ∞), with `alpha` = α > −1.
    pub fn laguerre(nodes: usize, alpha: f64) -> Result<Self> {
        check::that(
            "the Laguerre exponent",
            alpha,
            alpha > -1.0 && alpha <= 1e9,
            "above −1 and at most 1e9",
        )?;
        let recurrence = |k| Recurrence { a: 2.0 * k + alpha + 1.0, b: k * (k + alpha) };
        Self::new(nodes, ln_gamma(alpha + 1.0)?, recurrence)
    }

    /// For ∫ f(x) exp(−x²) dx over the real line.
    pub fn hermite(nodes: usize) -> Result<Self> {
        Self::new(nodes, PI.ln() / 2.0, |k| Recurrence { a: 0.0, b: k / 2.0 })
    }

    /// For a weight function of the integral exp(`ln_mass`), with step k of its `recurrence`.
    fn new(n: usize, ln_mass: f64, recurrence: impl Fn(f64) -> Recurrence) -> Result<Self> {
        check::within("the number of nodes", n as f64, 1.0, MAX_NODES)?;
        let steps: Vec<Recurrence> = (0..=n).map(|k| recurrence(k as f64)).collect();
        let nodes = zeros(&steps);
        Ok(Self { ln_weights: ln_christoffel_weights(&nodes, &steps, ln_mass), nodes })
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

/// The zeros of p_n, from steps 0 to n of the recurrence.
///
/// They are the eigenvalues of Jacobi's tridiagonal matrix J. By Sturm's theorem, J − x has as many
/// negative pivots as there are eigenvalues below x, and that count bisects them all at once.
fn zeros(steps: &[Recurrence]) -> Vec<f64> {
    let n = steps.len() - 1;
    // Gershgorin's bound on the eigenvalues.
    let radius =
        steps.iter().map(|step| step.a.abs() + 2.0 * step.b.abs().sqrt()).fold(0.0, f64::max);
    // The smallest zero may be 1/n² of the radius, and its weight needs all of its 53 bits.
    let bisections = 56 + 2 * n.ilog2();
    let mut nodes = vec![0.0; n];
    let mut shift = radius;
    for _ in 0..bisections {
        let mut counts = vec![(1.0, 0.0); n];
        for &Recurrence { a, b } in &steps[..n] {
            for ((pivot, below), x) in counts.iter_mut().zip(&nodes) {
                *pivot = a - x - b / *pivot;
                *below += if pivot.is_sign_negative() { 1.0 } else { 0.0 };
            }
        }
        shift /= 2.0;
        for (k, (x, (_, below))) in nodes.iter_mut().zip(counts).enumerate() {
            *x += if below > k as f64 { -shift } else { shift };
        }
    }
    nodes
}

/// Christoffel's weight at a node is 1/Σ p_k², over the orthonormal polynomials.
fn ln_christoffel_weights(nodes: &[f64], steps: &[Recurrence], ln_mass: f64) -> Vec<f64> {
    let roots: Vec<f64> = steps.iter().map(|step| step.b.abs().sqrt()).collect();
    let ln_weight = |x: &f64| {
        let (mut previous, mut current) = (0.0, 1.0);
        let mut sum: f64 = 1.0;
        let mut ln_numerator = ln_mass;
        for k in 0..nodes.len() - 1 {
            let next = ((x - steps[k].a) * current - roots[k] * previous) / roots[k + 1];
            (previous, current) = (current, next);
            sum += current * current;
            if sum > RESCALE_SQUARES {
                previous /= RESCALE;
                current /= RESCALE;
                sum /= RESCALE_SQUARES;
                ln_numerator -= RESCALE_SQUARES.ln();
            }
        }
        ln_numerator - sum.ln()
    };
    nodes.iter().map(ln_weight).collect()
}

//! Polynomials that are orthonormal under a discrete weight.

use crate::{Error, Mat, Result, check};

/// The table of values then takes 4 GB.
const MAX_VALUES: usize = 1 << 29;
/// Smaller values are cleared: products of them would be subnormal, and very slow.
const NEGLIGIBLE: f64 = 1e-140;
/// A polynomial that passes this at a node hands it over to the node's scale, long before overflow.
const RESCALE: f64 = 1e50;

/// The first orthonormal polynomials p_k of a weight on nodes, by Stieltjes' recurrence.
///
/// ```
/// use fadekit_core_math::quadrature::{GaussRule, OrthonormalFunctions};
///
/// // The monic Laguerre polynomial of degree k has the norm k!.
/// let rule = GaussRule::laguerre(8, 0.0)?;
/// let functions = OrthonormalFunctions::new(rule.nodes(), rule.ln_weights(), 4)?;
/// assert!((functions.ln_norms[3] - 6f64.ln()).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OrthonormalFunctions {
    /// p_k(x_i) √w_i, with a row for each node: the columns are orthonormal.
    pub values: Mat<f64>,
    /// The logarithm of the norm of each monic polynomial.
    pub ln_norms: Vec<f64>,
}

impl OrthonormalFunctions {
    /// `count` functions on finite `nodes`, whose weights may span far more than the range of doubles.
    /// Orthogonality holds to rounding while the nodes well outnumber the functions.
    pub fn new(nodes: &[f64], ln_weights: &[f64], count: usize) -> Result<Self> {
        check::that(
            "the number of weights",
            ln_weights.len() as f64,
            ln_weights.len() == nodes.len(),
            "that of the nodes",
        )?;
        check::at_least("nodes", nodes.len(), count.max(1))?;
        check::at_most(
            "the number of function values",
            nodes.len().saturating_mul(count),
            MAX_VALUES,
        )?;
        check::each("a node", nodes, check::finite)?;
        check::each("the logarithm of a weight", ln_weights, check::number)?;
        let top = check::finite(
            "the logarithm of the largest weight",
            ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        )?;
        // Each node keeps its own scale, since a polynomial of high degree lives where the weight has underflowed.
        let mut ln_scales: Vec<f64> =
            ln_weights.iter().map(|ln_weight| (ln_weight - top) / 2.0).collect();
        let mut scales: Vec<f64> = ln_scales.iter().map(|ln_scale| ln_scale.exp()).collect();
        let (mut previous, mut current) = (vec![0.0; nodes.len()], vec![1.0; nodes.len()]);
        let mut values = Mat::zeros(nodes.len(), count);
        let mut ln_norms = Vec::new();
        let mut ln_norm = top / 2.0;
        for k in 0..count {
            let column = values.col_as_slice_mut(k);
            for (value, (p, scale)) in column.iter_mut().zip(current.iter().zip(&scales)) {
                *value = p * scale;
            }
            let norm = column.iter().map(|value| value * value).sum::<f64>().sqrt();
            if !norm.is_normal() {
                return Err(Error::Singular { name: "the weight of the orthogonal polynomials" });
            }
            for value in column.iter_mut() {
                *value = if value.abs() > NEGLIGIBLE * norm { *value / norm } else { 0.0 };
            }
            ln_norm += norm.ln();
            ln_norms.push(ln_norm);
            // The next polynomial is (x − centre) p_k − norm · p_(k−1), before it is normalised.
            let centre: f64 = column.iter().zip(nodes).map(|(value, x)| value * value * x).sum();
            for i in 0..nodes.len() {
                let p = current[i] / norm;
                (previous[i], current[i]) = (p, (nodes[i] - centre) * p - norm * previous[i]);
                if p.abs() > RESCALE {
                    previous[i] /= RESCALE;
                    current[i] /= RESCALE;
                    ln_scales[i] += RESCALE.ln();
                    scales[i] = ln_scales[i].exp();
                }
            }
        }
        Ok(Self { values, ln_norms })
    }
}

//! Jaynes's density of the greatest entropy, on a grid.

use faer::linalg::solvers::Solve;
use faer::{Col, Side};

use crate::{Error, Mat, MatRef, Result, check};

const NAME: &str = "the expected values";

/// The density exp(λ₀ + Σ λ_i g_i(x)), which has the greatest entropy of all with given means of the g_i.
///
/// ```
/// use fadekit_core_math::{Mat, stats::GridDensity};
///
/// // Jaynes's die, whose throws average 4.5.
/// let die = GridDensity::maximum_entropy(&[1.0; 6], Mat::from_fn(6, 1, |k, _| k as f64 + 1.0).as_ref(), &[4.5])?;
/// assert!((die.densities[5] - 0.347_494).abs() < 1e-6);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct GridDensity {
    /// At each point; times the cells' sizes they add up to 1.
    pub densities: Vec<f64>,
    /// λ₀.
    pub offset: f64,
    /// The λ_i.
    pub multipliers: Vec<f64>,
    /// −∫ f ln f, in nats.
    pub entropy: f64,
}

impl GridDensity {
    /// For grid points with `cells` of positive size. `functions` has a row for each point and a column for each
    /// of up to 1000 g_i, whose means are to be `expected`; they are met to 10⁻¹⁰ of each function's range.
    pub fn maximum_entropy(
        cells: &[f64],
        functions: MatRef<'_, f64>,
        expected: &[f64],
    ) -> Result<Self> {
        let (points, count) = (cells.len(), expected.len());
        check::at_least("grid points", points, 1)?;
        check::at_most("the number of expected values", count, 1000)?;
        check::shape("the table of functions", functions, (points, count))?;
        check::each("the size of a cell", cells, check::positive)?;
        let mut scales = vec![f64::MIN_POSITIVE; count];
        for (k, scale) in scales.iter_mut().enumerate() {
            for value in functions.col(k).iter() {
                *scale = scale.max(
                    check::finite("a function less its expected value", value - expected[k])?.abs(),
                );
            }
        }
        let g = Mat::from_fn(points, count, |i, k| (functions[(i, k)] - expected[k]) / scales[k]);
        // The dual function ln Σ w exp(λᵀg), which is convex, and the probabilities.
        let dual = |multipliers: &Col<f64>| {
            let exponents =
                Vec::from_iter((&g * multipliers).iter().zip(cells).map(|(e, w)| e + w.ln()));
            let top = exponents.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let value = top + exponents.iter().map(|e| (e - top).exp()).sum::<f64>().ln();
            (value, Col::from_fn(points, |i| (exponents[i] - value).exp()))
        };
        // The dual bounds the entropy from above, and no density has less than the smallest cell.
        let least = cells.iter().copied().fold(f64::INFINITY, f64::min).ln();
        let (mut multipliers, mut damping) = (Col::<f64>::zeros(count), 1e-8);
        let (mut entropy, mut shares) = dual(&multipliers);
        for _ in 0..1000 {
            let misses = g.transpose() * &shares;
            if entropy < least - 1e-6 {
                return Err(Error::Infeasible {
                    name: NAME,
                    reason: "no density on this grid has them",
                });
            } else if misses.iter().all(|miss| miss.abs() < 1e-10) {
                let multipliers =
                    Vec::from_iter(multipliers.iter().zip(&scales).map(|(m, scale)| m / scale));
                let offset = -entropy
                    - multipliers.iter().zip(expected).map(|(m, mean)| m * mean).sum::<f64>();
                let densities = Vec::from_iter(shares.iter().zip(cells).map(|(p, w)| p / w));
                check::each(
                    "a density or its offset",
                    &[&densities[..], &[offset]].concat(),
                    check::representable,
                )?;
                return Ok(Self { densities, offset, multipliers, entropy });
            }
            let centred =
                Mat::from_fn(points, count, |i, k| shares[i].sqrt() * (g[(i, k)] - misses[k]));
            let hessian =
                centred.transpose() * &centred + damping * Mat::<f64>::identity(count, count);
            let trial =
                hessian.llt(Side::Lower).ok().map(|factor| &multipliers - factor.solve(&misses));
            match trial.map(|trial| (dual(&trial), trial)) {
                // The last steps change the dual by less than its rounding.
                Some((next, trial)) if next.0 <= entropy + 1e-14 * (1.0 + entropy.abs()) => {
                    ((entropy, shares), multipliers, damping) =
                        (next, trial, (damping / 10.0).max(1e-30));
                }
                _ => damping *= 30.0,
            }
        }
        Err(Error::NoConvergence { name: "the maximum-entropy density" })
    }
}

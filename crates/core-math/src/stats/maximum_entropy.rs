//! Jaynes's density of the greatest entropy, on a grid.
//!
//! With the cell sizes w, and the functions g less their expected values, the multipliers minimise
//! the convex dual ln Σ w exp(λᵀg). Its gradient is the mean of g, its Hessian the covariance of g,
//! and its minimum the entropy. Newton's method finds that, damped whenever a step fails.

use faer::linalg::solvers::Solve;
use faer::{Col, Side};

use crate::{Error, Mat, MatRef, Result, check};

const NAME: &str = "the expected values";

/// Each step factorises a matrix of this order.
const MAX_FUNCTIONS: usize = 1000;
/// Newton's steps, failed ones included, before the search is given up.
const MAX_STEPS: usize = 1000;
/// The promised miss of a mean, as a share of its function's range.
const TOLERANCE: f64 = 1e-10;
/// In nats, far above rounding: a dual this much below any possible entropy proves infeasibility.
const INFEASIBLE_MARGIN: f64 = 1e-6;
/// The last steps change the dual by less than its rounding, so it may rise by this share.
const DUAL_ROUNDING: f64 = 1e-14;

/// Small beside the Hessian of functions scaled to ±1, so that the first step is nearly Newton's.
const FIRST_DAMPING: f64 = 1e-8;
/// Above zero, so that the damping can grow again.
const LEAST_DAMPING: f64 = 1e-30;
/// The damping is divided by this after a good step.
const RELAX: f64 = 10.0;
/// It is multiplied by this after a bad one: by more, so that it grows if they alternate.
const STIFFEN: f64 = 30.0;

/// The density exp(λ₀ + Σ λ_i g_i(x)), which has the greatest entropy of all with given means of the g_i.
///
/// ```
/// use fadekit_core_math::{Mat, stats::GridDensity};
///
/// // Jaynes's die, whose throws average 4.5.
/// let spots = Mat::from_fn(6, 1, |k, _| k as f64 + 1.0);
/// let die = GridDensity::maximum_entropy(&[1.0; 6], spots.as_ref(), &[4.5])?;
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
        check::at_most("the number of expected values", count, MAX_FUNCTIONS)?;
        check::shape("the table of functions", functions, (points, count))?;
        check::each("the size of a cell", cells, check::positive)?;
        let scales = largest_deviations(functions, expected)?;
        let g = Mat::from_fn(points, count, |i, k| (functions[(i, k)] - expected[k]) / scales[k]);
        let solution = minimise_dual(&g, cells)?;

        let entropy = solution.value;
        let multipliers: Vec<f64> =
            solution.multipliers.iter().zip(&scales).map(|(m, scale)| m / scale).collect();
        let offset =
            -entropy - multipliers.iter().zip(expected).map(|(m, mean)| m * mean).sum::<f64>();
        let densities: Vec<f64> = solution.shares.iter().zip(cells).map(|(p, w)| p / w).collect();
        for &value in densities.iter().chain([&offset]) {
            check::representable("a density or its offset", value)?;
        }
        Ok(Self { densities, offset, multipliers, entropy })
    }
}

/// How far each function strays from its expected value; never quite 0.
fn largest_deviations(functions: MatRef<'_, f64>, expected: &[f64]) -> Result<Vec<f64>> {
    let mut largest = vec![f64::MIN_POSITIVE; expected.len()];
    for (k, largest) in largest.iter_mut().enumerate() {
        for value in functions.col(k).iter() {
            let deviation =
                check::finite("a function less its expected value", value - expected[k])?;
            *largest = largest.max(deviation.abs());
        }
    }
    Ok(largest)
}

/// The dual function at some multipliers.
struct Dual {
    multipliers: Col<f64>,
    value: f64,
    /// The probability of each cell.
    shares: Col<f64>,
}

impl Dual {
    fn at(multipliers: Col<f64>, g: &Mat<f64>, cells: &[f64]) -> Self {
        let exponents: Vec<f64> =
            (g * &multipliers).iter().zip(cells).map(|(e, w)| e + w.ln()).collect();
        let top = exponents.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let value = top + exponents.iter().map(|e| (e - top).exp()).sum::<f64>().ln();
        let shares = Col::from_fn(cells.len(), |i| (exponents[i] - value).exp());
        Self { multipliers, value, shares }
    }
}

/// The minimum, at which every column of `g` has the mean 0.
fn minimise_dual(g: &Mat<f64>, cells: &[f64]) -> Result<Dual> {
    let (points, count) = g.shape();
    // The dual bounds the entropy from above, and no density has less than the smallest cell.
    let least_entropy = cells.iter().copied().fold(f64::INFINITY, f64::min).ln();
    let mut dual = Dual::at(Col::zeros(count), g, cells);
    let mut damping = FIRST_DAMPING;
    for _ in 0..MAX_STEPS {
        if dual.value < least_entropy - INFEASIBLE_MARGIN {
            return Err(Error::Infeasible {
                name: NAME,
                reason: "no density on this grid has them",
            });
        }
        let misses = g.transpose() * &dual.shares;
        if misses.iter().all(|miss| miss.abs() < TOLERANCE) {
            return Ok(dual);
        }
        let centred =
            Mat::from_fn(points, count, |i, k| dual.shares[i].sqrt() * (g[(i, k)] - misses[k]));
        let hessian = centred.transpose() * &centred + damping * Mat::<f64>::identity(count, count);
        let step = hessian.llt(Side::Lower).ok().map(|factor| factor.solve(&misses));
        let acceptable = dual.value + DUAL_ROUNDING * (1.0 + dual.value.abs());
        match step.map(|step| Dual::at(&dual.multipliers - step, g, cells)) {
            Some(trial) if trial.value <= acceptable => {
                dual = trial;
                damping = (damping / RELAX).max(LEAST_DAMPING);
            }
            _ => damping *= STIFFEN,
        }
    }
    Err(Error::NoConvergence { name: "the maximum-entropy density" })
}

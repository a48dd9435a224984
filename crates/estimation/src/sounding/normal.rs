//! The normal equations of a Gauss–Newton step, whose inverse is also the Cramér–Rao bound.
//!
//! For a residual r with the Jacobian J they are Re(JᴴJ) x = Re(Jᴴr). Unknowns in seconds and in
//! radians differ by many orders, so each is scaled by the root of its curvature, as Marquardt does.
//! The damping that is added to the diagonal is then a pure number.

use std::sync::OnceLock;

use fadekit_core_math::faer::linalg::solvers::{Llt, Solve};
use fadekit_core_math::faer::linalg::triangular_inverse::invert_lower_triangular;
use fadekit_core_math::faer::{Col, Par, Side};
use fadekit_core_math::{Mat, MatRef};

use super::TINY;

/// The damping of the bound: above the rounding of the factorisation, so that a singular matrix
/// passes it, and too small to lower a variance that means anything.
const BOUND_DAMPING: f64 = 1e-13;
/// Where the other unknowns raise a variance this many times, that damping already hides 1 % of
/// it, and may be all that keeps it finite.
const UNIDENTIFIABLE: f64 = 1e11;
/// The damping of a step or a covariance that must be finite even if an unknown does not show.
pub(crate) const SLIGHT_DAMPING: f64 = 1e-9;

#[derive(Clone)]
pub(crate) struct Normal {
    /// The lower triangle of Re(JᴴJ), and Re(Jᴴr), for the scaled unknowns.
    matrix: Mat<f64>,
    gradient: Col<f64>,
    scales: Vec<f64>,
    /// So many unknowns in a row form a block, and share one damping.
    block: usize,
    inverse_diagonal: OnceLock<Vec<f64>>,
}

pub(crate) struct Step {
    /// Of each unknown.
    pub changes: Vec<f64>,
    /// The fall in cost, if the model were linear and the damping slight.
    pub promise: f64,
}

impl Normal {
    /// As one block, from each `entry` on or below the diagonal.
    pub fn new(entry: impl Fn(usize, usize) -> f64, gradient: &[f64]) -> Self {
        let scales = (0..gradient.len()).map(|k| entry(k, k).sqrt().max(TINY)).collect();
        let mut normal = Self::scaled(entry, gradient, scales, gradient.len().max(1));
        // Also for an unknown without any effect, which the gradient then leaves where it is.
        normal.matrix.diagonal_mut().fill(1.0);
        normal
    }

    /// In blocks of this `length`, whose unknowns have like units and share their largest scale.
    /// The damping then holds back those that barely show.
    pub fn in_blocks(matrix: MatRef<'_, f64>, gradient: &[f64], length: usize) -> Self {
        let mut scales = Vec::from_iter((0..gradient.len()).map(|k| matrix[(k, k)].sqrt()));
        for block in scales.chunks_mut(length) {
            block.fill(block.iter().copied().fold(TINY, f64::max));
        }
        Self::scaled(|i, k| matrix[(i, k)], gradient, scales, length)
    }

    fn scaled(
        entry: impl Fn(usize, usize) -> f64,
        gradient: &[f64],
        scales: Vec<f64>,
        block: usize,
    ) -> Self {
        let count = gradient.len();
        let inverses = Vec::from_iter(scales.iter().map(|scale| scale.recip()));
        let mut matrix = Mat::zeros(count, count);
        for k in 0..count {
            let column = matrix.col_as_slice_mut(k);
            (k..count).for_each(|i| column[i] = entry(i, k) * inverses[i] * inverses[k]);
        }
        let gradient = Col::from_fn(count, |k| gradient[k] * inverses[k]);
        Self { matrix, gradient, scales, block, inverse_diagonal: OnceLock::new() }
    }

    pub fn blocks(&self) -> usize {
        self.scales.len().div_ceil(self.block)
    }

    /// The largest diagonal entry of Re(JᴴJ) in one `block` of [`in_blocks`](Self::in_blocks).
    pub fn curvature(&self, block: usize) -> f64 {
        self.scales[block * self.block].powi(2)
    }

    /// Cholesky's factorisation, with the `damping` of each block.
    fn damped(&self, damping: impl Fn(usize) -> f64) -> Option<Llt<f64>> {
        let mut matrix = self.matrix.clone();
        for k in 0..matrix.nrows() {
            matrix[(k, k)] += damping(k / self.block);
        }
        matrix.llt(Side::Lower).ok()
    }

    /// The inverse of the Cholesky factor.
    fn inverse_root(&self, damping: f64) -> Option<Mat<f64>> {
        let mut inverse = Mat::zeros(self.scales.len(), self.scales.len());
        invert_lower_triangular(inverse.as_mut(), self.damped(|_| damping)?.L(), Par::Seq);
        Some(inverse)
    }

    /// With one of the `dampings` for each block.
    pub fn step(&self, dampings: &[f64]) -> Option<Step> {
        let scaled = self.damped(|block| dampings[block])?.solve(&self.gradient);
        Some(Step {
            changes: scaled
                .iter()
                .zip(&self.scales)
                .map(|(change, scale)| change / scale)
                .collect(),
            promise: scaled.transpose() * &self.gradient,
        })
    }

    /// The steps that other `gradients` would give, a column for each.
    pub fn solve(&self, gradients: MatRef<'_, f64>, damping: f64) -> Option<Mat<f64>> {
        let over_scales = |matrix: MatRef<'_, f64>| {
            Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, k| matrix[(i, k)] / self.scales[i])
        };
        Some(over_scales(self.damped(|_| damping)?.solve(over_scales(gradients)).as_ref()))
    }

    /// The variance of each unknown in complex white noise of this `power`, which is the diagonal of
    /// (power/2) Re(JᴴJ)⁻¹; infinite if it cannot be told.
    pub fn variances(&self, power: f64) -> Vec<f64> {
        let diagonal =
            self.inverse_diagonal.get_or_init(|| match self.inverse_root(BOUND_DAMPING) {
                Some(root) => root.col_iter().map(|column| column.squared_norm_l2()).collect(),
                None => vec![f64::INFINITY; self.scales.len()],
            });
        let variance = |(&inflation, scale): (&f64, &f64)| {
            if inflation < UNIDENTIFIABLE {
                power / 2.0 * inflation / (scale * scale)
            } else {
                f64::INFINITY
            }
        };
        diagonal.iter().zip(&self.scales).map(variance).collect()
    }

    /// Likewise, but finite, the covariance of the first so many unknowns.
    pub fn covariance(&self, count: usize, power: f64) -> Option<Mat<f64>> {
        let root = self.inverse_root(SLIGHT_DAMPING)?;
        Some(Mat::from_fn(count, count, |i, k| {
            power / 2.0 * (root.col(i).transpose() * root.col(k))
                / (self.scales[i] * self.scales[k])
        }))
    }
}

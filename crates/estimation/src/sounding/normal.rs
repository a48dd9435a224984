//! The normal equations of a Gauss–Newton step, whose inverse is also the Cramér–Rao bound.

use std::sync::OnceLock;

use fadekit_core_math::Mat;
use fadekit_core_math::faer::linalg::solvers::{Llt, Solve};
use fadekit_core_math::faer::linalg::triangular_inverse::invert_lower_triangular;
use fadekit_core_math::faer::{Col, Par, Side};

/// Each path has its free parameters, then the two parts of each gain.
#[derive(Clone)]
pub(crate) struct Normal {
    /// Re(JᴴJ) with a unit diagonal, of which only the part below it is kept.
    matrix: Mat<f64>,
    scales: Vec<f64>,
    /// Re(Jᴴr) in those scales.
    gradient: Col<f64>,
    inverse_diagonal: OnceLock<Vec<f64>>,
}

impl Normal {
    pub fn new(entry: impl Fn(usize, usize) -> f64, gradient: &[f64]) -> Self {
        let count = gradient.len();
        let scales = Vec::from_iter((0..count).map(|k| entry(k, k).sqrt().max(1e-100)));
        let (mut matrix, inverses) =
            (Mat::zeros(count, count), Vec::from_iter(scales.iter().map(|scale| scale.recip())));
        for k in 0..count {
            let column = matrix.col_as_slice_mut(k);
            (k + 1..count).for_each(|i| column[i] = entry(i, k) * inverses[i] * inverses[k]);
        }
        Self {
            matrix,
            gradient: Col::from_fn(count, |k| gradient[k] * inverses[k]),
            scales,
            inverse_diagonal: OnceLock::new(),
        }
    }

    fn damped(&self, damping: f64) -> Option<Llt<f64>> {
        let mut matrix = self.matrix.clone();
        (0..matrix.nrows()).for_each(|k| matrix[(k, k)] = 1.0 + damping);
        matrix.llt(Side::Lower).ok()
    }

    /// The inverse of the Cholesky factor.
    fn inverse_root(&self, damping: f64) -> Option<Mat<f64>> {
        let mut inverse = Mat::zeros(self.scales.len(), self.scales.len());
        invert_lower_triangular(inverse.as_mut(), self.damped(damping)?.L(), Par::Seq);
        Some(inverse)
    }

    /// The step with this `damping`, and the fall in cost that it promises.
    pub fn step(&self, damping: f64) -> Option<(Vec<f64>, f64)> {
        let step = self.damped(damping)?.solve(&self.gradient);
        Some((
            step.iter().zip(&self.scales).map(|(step, scale)| step / scale).collect(),
            step.transpose() * &self.gradient,
        ))
    }

    /// The variance of each parameter in white noise of this `power`; infinite if it cannot be told.
    pub fn variances(&self, power: f64) -> Vec<f64> {
        let diagonal = self.inverse_diagonal.get_or_init(|| match self.inverse_root(1e-13) {
            Some(root) => root.col_iter().map(|column| column.squared_norm_l2()).collect(),
            None => vec![f64::INFINITY; self.scales.len()],
        });
        diagonal
            .iter()
            .zip(&self.scales)
            .map(
                |(&value, scale)| {
                    if value < 1e11 { power / 2.0 * value / (scale * scale) } else { f64::INFINITY }
                },
            )
            .collect()
    }

    /// Likewise, the covariance of the first so many parameters.
    pub fn covariance(&self, count: usize, power: f64) -> Option<Mat<f64>> {
        let root = self.inverse_root(1e-9)?;
        Some(Mat::from_fn(count, count, |i, k| {
            power / 2.0 * (root.col(i).transpose() * root.col(k))
                / (self.scales[i] * self.scales[k])
        }))
    }
}

//! Linear regression with Gaussian errors, some of whose responses are only known to exceed a limit.

use std::f64::consts::TAU;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::special::gaussian_tails;
use fadekit_core_math::{Error, Mat, MatRef, Result, check};

pub(super) struct Regression {
    /// The constant, then one coefficient for each column.
    pub coefficients: Mat<f64>,
    pub covariance: Mat<f64>,
    /// The maximum-likelihood deviation: without censoring, the root mean square residual.
    pub sigma: f64,
    pub log_likelihood: f64,
    pub degrees: usize,
}

const SINGULAR: Error = Error::Singular {
    name: "a column or the distance is constant, or follows from the others, so the regression",
};

fn inverse(matrix: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let factor = matrix.llt(Side::Lower).map_err(|_| SINGULAR)?;
    let sound = (0..matrix.nrows()).all(|k| factor.L()[(k, k)].powi(2) > 1e-11 * matrix[(k, k)]);
    if sound { Ok(factor.inverse()) } else { Err(SINGULAR) }
}

/// Least squares, or Tobin's maximum likelihood if any response is `censored`.
pub(super) fn regress(
    columns: &[Vec<f64>],
    responses: &[f64],
    censored: &[bool],
) -> Result<Regression> {
    let (n, p, lost) =
        (responses.len(), columns.len() + 1, censored.iter().filter(|&&lost| lost).count());
    check::at_least("readings", n - lost, p + 1)?;
    // Columns are centred, which keeps the normal equations well conditioned; a constant one becomes exactly zero.
    let means: Vec<f64> = columns
        .iter()
        .map(|column| column[0] + column.iter().map(|x| x - column[0]).sum::<f64>() / n as f64)
        .collect();
    let design =
        Mat::from_fn(n, p, |i, k| if k == 0 { 1.0 } else { columns[k - 1][i] - means[k - 1] });
    let y = MatRef::from_column_major_slice(responses, n, 1);
    let unscaled = inverse((design.transpose() * &design).as_ref())?;
    let coefficients = &unscaled * (design.transpose() * y);
    let (sigma, degrees) =
        ((y - &design * &coefficients).norm_l2() / (n as f64).sqrt(), n - lost - p);
    let log_likelihood = -(n as f64) * (sigma.ln() + (TAU.ln() + 1.0) / 2.0);
    let mut fit = Regression {
        coefficients,
        covariance: unscaled * (sigma * sigma * n as f64 / degrees as f64),
        sigma,
        log_likelihood,
        degrees,
    };
    if lost > 0 {
        fit = tobit(design.as_ref(), responses, censored, fit)?;
    }
    let uncentre =
        Mat::from_fn(p, p, |i, k| if i == 0 && k > 0 { -means[k - 1] } else { f64::from(i == k) });
    Ok(Regression {
        coefficients: &uncentre * fit.coefficients,
        covariance: &uncentre * fit.covariance * uncentre.transpose(),
        ..fit
    })
}

/// Newton's method in β/σ and 1/σ, where the log-likelihood is concave (Olsen).
fn tobit(
    design: MatRef<'_, f64>,
    responses: &[f64],
    censored: &[bool],
    start: Regression,
) -> Result<Regression> {
    let ((n, p), heard) = (design.shape(), censored.iter().filter(|&&lost| !lost).count() as f64);
    let joint = Mat::from_fn(n, p + 1, |i, k| if k < p { -design[(i, k)] } else { responses[i] });
    let evaluate = |point: &Mat<f64>| {
        let mut value = heard * point[(p, 0)].ln();
        let (mut slopes, mut curvatures) = (&joint * point, vec![1.0; n]);
        for (i, z) in slopes.col_as_slice_mut(0).iter_mut().enumerate() {
            let ln_density = -(*z * *z + TAU.ln()) / 2.0;
            let ln_term = if censored[i] { gaussian_tails(*z)?.ln_upper() } else { ln_density };
            if censored[i] {
                let hazard = (ln_density - ln_term).exp();
                (curvatures[i], *z) = ((hazard * (hazard - *z)).clamp(0.0, 1.0), hazard);
            }
            value += ln_term;
        }
        let mut gradient = -(joint.transpose() * slopes);
        let mut information =
            joint.transpose() * Mat::from_fn(n, p + 1, |i, k| curvatures[i] * joint[(i, k)]);
        gradient[(p, 0)] += heard / point[(p, 0)];
        information[(p, p)] += heard / point[(p, 0)].powi(2);
        Ok::<_, Error>((value, gradient, information))
    };
    let mut point = Mat::from_fn(
        p + 1,
        1,
        |k, _| if k < p { start.coefficients[(k, 0)] } else { 1.0 } / start.sigma.max(1e-3),
    );
    let mut current = evaluate(&point)?;
    for _ in 0..100 {
        let covariance = inverse(current.2.as_ref())?;
        let mut step = &covariance * &current.1;
        if (step.transpose() * &current.1)[(0, 0)] < 1e-12 * n as f64 {
            let sigma = point[(p, 0)].recip();
            let coefficients = point.subrows(0, p) * sigma;
            let jacobian = Mat::from_fn(p, p + 1, |i, k| {
                sigma * if k == p { -coefficients[(i, 0)] } else { f64::from(i == k) }
            });
            return Ok(Regression {
                covariance: &jacobian * covariance * jacobian.transpose(),
                coefficients,
                sigma,
                log_likelihood: current.0,
                ..start
            });
        }
        for _ in 0..40 {
            let trial = &point + &step;
            if trial[(p, 0)] > 0.0
                && let next = evaluate(&trial)?
                && next.0 >= current.0
            {
                (point, current) = (trial, next);
                break;
            }
            step /= 2.0;
        }
    }
    Err(Error::NoConvergence { name: "the censored fit" })
}

//! Linear regression with Gaussian errors, some of whose responses are only known to exceed a limit.

use std::f64::consts::TAU;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::special::gaussian_tails;
use fadekit_core_math::{Error, Mat, MatRef, Result, check};

/// A column that keeps less of its square sum beside those before it follows from them, but for rounding.
const LEAST_PIVOT: f64 = 1e-11;
/// Newton's method ends when its next step promises less log-likelihood than about this, for each reading.
const TOLERANCE: f64 = 1e-12;
/// On a concave function it takes about ten steps.
const MAX_STEPS: usize = 100;
/// So many halvings shorten a step to 10⁻¹² of itself.
const MAX_HALVINGS: usize = 40;
/// In dB. It gives readings that lie exactly on a line a finite 1/σ to start from.
const LEAST_START_SIGMA: f64 = 1e-3;

pub(super) struct Regression {
    /// The constant, then one coefficient for each column.
    pub coefficients: Mat<f64>,
    pub covariance: Mat<f64>,
    /// The maximum-likelihood deviation: without censoring, the root mean square residual.
    pub sigma: f64,
    pub log_likelihood: f64,
    /// The degrees of freedom of Student's t.
    pub degrees: usize,
}

const SINGULAR: Error = Error::Singular {
    name: "a column or the distance is constant, or follows from the others, so the regression",
};

fn inverse(matrix: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let factor = matrix.llt(Side::Lower).map_err(|_| SINGULAR)?;
    let sound =
        (0..matrix.nrows()).all(|k| factor.L()[(k, k)].powi(2) > LEAST_PIVOT * matrix[(k, k)]);
    if sound { Ok(factor.inverse()) } else { Err(SINGULAR) }
}

/// Least squares, or Tobin's maximum likelihood if any response is `censored`.
pub(super) fn regress(
    columns: &[Vec<f64>],
    responses: &[f64],
    censored: &[bool],
) -> Result<Regression> {
    let n = responses.len();
    let p = columns.len() + 1;
    let lost = censored.iter().filter(|&&lost| lost).count();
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
    let sigma = (y - &design * &coefficients).norm_l2() / (n as f64).sqrt();
    let degrees = n - lost - p;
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
    // The constant takes back what centring took from the columns.
    let mut uncentre = Mat::<f64>::identity(p, p);
    for (k, mean) in means.iter().enumerate() {
        uncentre[(0, k + 1)] = -mean;
    }
    Ok(Regression {
        coefficients: &uncentre * fit.coefficients,
        covariance: &uncentre * fit.covariance * uncentre.transpose(),
        ..fit
    })
}

/// The censored log-likelihood over the point (β/σ, 1/σ), in which it is concave (Olsen).
struct Likelihood<'a> {
    /// (−X, y): times the point, it gives each reading's standardised residual z.
    joint: Mat<f64>,
    censored: &'a [bool],
    /// How many readings are not censored.
    heard: f64,
}

/// The log-likelihood at a point, with its derivatives.
struct Expansion {
    value: f64,
    gradient: Mat<f64>,
    /// Minus the Hessian.
    information: Mat<f64>,
}

impl Likelihood<'_> {
    /// A reading that was heard adds ln φ(z) + ln(1/σ), and a censored one ln Q(z).
    fn at(&self, point: &Mat<f64>) -> Result<Expansion> {
        let (n, unknowns) = self.joint.shape();
        let last = unknowns - 1;
        let inverse_sigma = point[(last, 0)];
        let mut value = self.heard * inverse_sigma.ln();
        // Minus the first and minus the second derivative of each term in z. If it was heard, they are z and 1.
        let mut slopes = &self.joint * point;
        let mut curvatures = vec![1.0; n];
        for (i, &censored) in self.censored.iter().enumerate() {
            let z = slopes[(i, 0)];
            let ln_density = -(z * z + TAU.ln()) / 2.0;
            if censored {
                let ln_tail = gaussian_tails(z)?.ln_upper();
                let hazard = (ln_density - ln_tail).exp();
                value += ln_tail;
                slopes[(i, 0)] = hazard;
                curvatures[i] = (hazard * (hazard - z)).clamp(0.0, 1.0);
            } else {
                value += ln_density;
            }
        }
        let weighted = Mat::from_fn(n, unknowns, |i, k| curvatures[i] * self.joint[(i, k)]);
        let mut gradient = -(self.joint.transpose() * slopes);
        let mut information = self.joint.transpose() * weighted;
        gradient[(last, 0)] += self.heard / inverse_sigma;
        information[(last, last)] += self.heard / inverse_sigma.powi(2);
        Ok(Expansion { value, gradient, information })
    }
}

/// Newton's method from the least-squares `start`, halving a step until it leads uphill.
fn tobit(
    design: MatRef<'_, f64>,
    responses: &[f64],
    censored: &[bool],
    start: Regression,
) -> Result<Regression> {
    let (n, p) = design.shape();
    let likelihood = Likelihood {
        joint: Mat::from_fn(n, p + 1, |i, k| if k < p { -design[(i, k)] } else { responses[i] }),
        censored,
        heard: censored.iter().filter(|&&lost| !lost).count() as f64,
    };
    let sigma = start.sigma.max(LEAST_START_SIGMA);
    let mut point = Mat::from_fn(p + 1, 1, |k, _| {
        if k < p { start.coefficients[(k, 0)] / sigma } else { 1.0 / sigma }
    });
    let mut current = likelihood.at(&point)?;
    for _ in 0..MAX_STEPS {
        let covariance = inverse(current.information.as_ref())?;
        let mut step = &covariance * &current.gradient;
        let promised = (step.transpose() * &current.gradient)[(0, 0)];
        if promised < TOLERANCE * n as f64 {
            return Ok(from_olsen(&point, &covariance, current.value, start.degrees));
        }
        for _ in 0..MAX_HALVINGS {
            let trial = &point + &step;
            if trial[(p, 0)] > 0.0
                && let next = likelihood.at(&trial)?
                && next.value >= current.value
            {
                point = trial;
                current = next;
                break;
            }
            step /= 2.0;
        }
    }
    Err(Error::NoConvergence { name: "the censored fit" })
}

/// From the `point` (β/σ, 1/σ) and its `covariance` back to β, by the delta method.
fn from_olsen(
    point: &Mat<f64>,
    covariance: &Mat<f64>,
    log_likelihood: f64,
    degrees: usize,
) -> Regression {
    let p = point.nrows() - 1;
    let sigma = point[(p, 0)].recip();
    let coefficients = point.subrows(0, p) * sigma;
    let mut jacobian = Mat::<f64>::zeros(p, p + 1);
    for i in 0..p {
        jacobian[(i, i)] = sigma;
        jacobian[(i, p)] = -sigma * coefficients[(i, 0)];
    }
    let covariance = &jacobian * covariance * jacobian.transpose();
    Regression { coefficients, covariance, sigma, log_likelihood, degrees }
}

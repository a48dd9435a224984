//! The complex Wishart laws.

use std::f64::consts::PI;

use faer::linalg::solvers::DenseSolveCore;

use super::MatrixGaussian;
use super::matrix_gaussian::ROWS;
use crate::linalg::{Eigenmodes, eigenvalues, product, trace, weighted_outer};
use crate::quadrature::OrthonormalFunctions;
use crate::special::{ln_gamma, ln_sum};
use crate::{Complex64, Error, GaussianMatrix, Mat, MatRef, RandomMatrix, Result, Stream, check};

/// The largest order of a non-central density, whose determinant loses digits as the order grows.
const MAX_NON_CENTRAL_ORDER: usize = 32;
/// The largest argument of ₀F₁. Its series takes about the root of this many terms.
const MAX_ARGUMENT: f64 = 1e10;
/// The relative error that a non-central density is promised to keep.
const TOLERANCE: f64 = 1e-8;

/// The law of the K × K matrix W = X Xᴴ, where the L ≥ K columns of X are independent and Gaussian with
/// covariance Σ, and X has the mean M (Goodman; James).
///
/// f(W) = |W|^(L−K) etr(−Σ⁻¹(W + MMᴴ)) ₀F₁(L; Σ⁻¹MMᴴΣ⁻¹W) / (Γ_K(L) |Σ|^L), with
/// Γ_K(L) = π^(K(K−1)/2) Π Γ(L − k).
///
/// ```
/// use fadekit_core_math::{Mat, RandomMatrix, Stream, Wishart};
///
/// let law = Wishart::central(5, Mat::identity(2, 2).as_ref())?;
/// assert!(law.ln_pdf(law.draw(&mut Stream::new(0, 0)).as_ref())? < 0.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Wishart {
    factor: MatrixGaussian,
}

impl Wishart {
    /// M = 0, with `degrees` L from K to 4096.
    pub fn central(degrees: usize, covariance: MatRef<'_, Complex64>) -> Result<Self> {
        check::antennas(covariance.nrows(), degrees)?;
        Self::non_central(Mat::zeros(covariance.nrows(), degrees).as_ref(), covariance)
    }

    /// With a K × L `mean` of any rank.
    pub fn non_central(
        mean: MatRef<'_, Complex64>,
        covariance: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        check::antennas(mean.nrows(), mean.ncols())?;
        check::at_least("degrees of freedom", mean.ncols(), mean.nrows())?;
        let independent = Mat::identity(mean.ncols(), mean.ncols());
        Ok(Self { factor: MatrixGaussian::new(mean, covariance, independent.as_ref())? })
    }

    /// The logarithm of the density at a positive definite `w`.
    ///
    /// The non-central one is refused where its error might pass 10⁻⁸, as for a strong mean of
    /// nearly equal singular values with K above about 6, and for K above 32.
    pub fn ln_pdf(&self, w: MatRef<'_, Complex64>) -> Result<f64> {
        const NAME: &str = "the argument of the Wishart density";
        let (k, l) = self.factor.shape();
        check::shape(NAME, w, (k, k))?;
        let modes = Eigenmodes::new(NAME, w)?;
        let gammas = (0..k).map(|i| ln_gamma((l - i) as f64)).sum::<Result<f64>>()?;
        let ln_volume = (k * (k - 1) / 2) as f64 * PI.ln()
            + gammas
            + l as f64 * self.factor.rows.ln_det(ROWS)?;
        let inverse = self.factor.rows.map(f64::recip);
        let mean = self.factor.mean();
        let mut ln_pdf = (l - k) as f64 * modes.ln_det(NAME)?
            - trace(product(inverse.as_ref(), w).as_ref())
            - ln_volume;
        if mean.norm_max() > 0.0 {
            let whitened = product(inverse.as_ref(), mean.as_ref());
            let root = product(modes.map(f64::sqrt).as_ref(), whitened.as_ref());
            // Σ⁻¹MMᴴΣ⁻¹W has the eigenvalues of root · rootᴴ, which is Hermitian.
            let arguments =
                eigenvalues(NAME, weighted_outer(root.as_ref(), &vec![1.0; l]).as_ref())?;
            ln_pdf += ln_matrix_0f1(l, &arguments)?
                - trace(product(mean.adjoint(), whitened.as_ref()).as_ref());
        }
        check::representable("the log-density", ln_pdf)
    }
}

impl RandomMatrix for Wishart {
    fn shape(&self) -> (usize, usize) {
        let (order, _) = self.factor.shape();
        (order, order)
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let x = self.factor.draw(stream);
        weighted_outer(x.as_ref(), &vec![1.0; x.ncols()])
    }
}

/// ln ₀F₁(b; Z) from the eigenvalues z of Z, largest first.
///
/// Gross and Richards' ratio of determinants becomes det[Σ_n ω_k(n) n^p], where
/// ω_k(n) = h_(n−k)(z_0 … z_k)/(n! (ν + n)!) is a divided difference of powers, and ν = b − K. These
/// weights are positive for repeated eigenvalues too.
fn ln_matrix_0f1(b: usize, descending: &[f64]) -> Result<f64> {
    const NAME: &str = "the non-central Wishart density";
    let order = descending.len();
    let nu = (b - order) as f64;
    check::at_most("the order of a non-central Wishart density", order, MAX_NON_CENTRAL_ORDER)?;
    let root =
        check::within("the strength of the non-central term", descending[0], 0.0, MAX_ARGUMENT)?
            .sqrt();
    // The weights peak by n = √z, and have a width below the root of that.
    let terms = order + 40 + (root + 10.0 * root.sqrt()) as usize;
    let ln_factorials = (0..terms)
        .map(|n| Ok(ln_gamma(n as f64 + 1.0)? + ln_gamma(nu + n as f64 + 1.0)?))
        .collect::<Result<Vec<_>>>()?;
    // ln h_m, the complete symmetric polynomials of the eigenvalues taken so far.
    let mut ln_complete = vec![f64::NEG_INFINITY; terms];
    ln_complete[0] = 0.0;
    let mut rows = Vec::new();
    let mut ln_value = 0.0;
    for (k, z) in descending.iter().rev().enumerate() {
        for m in 1..terms {
            ln_complete[m] = ln_sum(ln_complete[m], z.ln() + ln_complete[m - 1]);
        }
        let ln_row: Vec<f64> = (0..terms)
            .map(|n| if n < k { f64::NEG_INFINITY } else { ln_complete[n - k] - ln_factorials[n] })
            .collect();
        // Each row is scaled to the sum 1, and its scale taken out of the determinant.
        let ln_mass = ln_row.iter().copied().fold(f64::NEG_INFINITY, ln_sum);
        ln_value += ln_mass + ln_gamma(nu + k as f64 + 1.0)?;
        rows.push(Vec::from_iter(ln_row.iter().map(|ln_weight| (ln_weight - ln_mass).exp())));
    }
    // Any monic polynomials may stand for the powers of n; orthogonal ones condition the matrix best.
    let total: Vec<f64> = (0..terms).map(|n| rows.iter().map(|row| row[n]).sum()).collect();
    let nodes: Vec<f64> = (0..terms).map(|n| n as f64).collect();
    let ln_weights: Vec<f64> = total.iter().map(|weight| weight.ln()).collect();
    let basis = OrthonormalFunctions::new(&nodes, &ln_weights, order)?;
    let moment = |k: usize, p: usize| {
        (0..terms)
            .filter(|&n| total[n] > 0.0)
            .map(|n| rows[k][n] * basis.values[(n, p)] / total[n].sqrt())
            .sum::<f64>()
    };
    let moments = Mat::from_fn(order, order, |k, p| Complex64::from(moment(k, p)));
    // The weights carry the rounding of their logarithms, and the inverse tells how it is magnified.
    let rounding = f64::EPSILON * (1.0 + ln_factorials[root as usize]);
    let relative_error = rounding * moments.partial_piv_lu().inverse().norm_l2();
    if relative_error.is_nan() || relative_error > TOLERANCE {
        return Err(Error::Inaccurate { name: NAME, relative_error: relative_error.min(1.0) });
    }
    Ok(ln_value + basis.ln_norms.iter().sum::<f64>() + moments.determinant().re.ln())
}

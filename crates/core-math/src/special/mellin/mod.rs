//! Meijer's G and Fox's H, as Mellin–Barnes integrals.
//!
//! With real parameters every pole is on the real axis, so the contour may bend freely above it.
//! Repeated poles need no special case, as no residue is ever taken.

mod contour;
mod hyperbola;
mod integrand;
mod poles;
mod polygon;
mod problem;

use integrand::{Factor, Integrand};
use poles::Poles;
use problem::Problem;

use crate::{Error, Result, check};

/// [`FoxH::evaluate`] refuses a result whose estimated relative error is above this.
const TOLERANCE: f64 = 1e-10;
/// A large logarithm is allowed this relative error on top, since its own rounding grows with it.
const LN_TOLERANCE: f64 = 1e-13;
/// The exponential of anything below this rounds to zero.
const LN_UNDERFLOW: f64 = -746.0;

// The ranges that `FoxH::new` promises.
const MAX_PARAMETER: f64 = 1e5;
const MIN_SCALE: f64 = 1e-3;
const MAX_SCALE: f64 = 1e3;
const MAX_PARAMETERS: f64 = 4096.0;

/// A value as `sign`·exp(`ln_abs`), which may lie far outside the range of doubles.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct LogEstimate {
    /// The logarithm of the modulus; −∞ for zero.
    pub ln_abs: f64,
    /// 1 or −1.
    pub sign: f64,
    /// The estimated relative error of the value, which is the absolute error of `ln_abs`.
    pub relative_error: f64,
}

impl LogEstimate {
    /// `ln_abs` of a value known to be positive; refused unless it is good to 10⁻¹⁰ + 10⁻¹³·|`ln_abs`|.
    pub fn checked_ln(self) -> Result<f64> {
        if self.sign > 0.0 && self.relative_error <= TOLERANCE + LN_TOLERANCE * self.ln_abs.abs() {
            return Ok(self.ln_abs);
        }
        Err(Error::Inaccurate {
            name: "the Mellin–Barnes integral",
            relative_error: self.relative_error,
        })
    }
}

/// Fox's H function for real parameters and z > 0:
///
/// H(z) = 1/(2πj) ∫ Π Γ(b_m + B s) Π Γ(1 − a_n − A s) / (Π Γ(a_rest + A s) Π Γ(1 − b_rest − B s)) z^(−s) ds,
///
/// on a contour that separates the poles of the first product from those of the second.
///
/// ```
/// use fadekit_core_math::special::FoxH;
///
/// let stretched = FoxH::new(&[], &[], &[(0.0, 0.5)], &[])?;
/// assert!((stretched.evaluate(3.0)? / (2.0 * (-9f64).exp()) - 1.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FoxH {
    integrand: Integrand,
    poles: Poles,
}

impl FoxH {
    /// Each parameter is a pair (a, A) or (b, B), with |a| ≤ 10⁵ and a scale from 10⁻³ to 10³; there may
    /// be 4096 in all. Refused if the two families of poles meet.
    pub fn new(
        a_n: &[(f64, f64)],
        a_rest: &[(f64, f64)],
        b_m: &[(f64, f64)],
        b_rest: &[(f64, f64)],
    ) -> Result<Self> {
        let mut factors = Vec::new();
        // A mirrored pair gives Γ(1 − a − As) for Γ(a + As), and the power −1 puts it in the denominator.
        for (parameters, mirrored, power) in
            [(b_m, false, 1), (a_n, true, 1), (a_rest, false, -1), (b_rest, true, -1)]
        {
            for &(value, scale) in parameters {
                check::within(
                    "a parameter of the G or H function",
                    value,
                    -MAX_PARAMETER,
                    MAX_PARAMETER,
                )?;
                check::within("a scale of the H function", scale, MIN_SCALE, MAX_SCALE)?;
                let (offset, slope) = if mirrored { (1.0 - value, -scale) } else { (value, scale) };
                factors.push(Factor { offset, slope, power });
            }
        }
        check::within("the number of parameters", factors.len() as f64, 1.0, MAX_PARAMETERS)?;
        Ok(Self { poles: Poles::new(&factors)?, integrand: Integrand::new(&factors) })
    }

    /// H(z) for z > 0; refused unless its estimated relative error is below 10⁻¹⁰, as next to a zero.
    pub fn evaluate(&self, z: f64) -> Result<f64> {
        const NAME: &str = "the G or H function";
        let LogEstimate { ln_abs, sign, relative_error } =
            self.ln_evaluate(check::positive("the argument z", z)?.ln())?;
        // No digit matters in a value that underflows.
        if relative_error > TOLERANCE && ln_abs + relative_error.ln_1p() > LN_UNDERFLOW {
            return Err(Error::Inaccurate { name: NAME, relative_error });
        }
        check::representable(NAME, sign * ln_abs.exp())
    }

    /// The logarithm of H(z) from `ln_z` = ln z, with its error estimate, however large that is.
    pub fn ln_evaluate(&self, ln_z: f64) -> Result<LogEstimate> {
        check::finite("ln z", ln_z)?;
        contour::integrate(&Problem { integrand: &self.integrand, poles: &self.poles, ln_z })
    }
}

/// Meijer's G function for real parameters and z > 0: [`FoxH`] with every scale 1.
///
/// ```
/// use fadekit_core_math::special::MeijerG;
///
/// let ln_1p = MeijerG::new(&[1.0, 1.0], &[], &[1.0], &[0.0])?;
/// assert!((ln_1p.evaluate(1.0)? - 2f64.ln()).abs() < 1e-13);
/// let exponential = MeijerG::new(&[], &[], &[0.0], &[])?;
/// assert!((exponential.ln_evaluate(5000f64.ln())?.ln_abs + 5000.0).abs() < 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MeijerG(FoxH);

impl MeijerG {
    /// `a_n` is a₁ … a_n and `a_rest` the other a; `b_m` is b₁ … b_m and `b_rest` the other b.
    /// Refused if some a_n − b_m is a positive integer, since the poles cannot then be separated.
    pub fn new(a_n: &[f64], a_rest: &[f64], b_m: &[f64], b_rest: &[f64]) -> Result<Self> {
        let [a_n, a_rest, b_m, b_rest] = [a_n, a_rest, b_m, b_rest]
            .map(|list| Vec::from_iter(list.iter().map(|&value| (value, 1.0))));
        FoxH::new(&a_n, &a_rest, &b_m, &b_rest).map(Self)
    }

    /// G(z), as [`FoxH::evaluate`].
    pub fn evaluate(&self, z: f64) -> Result<f64> {
        self.0.evaluate(z)
    }

    /// The logarithm of G(z), as [`FoxH::ln_evaluate`].
    pub fn ln_evaluate(&self, ln_z: f64) -> Result<LogEstimate> {
        self.0.ln_evaluate(ln_z)
    }
}

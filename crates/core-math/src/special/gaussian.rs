//! The Gaussian tail and its inverse.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::Tails;
use super::gamma::LN_ROOT_TWO_PI;
use crate::{Result, check};

/// Beyond this, ln Q comes from a continued fraction; Q itself underflows at 38.
const FRACTION_FROM: f64 = 20.0;
/// The depth at which that fraction is exact to rounding there.
const FRACTION_DEPTH: i32 = 12;

/// For a tail above this, the inverse solves for ½ − Q, which keeps the digits of an x near 0.
const CENTRAL_FROM: f64 = 0.25;
/// ½ − Q and ln Q are concave, so Newton's method closes in from one side, within so many steps.
const NEWTON_STEPS: usize = 8;

/// Q(x) = P(X > x) for a standard Gaussian X.
///
/// ```
/// assert!((fadekit_core_math::special::gaussian_q(10.0)? / 7.619_853_024_160_5e-24 - 1.0).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn gaussian_q(x: f64) -> Result<f64> {
    Ok(0.5 * libm::erfc(check::number("the argument of Q", x)? * FRAC_1_SQRT_2))
}

/// 1 − Q(x) and Q(x), whose logarithms stay accurate beyond the range of doubles.
///
/// ```
/// assert!((fadekit_core_math::special::gaussian_tails(100.0)?.ln_upper() + 5005.524_208_694).abs() < 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn gaussian_tails(x: f64) -> Result<Tails> {
    let far = x.abs();
    let ln_q = if far > FRACTION_FROM {
        // Laplace's continued fraction for the reciprocal of Mills' ratio.
        let fraction = (1..FRACTION_DEPTH).rev().fold(far, |tail, k| far + f64::from(k) / tail);
        ln_density(far) - fraction.ln()
    } else {
        gaussian_q(far)?.ln()
    };
    let tails = Tails::from_ln_upper(ln_q)?;
    Ok(if x < 0.0 { tails.swapped() } else { tails })
}

/// The x with Q(x) = p, for 0 < p < 1.
///
/// ```
/// assert!((fadekit_core_math::special::gaussian_q_inverse(0.025)? - 1.959_963_984_540_054).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn gaussian_q_inverse(p: f64) -> Result<f64> {
    let tail = check::probability("the argument of Q⁻¹", p)?.min(1.0 - p);
    let x = if tail > CENTRAL_FROM { central_inverse(tail) } else { far_inverse(tail)? };
    Ok(x.copysign(0.5 - p))
}

/// Newton's method on ½ − Q(x), from its tangent at 0.
fn central_inverse(tail: f64) -> f64 {
    let mut x = (0.5 - tail) * LN_ROOT_TWO_PI.exp();
    for _ in 0..NEWTON_STEPS {
        x += (0.5 - tail - 0.5 * libm::erf(x / SQRT_2)) / ln_density(x).exp();
    }
    x
}

/// Newton's method on ln Q(x), from Chernoff's bound exp(−x²/2).
fn far_inverse(tail: f64) -> Result<f64> {
    let mut x = (-2.0 * tail.ln()).sqrt();
    for _ in 0..NEWTON_STEPS {
        let ln_q = gaussian_tails(x)?.ln_upper();
        x += (ln_q - tail.ln()) * (ln_q - ln_density(x)).exp();
    }
    Ok(x)
}

fn ln_density(x: f64) -> f64 {
    -0.5 * x * x - LN_ROOT_TWO_PI
}

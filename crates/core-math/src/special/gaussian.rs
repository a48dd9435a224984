//! The Gaussian tail and its inverse.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::Tails;
use super::gamma::LN_ROOT_TWO_PI;
use crate::{Result, check};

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
    let tails = Tails::from_ln_upper(if far > 20.0 {
        // Laplace's continued fraction for Mills' ratio.
        ln_density(far) - (1..12).rev().fold(far, |tail, k| far + f64::from(k) / tail).ln()
    } else {
        gaussian_q(far)?.ln()
    })?;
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
    let mut x =
        if tail > 0.25 { (0.5 - tail) * LN_ROOT_TWO_PI.exp() } else { (-2.0 * tail.ln()).sqrt() };
    // Both functions are concave, so Newton's method closes in from one side, within eight steps.
    for _ in 0..8 {
        x += if tail > 0.25 {
            (0.5 - tail - 0.5 * libm::erf(x / SQRT_2)) / ln_density(x).exp()
        } else {
            let ln_q = gaussian_tails(x)?.ln_upper();
            (ln_q - tail.ln()) * (ln_q - ln_density(x)).exp()
        };
    }
    Ok(x.copysign(0.5 - p))
}

fn ln_density(x: f64) -> f64 {
    -0.5 * x * x - LN_ROOT_TWO_PI
}

//! Exponential integrals.

use super::gamma::EULER;
use super::incomplete_gamma::upper_fraction;
use crate::{Result, check};

/// Above this n, the continued fraction converges quickly even below x = 1.
const MAX_RECURRENCE_ORDER: u32 = 30;

/// From here on the asymptotic series Σ k!/xᵏ of Ei reaches rounding before it diverges.
const ASYMPTOTIC_FROM: f64 = 45.0;
/// The first term left out, 40!/45⁴⁰, is below 10⁻¹⁸.
const ASYMPTOTIC_TERMS: i32 = 40;

/// eˣ E_n(x), where E_n(x) = ∫₁^∞ e^(−xt) t^(−n) dt; for x > 0, and x = 0 too if n > 1.
///
/// ```
/// let value = fadekit_core_math::special::exp_integral_scaled(1, 1.0)?;
/// assert!((value - 0.596_347_362_323_194).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn exp_integral_scaled(n: u32, x: f64) -> Result<f64> {
    let order = f64::from(n);
    if x == 0.0 && n > 1 {
        return Ok((order - 1.0).recip());
    }
    check::positive("the argument of the exponential integral", x)?;
    match n {
        0 => check::representable("E₀", x.recip()),
        // Legendre's continued fraction, since E_n(x) = x^(n−1) Γ(1 − n, x).
        _ if x >= 1.0 || n > MAX_RECURRENCE_ORDER => upper_fraction(1.0 - order, x),
        _ => {
            // Up from E₁(x) = −Ei(−x). Below x = 1 the recurrence in n damps its errors.
            let first = -x.exp() * ei_series(-x);
            Ok((1..n).map(f64::from).fold(first, |value, k| (1.0 - x * value) / k))
        }
    }
}

/// E_n(x), in the range of [`exp_integral_scaled`].
///
/// ```
/// assert_eq!(fadekit_core_math::special::exp_integral(3, 0.0)?, 0.5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn exp_integral(n: u32, x: f64) -> Result<f64> {
    Ok(exp_integral_scaled(n, x)? * (-x).exp())
}

/// Ei(x), the principal value of ∫ eᵗ/t dt from −∞ to x ≠ 0. Near its zero at 0.3725 the error is absolute.
///
/// ```
/// assert!((fadekit_core_math::special::exp_integral_ei(1.0)? - 1.895_117_816_355_937).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn exp_integral_ei(x: f64) -> Result<f64> {
    match check::that("the argument of Ei", x, x != 0.0 && x.is_finite(), "finite and not zero")? {
        ..0.0 => Ok(-exp_integral(1, -x)?),
        ..ASYMPTOTIC_FROM => Ok(ei_series(x)),
        _ => {
            let series =
                (1..ASYMPTOTIC_TERMS).rev().fold(1.0, |sum, k| 1.0 + sum * f64::from(k) / x);
            check::representable("Ei", (x / 2.0).exp() / x * series * (x / 2.0).exp())
        }
    }
}

/// Ei(x) = γ + ln|x| + Σ xᵏ/(k · k!).
fn ei_series(x: f64) -> f64 {
    // The terms peak near k = |x|, and are negligible a little beyond e times that.
    let terms = 22 + (3.0 * x.abs()) as u32;
    let sum = (1..terms).rev().map(f64::from).fold(0.0, |sum, k| (sum + k.recip()) * x / k);
    EULER + x.abs().ln() + sum
}

//! Marcum's Q function.

use super::Tails;
use super::bessel::i0_scaled;
use crate::quadrature::ln_integrate;
use crate::{Result, check};

/// Marcum's Q₁(a, b) = ∫_b^∞ t exp(−(t² + a²)/2) I₀(at) dt as the upper tail, and its complement as the
/// lower; for 0 ≤ a ≤ 10¹⁰⁰ and 0 ≤ b ≤ ∞.
///
/// ```
/// let tails = fadekit_core_math::special::marcum_q1(200.0, 210.0)?;
/// assert!((tails.upper() / 7.809_872_295_568_5e-24 - 1.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn marcum_q1(a: f64, b: f64) -> Result<Tails> {
    check::within("the first argument of Marcum's Q", a, 0.0, 1e100)?;
    if check::within("the second argument of Marcum's Q", b, 0.0, f64::INFINITY)? > 1e150 {
        return Tails::from_ln_upper(-0.5 * b * b);
    }
    // Whichever tail is the smaller, near enough: the median is about √(a² + 1.4).
    let lower = b * b < a * a + 1.4;
    let (x, gap) = (a * b, (a - b).abs());
    let ln_rest = if x < 2500.0 {
        // The Neumann series Σ ζᵏ I_k(x), nested in the ratios I_k/I_(k−1), which recur stably downwards.
        let square = if lower { b * b } else { a * a };
        let (mut ratio, mut sum, mut first) = (0.0, 0.0, 0.0);
        for k in (1..20 + (9.0 * x.sqrt()) as u32).rev() {
            let step = (2.0 * f64::from(k) + x * ratio).recip();
            first = step * (1.0 + sum);
            (ratio, sum) = (x * step, square * first);
        }
        if lower {
            2.0 * b.ln() + (first * i0_scaled(x)).ln()
        } else {
            ((1.0 + sum) * i0_scaled(x)).ln()
        }
    } else {
        // The series would need 9√x terms; the defining integral, taken from b, is a short one.
        let (direction, reach) =
            (if lower { -1.0 } else { 1.0 }, 80.0 / (gap + (gap * gap + 80.0).sqrt()));
        let slope = direction * (b - a);
        let ln_density = |u: f64| {
            Ok(((b + direction * u) * i0_scaled(a * (b + direction * u))).ln()
                - u * (slope + u / 2.0))
        };
        ln_integrate(ln_density, &[0.0, reach / 8.0, reach / 3.0, reach], 1e-13)?
    };
    let tails = Tails::from_ln_upper(ln_rest - 0.5 * gap * gap)?;
    Ok(if lower { tails.swapped() } else { tails })
}

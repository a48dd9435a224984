//! Marcum's Q function.

use super::Tails;
use super::bessel::i0_scaled;
use crate::quadrature::ln_integrate;
use crate::{Result, check};

/// From this product ab on, the series would take over 450 terms, and the integral is used instead.
const INTEGRAL_FROM: f64 = 2500.0;
/// Beyond this b, the largest a is lost in its rounding, and ln Q₁ is −b²/2.
const HUGE_B: f64 = 1e150;
/// The integral ends where its Gaussian factor has fallen by e⁻⁴⁰, which is below rounding.
const NEGLIGIBLE_NEPERS: f64 = 40.0;
/// Of the integral: a little above the rounding of its integrand.
const TOLERANCE: f64 = 1e-13;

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
    check::within("the second argument of Marcum's Q", b, 0.0, f64::INFINITY)?;
    if b > HUGE_B {
        return Tails::from_ln_upper(-0.5 * b * b);
    }
    // Whichever tail is the smaller, near enough: the median is about √(a² + 1.4).
    let tail = if b * b < a * a + 1.4 { Tail::Lower } else { Tail::Upper };
    let ln_scaled =
        if a * b < INTEGRAL_FROM { by_series(a, b, tail) } else { by_integral(a, b, tail)? };
    let gap = (a - b).abs();
    let ln_tail = ln_scaled - 0.5 * gap * gap;
    match tail {
        Tail::Lower => Tails::from_ln_lower(ln_tail),
        Tail::Upper => Tails::from_ln_upper(ln_tail),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Tail {
    Lower,
    Upper,
}

/// ln(tail) + (a − b)²/2, from Neumann's series Σ ζᵏ I_k(ab). The upper tail has ζ = a/b and
/// k ≥ 0; the lower has ζ = b/a and k ≥ 1.
///
/// The sum is nested in the ratios I_k/I_(k−1), which recur stably downwards. ζ only occurs times
/// ab, so either argument may be zero.
fn by_series(a: f64, b: f64, tail: Tail) -> f64 {
    let x = a * b;
    let zeta_x = if tail == Tail::Lower { b * b } else { a * a };
    // For a large x, I_k/I₀ is about exp(−k²/2x), which is below rounding at k = 9√x.
    let terms = 20 + (9.0 * x.sqrt()) as u32;
    let mut ratio = 0.0;
    // The terms from k on, relative to term k − 1.
    let mut sum = 0.0;
    let mut sum_over_zeta_x = 0.0;
    for k in (1..terms).rev() {
        let ratio_over_x = (2.0 * f64::from(k) + x * ratio).recip();
        ratio = x * ratio_over_x;
        sum_over_zeta_x = ratio_over_x * (1.0 + sum);
        sum = zeta_x * sum_over_zeta_x;
    }
    match tail {
        // b² itself may underflow.
        Tail::Lower => 2.0 * b.ln() + (sum_over_zeta_x * i0_scaled(x)).ln(),
        Tail::Upper => ((1.0 + sum) * i0_scaled(x)).ln(),
    }
}

/// The same from the defining integral, over the distance u from b into the tail.
fn by_integral(a: f64, b: f64, tail: Tail) -> Result<f64> {
    let direction = if tail == Tail::Lower { -1.0 } else { 1.0 };
    let slope = direction * (b - a);
    let ln_density = |u: f64| {
        let t = b + direction * u;
        Ok((t * i0_scaled(a * t)).ln() - u * (slope + u / 2.0))
    };
    // The root of u (gap + u/2) = `NEGLIGIBLE_NEPERS`.
    let gap = (a - b).abs();
    let reach = 2.0 * NEGLIGIBLE_NEPERS / (gap + (gap * gap + 2.0 * NEGLIGIBLE_NEPERS).sqrt());
    ln_integrate(ln_density, &[0.0, reach / 8.0, reach / 3.0, reach], TOLERANCE)
}

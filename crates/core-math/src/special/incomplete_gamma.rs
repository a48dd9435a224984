//! The incomplete gamma functions.

use super::Tails;
use super::gamma::{EULER, LN_ROOT_TWO_PI, STIRLING_FROM, stirling_correction};
use crate::{Error, Result, check};

const MAX_SHAPE: f64 = 1e10;
const MAX_TERMS: u32 = 2_000_000;

/// The regularised incomplete gamma functions P(a, x) = γ(a, x)/Γ(a), as the lower tail, and
/// Q(a, x) = Γ(a, x)/Γ(a), as the upper; for 0 < a ≤ 10¹⁰ and 0 ≤ x ≤ ∞.
///
/// ```
/// let tails = fadekit_core_math::special::incomplete_gamma(1.0, 500.0)?;
/// assert!((tails.ln_upper() + 500.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn incomplete_gamma(a: f64, x: f64) -> Result<Tails> {
    check_shape(a)?;
    if check::within("the argument of the incomplete gamma function", x, 0.0, f64::INFINITY)?
        == f64::INFINITY
    {
        return Tails::from_ln_upper(f64::NEG_INFINITY);
    }
    if x >= a + 1.0 {
        return Tails::from_ln_upper(ln_kernel(a, x) + upper_fraction(a, x)?.ln());
    }
    if a < 1.0 {
        // Here P is near 1 unless x is tiny, so its logarithm is formed from small terms alone.
        let rounded = (1.0 + a) - 1.0;
        let ln_gamma_1p =
            a * if rounded == 0.0 { -EULER } else { libm::lgamma(1.0 + rounded) / rounded };
        let (mut term, mut sum) = (1.0, 0.0);
        for n in (1..30).map(f64::from) {
            term *= -x / n;
            sum += term / (a + n);
        }
        return Tails::from_ln_lower(a * x.ln() - ln_gamma_1p + (a * sum).ln_1p());
    }
    let (mut term, mut sum) = (1.0, 1.0);
    for n in (1..MAX_TERMS).map(f64::from) {
        term *= x / (a + n);
        sum += term;
        if term * (a + n) < 0.25 * f64::EPSILON * sum * (a + n - x) {
            return Tails::from_ln_lower(ln_kernel(a, x) + (sum / a).ln());
        }
    }
    Err(Error::NoConvergence { name: "the incomplete gamma series" })
}

/// ln(x^(a−1) e^(−x) / Γ(a)), the log-density of the gamma law, for 0 < a ≤ 10¹⁰ and x > 0.
///
/// ```
/// assert!((fadekit_core_math::special::ln_gamma_density(2.0, 1.0)? + 1.0).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ln_gamma_density(a: f64, x: f64) -> Result<f64> {
    Ok(ln_kernel(check_shape(a)?, check::positive("the argument of the gamma density", x)?)
        - x.ln())
}

fn check_shape(a: f64) -> Result<f64> {
    check::that(
        "the shape of the gamma law",
        a,
        a > 0.0 && a <= MAX_SHAPE,
        "above 0 and at most 1e10",
    )
}

/// ln(x^a e^(−x) / Γ(a)). At large a its three terms would cancel, so it is expanded about x = a.
fn ln_kernel(a: f64, x: f64) -> f64 {
    let excess = (x - a) / a;
    if a < STIRLING_FROM || !(-0.9..1e3).contains(&excess) {
        return a * x.ln() - x - libm::lgamma(a);
    }
    let s = excess / (2.0 + excess);
    let ln_1p_minus = if s.abs() < 0.2 {
        (1..14).rev().fold(0.0, |sum, k| (sum + 2.0 / f64::from(2 * k + 1)) * s * s) * s
            - s * excess
    } else {
        (x / a).ln() - excess
    };
    a * ln_1p_minus + 0.5 * a.ln() - LN_ROOT_TWO_PI - stirling_correction(a)
}

/// x^(−a) eˣ Γ(a, x) by Legendre's continued fraction, for any real a and x ≥ max(1, a + 1).
pub(super) fn upper_fraction(a: f64, x: f64) -> Result<f64> {
    // Steed's summation of the differences between convergents adds no more than one rounding each.
    let mut denominator = x + 1.0 - a;
    let mut ratio = denominator.recip();
    let (mut term, mut sum) = (ratio, ratio);
    for n in (1..MAX_TERMS).map(f64::from) {
        let numerator = n * (a - n);
        denominator += 2.0;
        let next = (denominator + numerator * ratio).recip();
        term *= -numerator * ratio * next;
        (ratio, sum) = (next, sum + term);
        if term.abs() <= 0.05 * f64::EPSILON * sum {
            return Ok(sum);
        }
    }
    Err(Error::NoConvergence { name: "the incomplete gamma fraction" })
}

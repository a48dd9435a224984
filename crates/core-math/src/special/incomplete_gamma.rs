//! The incomplete gamma functions.
//!
//! A series gives P below x = a + 1, and Legendre's continued fraction gives Q above it.

use super::Tails;
use super::gamma::{EULER, LN_ROOT_TWO_PI, STIRLING_FROM, stirling_correction};
use crate::{Error, Result, check};

/// Near x = a the series takes some 9√a terms, which is a million here.
const MAX_SHAPE: f64 = 1e10;
/// Twice that.
const MAX_TERMS: u32 = 2_000_000;
/// For a < 1 and so x < 2, the first term left out is below 2³⁰/30! < 10⁻²³.
const SMALL_SHAPE_TERMS: i32 = 30;

/// For (x − a)/a outside this range, the terms of [`ln_kernel`] do not cancel.
const NEAR_PEAK: std::ops::Range<f64> = -0.9..1e3;
/// Below this size of its argument, atanh is summed as a series.
const ATANH_SERIES_BELOW: f64 = 0.2;
/// There each term is below 1/25 of the last, so these reach rounding.
const ATANH_TERMS: i32 = 14;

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
    check::within("the argument of the incomplete gamma function", x, 0.0, f64::INFINITY)?;
    if x == f64::INFINITY {
        return Tails::from_ln_upper(f64::NEG_INFINITY);
    }
    if x >= a + 1.0 {
        return Tails::from_ln_upper(ln_kernel(a, x) + upper_fraction(a, x)?.ln());
    }
    if a < 1.0 {
        return Tails::from_ln_lower(ln_lower_of_small_shape(a, x));
    }
    Tails::from_ln_lower(ln_kernel(a, x) + (lower_series(a, x)? / a).ln())
}

/// ln P for a < 1, from P = x^a/Γ(1 + a) · (1 + a Σ (−x)ⁿ/(n! (a + n))) over n ≥ 1.
///
/// Here P is near 1 unless x is tiny, so its logarithm is formed from small terms alone.
fn ln_lower_of_small_shape(a: f64, x: f64) -> f64 {
    // 1 + a drops digits of a, but ln Γ(1 + a)/a hardly depends on them.
    let rounded = (1.0 + a) - 1.0;
    let slope = if rounded == 0.0 { -EULER } else { libm::lgamma(1.0 + rounded) / rounded };
    let ln_gamma_1p = a * slope;
    let (mut term, mut sum) = (1.0, 0.0);
    for n in (1..SMALL_SHAPE_TERMS).map(f64::from) {
        term *= -x / n;
        sum += term / (a + n);
    }
    a * x.ln() - ln_gamma_1p + (a * sum).ln_1p()
}

/// Σ xⁿ / ((a + 1) … (a + n)), for x < a + 1.
fn lower_series(a: f64, x: f64) -> Result<f64> {
    let (mut term, mut sum) = (1.0, 1.0);
    for n in (1..MAX_TERMS).map(f64::from) {
        term *= x / (a + n);
        sum += term;
        // The rest is below a geometric series of the ratio x/(a + n).
        if term * (a + n) < 0.25 * f64::EPSILON * sum * (a + n - x) {
            return Ok(sum);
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
    check_shape(a)?;
    check::positive("the argument of the gamma density", x)?;
    Ok(ln_kernel(a, x) - x.ln())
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
    if a < STIRLING_FROM || !NEAR_PEAK.contains(&excess) {
        return a * x.ln() - x - libm::lgamma(a);
    }
    // ln(1 + excess) − excess, where ln(1 + excess) = 2 atanh s and 2s − excess = −s · excess.
    let s = excess / (2.0 + excess);
    let ln_1p_minus = if s.abs() < ATANH_SERIES_BELOW {
        let terms = (1..ATANH_TERMS).rev();
        let higher = terms.fold(0.0, |sum, k| (sum + 2.0 / f64::from(2 * k + 1)) * s * s);
        higher * s - s * excess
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
        ratio = next;
        sum += term;
        if term.abs() <= 0.05 * f64::EPSILON * sum {
            return Ok(sum);
        }
    }
    Err(Error::NoConvergence { name: "the incomplete gamma fraction" })
}

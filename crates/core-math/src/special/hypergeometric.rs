//! The hypergeometric functions ₀F₁, ₁F₁ and ₂F₁ of real arguments.

use crate::{Error, Result, check};

const NAME: &str = "the hypergeometric function";
const TOLERANCE: f64 = 1e-10;

/// ₀F₁(; b; x) = Σ xᵏ / ((b)_k k!), for b > 0.
///
/// Like its two relatives, it is refused where cancellation would leave less than 10⁻¹⁰; that
/// happens for large negative x, where [`bessel_j`](super::bessel_j) serves.
///
/// ```
/// assert!((fadekit_core_math::special::hypergeometric_0f1(0.5, 1.0)? - 2f64.cosh()).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn hypergeometric_0f1(b: f64, x: f64) -> Result<f64> {
    check_parameters(&[], b, x)?;
    series(&[], b, x, 0.0)
}

/// Kummer's ₁F₁(a; b; x) = Σ (a)_k xᵏ / ((b)_k k!), for b > 0 and parameters up to 10⁶ in size.
///
/// ```
/// assert!((fadekit_core_math::special::hypergeometric_1f1(-1.0, 1.0, -1e4)? - 10_001.0).abs() < 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn hypergeometric_1f1(a: f64, b: f64, x: f64) -> Result<f64> {
    check_parameters(&[a], b, x)?;
    if x >= 0.0 || terminates(a) {
        return series(&[a], b, x, 0.0);
    }
    if -x > 700f64.max(4.0 * (a.abs() + 1.0) * ((a - b).abs() + 1.0)) && !terminates(b - a) {
        // The part in eˣ has vanished, and the asymptotic series falls by a factor of 4 a term at least.
        let terms = (0..30).rev().map(f64::from);
        let sum =
            terms.fold(1.0, |sum, k| 1.0 + sum * (a + k) * (a - b + 1.0 + k) / ((k + 1.0) * -x));
        let (ln_gamma, sign) = libm::lgamma_r(b - a);
        return check::representable(
            NAME,
            f64::from(sign) * sum * (libm::lgamma(b) - ln_gamma - a * (-x).ln()).exp(),
        );
    }
    // Kummer's transformation makes the terms of one sign.
    series(&[b - a], b, -x, x)
}

/// Gauss's ₂F₁(a, b; c; x) = Σ (a)_k (b)_k xᵏ / ((c)_k k!), for c > 0, parameters up to 10⁶ in size
/// and x < 1; at x = 1 too if c > a + b.
///
/// ```
/// let value = fadekit_core_math::special::hypergeometric_2f1(-0.5, -0.5, 1.0, 1.0)?;
/// assert!((value - 4.0 / std::f64::consts::PI).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn hypergeometric_2f1(a: f64, b: f64, c: f64, x: f64) -> Result<f64> {
    check_parameters(&[a, b], c, x)?;
    if terminates(a) || terminates(b) {
        return series(&[a, b], c, x, 0.0);
    }
    check::that(
        "the argument of ₂F₁",
        x,
        x < 1.0 || x == 1.0 && c > a + b,
        "below 1, or 1 if c > a + b",
    )?;
    if x == 1.0 {
        let [top, excess, first, second] = [c, c - a - b, c - a, c - b].map(libm::lgamma_r);
        return check::representable(
            NAME,
            f64::from(first.1 * second.1) * (top.0 + excess.0 - first.0 - second.0).exp(),
        );
    }
    if x < 0.0 {
        // Pfaff's transformation, with the parameter that keeps the terms positive if one does.
        let (a, b) = (a.max(b), a.min(b));
        return check::representable(
            NAME,
            (1.0 - x).powf(-a) * below_one(a, c - b, c, (1.0 - x).recip())?,
        );
    }
    if x <= 0.9 { series(&[a, b], c, x, 0.0) } else { below_one(a, b, c, 1.0 - x) }
}

/// ₂F₁ at 1 − `gap`, carried there from ½ along its differential equation. That needs no case
/// for integer c − a − b, where the usual connection formula fails.
fn below_one(a: f64, b: f64, c: f64, gap: f64) -> Result<f64> {
    if gap >= 0.1 || terminates(a) || terminates(b) {
        return series(&[a, b], c, 1.0 - gap, 0.0);
    }
    let carry = |mut left: f64, share: f64| {
        let mut value = series(&[a, b], c, 1.0 - left, 0.0)?;
        let mut slope = a * b / c * series(&[a + 1.0, b + 1.0], c + 1.0, 1.0 - left, 0.0)?;
        while left > gap {
            let next = gap.max(left * share);
            let (x, h) = (1.0 - left, left - next);
            let (mut previous, mut term) = (value, slope * h);
            let (mut sum, mut moment) = (value + term, term);
            for k in (0..2000).map(f64::from) {
                let linear =
                    ((left - x) * k + (c - a - b - 1.0) + (a + b + 1.0) * left) * (k + 1.0);
                let following = ((k + a) * (k + b) * previous * h - linear * term) * (h / left)
                    / (x * (k + 1.0) * (k + 2.0));
                (previous, term) = (term, following);
                (sum, moment) = (sum + term, moment + (k + 2.0) * term);
                if (k + 2.0) * (previous.abs() + term.abs()) <= 1e-17 * moment.abs() {
                    break;
                }
            }
            (value, slope, left) = (sum, moment / h, next);
        }
        check::representable(NAME, value)
    };
    // Two routes with different steps tell the error.
    let (value, other) = (carry(0.3, 0.6)?, carry(0.2, 0.7)?);
    accept(value, (value - other).abs())
}

fn check_parameters(upper: &[f64], lower: f64, x: f64) -> Result<()> {
    upper.iter().try_for_each(|&a| check::within("an upper parameter", a, -1e6, 1e6).map(drop))?;
    check::that(
        "the lower parameter",
        lower,
        lower > 0.0 && lower <= 1e6,
        "above 0 and at most 1e6",
    )?;
    check::finite("the argument of the hypergeometric function", x).map(drop)
}

fn terminates(a: f64) -> bool {
    a <= 0.0 && a.fract() == 0.0
}

fn accept(value: f64, error: f64) -> Result<f64> {
    if error <= TOLERANCE * value.abs() {
        Ok(value)
    } else {
        Err(Error::Inaccurate { name: NAME, relative_error: error / value.abs() })
    }
}

/// The power series times exp(`ln_factor`).
fn series(upper: &[f64], lower: f64, x: f64, ln_factor: f64) -> Result<f64> {
    // A power of two, so that rescaling rounds nothing.
    const STRIDE: f64 = 1.157_920_892_373_162e77;
    // Terms may dip while k passes a negative parameter, and rise again.
    let settled = upper.iter().fold(0.0, |most: f64, a| most.max(-a));
    let (mut term, mut sum, mut modulus, mut strides) = (1.0, 1.0, 1.0, 0.0);
    for k in (0..10_000_000).map(f64::from) {
        let ratio = upper.iter().map(|a| a + k).product::<f64>() * x / ((lower + k) * (k + 1.0));
        term = check::representable(NAME, term * ratio)?;
        (sum, modulus) = (sum + term, modulus + term.abs());
        if modulus > STRIDE {
            (term, sum, modulus, strides) =
                (term / STRIDE, sum / STRIDE, modulus / STRIDE, strides + 1.0);
        }
        if term == 0.0 || k > settled && term.abs() < 1e-18 * modulus * (1.0 - ratio.abs()) {
            let sum = accept(sum, f64::EPSILON * modulus * (k + 1.0).sqrt())?;
            let half = ((ln_factor + strides * STRIDE.ln()) / 2.0).exp();
            return check::representable(NAME, sum * half * half);
        }
    }
    Err(Error::NoConvergence { name: NAME })
}

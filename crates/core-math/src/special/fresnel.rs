//! Fresnel's integrals.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::{Complex64, Result, check};

/// C + jS at infinity.
const LIMIT: Complex64 = Complex64::new(0.5, 0.5);
/// From here on the distance 1/(πx) from the limit is below rounding.
const LIMIT_FROM: f64 = 1e17;
/// From here on the power series would lose over a digit, and the continued fraction is short.
const FRACTION_FROM: f64 = 1.5;
/// Up to there, the first term left out is below 10⁻¹⁹.
const SERIES_TERMS: i32 = 32;

/// C(x) + jS(x) = ∫₀ˣ exp(jπt²/2) dt, for any real x.
///
/// ```
/// let value = fadekit_core_math::special::fresnel(1.0)?;
/// assert!((value.re - 0.779_893_400_376_823).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn fresnel(x: f64) -> Result<Complex64> {
    let size = check::number("the argument of Fresnel's integrals", x)?.abs();
    let value = match size {
        ..FRACTION_FROM => power_series(size),
        ..LIMIT_FROM => continued_fraction(size),
        _ => LIMIT,
    };
    Ok(value * x.signum())
}

/// x Σ (jπx²/2)ᵏ / (k! (2k + 1)).
fn power_series(x: f64) -> Complex64 {
    let step = Complex64::I * FRAC_PI_2 * (x * x);
    let terms = (1..SERIES_TERMS).rev().map(f64::from);
    let rest = terms.fold(Complex64::ZERO, |sum, k| (sum + (2.0 * k + 1.0).recip()) * step / k);
    x * (1.0 + rest)
}

/// From the continued fraction of erfc, along the diagonal of the complex plane.
fn continued_fraction(x: f64) -> Complex64 {
    let square = x * x;
    let base = Complex64::new(1.0, -PI * square);
    // The depth that reaches rounding falls as 1/x².
    let depth = 4 + (180.0 / square) as u32;
    let mut tail = Complex64::ZERO;
    for k in (1..=depth).rev().map(f64::from) {
        tail = 2.0 * k * (2.0 * k - 1.0) / (base + 4.0 * k - tail);
    }
    // x² modulo 4, with the part that rounding would take from the phase.
    let quarter_turns = square % 4.0 + x.mul_add(x, -square) % 4.0;
    LIMIT - Complex64::cis(FRAC_PI_2 * quarter_turns) * x / (base - tail)
}

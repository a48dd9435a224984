//! Fresnel's integrals.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::{Complex64, Result, check};

/// C(x) + jS(x) = ∫₀ˣ exp(jπt²/2) dt, for any real x.
///
/// ```
/// let value = fadekit_core_math::special::fresnel(1.0)?;
/// assert!((value.re - 0.779_893_400_376_823).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn fresnel(x: f64) -> Result<Complex64> {
    let far = check::number("the argument of Fresnel's integrals", x)?.abs();
    let (square, limit) = (far * far, Complex64::new(0.5, 0.5));
    let value = match far {
        ..1.5 => {
            let step = Complex64::I * FRAC_PI_2 * square;
            let terms = (1..32).rev().map(f64::from);
            far * (1.0
                + terms.fold(Complex64::ZERO, |sum, k| (sum + (2.0 * k + 1.0).recip()) * step / k))
        }
        ..1e17 => {
            // The continued fraction of erfc, along the diagonal of the complex plane.
            let base = Complex64::new(1.0, -PI * square);
            let levels = (1..=4 + (180.0 / square) as u32).rev().map(f64::from);
            let tail = levels.fold(Complex64::ZERO, |tail, k| {
                2.0 * k * (2.0 * k - 1.0) / (base + 4.0 * k - tail)
            });
            // x² modulo 4, with the part that rounding would take from the phase.
            let quarter_turns = square % 4.0 + far.mul_add(far, -square) % 4.0;
            limit - Complex64::cis(FRAC_PI_2 * quarter_turns) * far / (base - tail)
        }
        _ => limit,
    };
    Ok(value * x.signum())
}

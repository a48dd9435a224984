//! The logarithm of the gamma function, real and complex.
//!
//! For a complex z, the recurrence Γ(z + 1) = zΓ(z) moves z out to where Stirling's series is exact.
//! Far left and near the poles, Euler's reflection does so instead.

use std::f64::consts::{LN_2, PI};

use crate::{Complex64, Result, check};

pub(super) const EULER: f64 = 0.577_215_664_901_532_9;
pub(super) const LN_ROOT_TWO_PI: f64 = 0.918_938_533_204_672_8;

/// From this modulus on, Stirling's series is exact to rounding.
pub(super) const STIRLING_FROM: f64 = 10.0;

/// B_2k / (2k(2k − 1)).
const STIRLING: [f64; 8] = [
    1.0 / 12.0,
    -1.0 / 360.0,
    1.0 / 1260.0,
    -1.0 / 1680.0,
    1.0 / 1188.0,
    -691.0 / 360_360.0,
    1.0 / 156.0,
    -3617.0 / 122_400.0,
];

/// ln Γ(x) for x > 0.
///
/// ```
/// assert!((fadekit_core_math::special::ln_gamma(5.0)? - 24f64.ln()).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ln_gamma(x: f64) -> Result<f64> {
    check::representable("ln Γ", libm::lgamma(check::positive("the argument of ln Γ", x)?))
}

/// ln(Γ(x + shift)/Γ(x)) for x > 0 and x + shift > 0, without cancellation at large x.
///
/// ```
/// assert!((fadekit_core_math::special::ln_gamma_ratio(1e12, 1.0)? - 1e12f64.ln()).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ln_gamma_ratio(x: f64, shift: f64) -> Result<f64> {
    let plain = ln_gamma(x + shift)? - ln_gamma(x)?;
    if x.min(x + shift) < STIRLING_FROM {
        return Ok(plain);
    }
    let corrections = stirling_correction(x + shift) - stirling_correction(x);
    Ok((x - 0.5) * (shift / x).ln_1p() + shift * ((x + shift).ln() - 1.0) + corrections)
}

/// The digamma function ψ(x) = Γ′(x)/Γ(x) for x > 0.
///
/// ```
/// assert!((fadekit_core_math::special::digamma(1.0)? + 0.577_215_664_901_533).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn digamma(x: f64) -> Result<f64> {
    check::representable("ψ", special::Gamma::digamma(check::positive("the argument of ψ", x)?))
}

/// ln Γ(z), continuous off the negative real axis and taken from above on it. Poles are refused.
///
/// ```
/// use fadekit_core_math::{Complex64, special::ln_gamma_complex};
///
/// let pi = std::f64::consts::PI;
/// assert!((2.0 * ln_gamma_complex(Complex64::I)?.re - (pi / pi.sinh()).ln()).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ln_gamma_complex(z: Complex64) -> Result<Complex64> {
    check::each("the argument of ln Γ", &[z.re, z.im], check::finite)?;
    let pole = z.im == 0.0 && z.re <= 0.0 && z.re.fract() == 0.0;
    check::that("the argument of ln Γ", z.re, !pole, "none of the poles 0, −1, −2, …")?;
    let above = Complex64::new(z.re, z.im.abs());
    let value = if needs_reflection(above) {
        reflect(above)
    } else {
        let steps = steps_to_stirling(above);
        stirling(above + steps as f64)
            - (0..steps).map(|k| (above + k as f64).ln()).sum::<Complex64>()
    };
    check::representable("ln Γ", value.l1_norm())?;
    Ok(if z.im < 0.0 { value.conj() } else { value })
}

/// Γ(z) as exp(`exponent`)/`divisor`, which saves the logarithms of the recurrence.
pub(super) struct GammaParts {
    pub exponent: Complex64,
    pub divisor: Complex64,
}

pub(super) fn gamma_parts(z: Complex64) -> GammaParts {
    if needs_reflection(z) {
        let exponent = if z.im < 0.0 { reflect(z.conj()).conj() } else { reflect(z) };
        return GammaParts { exponent, divisor: Complex64::ONE };
    }
    let steps = steps_to_stirling(z);
    GammaParts {
        exponent: stirling(z + steps as f64),
        divisor: (0..steps).fold(Complex64::ONE, |product, k| product * (z + k as f64)),
    }
}

fn needs_reflection(z: Complex64) -> bool {
    z.re < -STIRLING_FROM && z.im.abs() < STIRLING_FROM
}

/// The steps of 1 to the right that take z out of the disc of the radius [`STIRLING_FROM`].
fn steps_to_stirling(z: Complex64) -> usize {
    let room = STIRLING_FROM * STIRLING_FROM - z.im * z.im;
    if room <= 0.0 { 0 } else { (room.sqrt() - z.re + 1.0) as usize }
}

/// Euler's reflection for Im z ≥ 0, with sin πz = (i/2) e^(−iπz) (1 − e^(2πiz)).
fn reflect(z: Complex64) -> Complex64 {
    let angle = PI * (z.re - z.re.round());
    let decay = -2.0 * PI * z.im;
    // 1 − e^(2πiz), written so that it keeps its digits next to a pole.
    let one_minus = Complex64::new(
        2.0 * decay.exp() * angle.sin().powi(2) - decay.exp_m1(),
        -decay.exp() * (2.0 * angle).sin(),
    );
    PI.ln() + LN_2 + Complex64::I * PI * (z - 0.5) - one_minus.ln() - stirling(1.0 - z)
}

/// ln Γ(z) by Stirling's series.
fn stirling(z: Complex64) -> Complex64 {
    (z - 0.5) * ln(z) - z + LN_ROOT_TWO_PI + stirling_correction_complex(z)
}

/// The logarithm, without the cost of `hypot` where the square is in range.
pub(super) fn ln(z: Complex64) -> Complex64 {
    let square = z.norm_sqr();
    if square.is_normal() { Complex64::new(0.5 * square.ln(), z.arg()) } else { z.ln() }
}

/// ln Γ(x) − (x − ½) ln x + x − ln √(2π), for x ≥ [`STIRLING_FROM`].
pub(super) fn stirling_correction(x: f64) -> f64 {
    STIRLING.iter().rev().fold(0.0, |sum, c| sum / (x * x) + c) / x
}

pub(super) fn stirling_correction_complex(z: Complex64) -> Complex64 {
    let inverse = z.conj() * z.norm_sqr().recip();
    let square = inverse * inverse;
    STIRLING.iter().rev().fold(Complex64::ZERO, |sum, c| sum * square + c) * inverse
}

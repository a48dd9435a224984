//! Bessel functions of real order and argument.
//!
//! J of an integer order comes from `libm`. I and K of a large argument come from Hankel's
//! expansion, and all the rest but I₀ from Amos's algorithm, in `complex-bessel`.

use std::f64::consts::{FRAC_PI_2, TAU};

use complex_bessel::{Accuracy, Scaling, SeqInfo};

use crate::{Complex64, Error, Result, check};

/// The largest order that is promised.
const MAX_ORDER: f64 = 1e4;

/// From here on Hankel's expansion of I₀ and K₀ is exact to rounding.
const LARGE: f64 = 20.0;
/// At x = [`LARGE`], the expansion starts to diverge after 2x terms.
const MAX_HANKEL_TERMS: i32 = 40;
/// The terms of the power series of I₀ that reach rounding at x = [`LARGE`].
const I0_TERMS: usize = 38;

/// A scaled I below this is close to underflow, where Amos's algorithm gives zero.
const LEAST_SCALED: f64 = 1e-280;

/// J_ν(x), for `order` ν from 0 to 10⁴ and x ≥ 0; for any finite x if ν is an integer.
///
/// Near a zero of J the error is relative to the height of the neighbouring peaks.
///
/// ```
/// assert!(fadekit_core_math::special::bessel_j(0.0, 2.404_825_557_695_773)?.abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn bessel_j(order: f64, x: f64) -> Result<f64> {
    if order.fract() == 0.0 {
        check_arguments(order, x.abs())?;
        return Ok(libm::jn(order as i32, x));
    }
    check_arguments(order, x)?;
    amos("J", complex_bessel::besselj_seq_into, order, x, Scaling::Unscaled)
}

/// e^(−x) I_ν(x), for `order` ν from 0 to 10⁴ and x ≥ 0.
///
/// ```
/// assert!((fadekit_core_math::special::bessel_i_scaled(0.0, 1.0)? - 0.465_759_607_593_640_4).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn bessel_i_scaled(order: f64, x: f64) -> Result<f64> {
    check_arguments(order, x)?;
    if order == 0.0 {
        Ok(i0_scaled(x))
    } else if is_large(order, x) {
        Ok(hankel_series(order, -x) / TAU.sqrt() / x.sqrt())
    } else {
        amos("I", complex_bessel::besseli_seq_into, order, x, Scaling::Exponential)
    }
}

/// I_ν(x), in the range of [`bessel_i_scaled`].
///
/// ```
/// assert!(fadekit_core_math::special::bessel_i(0.0, 800.0).is_err());
/// ```
pub fn bessel_i(order: f64, x: f64) -> Result<f64> {
    let scaled = bessel_i_scaled(order, x)?;
    if scaled < LEAST_SCALED {
        // The scaled form may underflow where the function does not.
        return amos("I", complex_bessel::besseli_seq_into, order, x, Scaling::Unscaled);
    }
    // eˣ alone overflows before the product does.
    check::representable("I", scaled * (x / 2.0).exp() * (x / 2.0).exp())
}

/// eˣ K_ν(x), for `order` ν from 0 to 10⁴ and x > 0.
///
/// ```
/// let expected = std::f64::consts::FRAC_PI_2.sqrt();
/// assert!((fadekit_core_math::special::bessel_k_scaled(0.5, 1.0)? - expected).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn bessel_k_scaled(order: f64, x: f64) -> Result<f64> {
    check_arguments(order, x)?;
    check::positive("the argument of K", x)?;
    if is_large(order, x) {
        return Ok(hankel_series(order, x) * FRAC_PI_2.sqrt() / x.sqrt());
    }
    amos("K", complex_bessel::besselk_seq_into, order, x, Scaling::Exponential)
}

/// K_ν(x), in the range of [`bessel_k_scaled`].
///
/// ```
/// assert!((fadekit_core_math::special::bessel_k(0.0, 1.0)? - 0.421_024_438_240_708_3).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn bessel_k(order: f64, x: f64) -> Result<f64> {
    match bessel_k_scaled(order, x) {
        Err(Error::Overflow { .. }) => {
            amos("K", complex_bessel::besselk_seq_into, order, x, Scaling::Unscaled)
        }
        scaled => Ok(scaled? * (-x / 2.0).exp() * (-x / 2.0).exp()),
    }
}

fn check_arguments(order: f64, x: f64) -> Result<f64> {
    check::within("the order of the Bessel function", order, 0.0, MAX_ORDER)?;
    check::non_negative("the argument of the Bessel function", x)
}

/// Whether Hankel's expansion serves. Its terms fall from the first on once x ≥ ν²/2.
fn is_large(order: f64, x: f64) -> bool {
    x >= LARGE.max(order * order / 2.0)
}

type Routine = fn(
    f64,
    Complex64,
    Scaling,
    &mut [Complex64],
) -> std::result::Result<SeqInfo, complex_bessel::Error>;

/// One real value from a `routine` of Amos's; refused if that reports lost digits.
fn amos(name: &'static str, routine: Routine, order: f64, x: f64, scaling: Scaling) -> Result<f64> {
    let mut value = [Complex64::ZERO];
    match routine(order, x.into(), scaling, &mut value) {
        Ok(info) if info.status == Accuracy::Normal => check::representable(name, value[0].re),
        Err(complex_bessel::Error::Overflow) => Err(Error::Overflow { name }),
        _ => Err(Error::Inaccurate { name, relative_error: f64::EPSILON * x.max(order) }),
    }
}

/// Σ a_k(ν)/x^k, with a_k = Π (4ν² − (2j − 1)²)/(8j).
fn hankel_series(order: f64, x: f64) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    for k in (1..MAX_HANKEL_TERMS).map(f64::from) {
        term *= (4.0 * order * order - (2.0 * k - 1.0).powi(2)) / (8.0 * k * x);
        sum += term;
        if term.abs() < 0.1 * f64::EPSILON {
            break;
        }
    }
    sum
}

/// e^(−x) I₀(x) for x ≥ 0. Every Rician density passes through here, so it has its own series.
pub(super) fn i0_scaled(x: f64) -> f64 {
    const INVERSE_SQUARED_FACTORIALS: [f64; I0_TERMS] = {
        let mut c = [1.0; I0_TERMS];
        let mut k = 1;
        while k < c.len() {
            c[k] = c[k - 1] / (k * k) as f64;
            k += 1;
        }
        c
    };
    if x >= LARGE {
        return hankel_series(0.0, -x) / TAU.sqrt() / x.sqrt();
    }
    // Σ (x²/4)ᵏ/k!², whose terms peak at k = x/2.
    let count = (12 + (1.5 * x) as usize).min(I0_TERMS);
    let terms = &INVERSE_SQUARED_FACTORIALS[..count];
    terms.iter().rev().fold(0.0, |sum, c| sum * (x * x / 4.0) + c) * (-x).exp()
}

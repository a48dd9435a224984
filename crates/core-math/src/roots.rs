//! Roots of real functions.

use crate::{Error, Result, check};

/// A root of `f` between `a` and `b`, at which it must differ in sign; infinite values of `f` are allowed.
///
/// Chandrupatla's method, run until the bracket is a few roundings wide or narrower than `tolerance` ≥ 0.
///
/// ```
/// let root = fadekit_core_math::roots::bracketed(|x| Ok(x * x - 2.0), 0.0, 2.0, 0.0)?;
/// assert!((root - 2f64.sqrt()).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn bracketed(
    mut f: impl FnMut(f64) -> Result<f64>,
    a: f64,
    b: f64,
    tolerance: f64,
) -> Result<f64> {
    check::each("an end of the bracket", &[a, b, b - a], check::finite)?;
    check::non_negative("the tolerance", tolerance)?;
    let mut at =
        |x: f64| Ok::<_, Error>((x, check::number("the function whose root is sought", f(x)?)?));
    // `new` and `other` bracket the root; `old` is the point dropped last.
    let (mut new, mut other) = (at(a)?, at(b)?);
    let straddles = new.1 == 0.0 || other.1 == 0.0 || (new.1 < 0.0) != (other.1 < 0.0);
    check::that(
        "the function at the bracket's end",
        other.1,
        straddles,
        "opposite in sign to that at its start",
    )?;
    let mut share: f64 = 0.5;
    // Bisection alone would cross the whole range of doubles in 2100 steps.
    for _ in 0..4200 {
        let best = if new.1.abs() < other.1.abs() { new } else { other };
        let least = (2.0 * f64::EPSILON * best.0.abs() + tolerance / 2.0 + f64::MIN_POSITIVE)
            / (other.0 - new.0).abs();
        if best.1 == 0.0 || least >= 0.5 {
            return Ok(best.0);
        }
        let next = at(new.0 + share.clamp(least, 1.0 - least) * (other.0 - new.0))?;
        let old =
            if (next.1 < 0.0) == (new.1 < 0.0) { new } else { std::mem::replace(&mut other, new) };
        new = next;
        let (xi, phi) =
            ((new.0 - other.0) / (old.0 - other.0), (new.1 - other.1) / (old.1 - other.1));
        let quadratic = new.1 / (other.1 - new.1) * old.1 / (other.1 - old.1)
            + (old.0 - new.0) / (other.0 - new.0) * new.1 / (old.1 - new.1) * other.1
                / (old.1 - other.1);
        let monotone = phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi;
        share = if monotone && quadratic.is_finite() { quadratic } else { 0.5 };
    }
    Err(Error::NoConvergence { name: "the search for a root" })
}

/// The root of an increasing `f`: steps away from `guess`, doubling `step` > 0, until it is [`bracketed`].
///
/// ```
/// let root = fadekit_core_math::roots::increasing(|x| Ok(x.exp() - 1e9), 0.0, 1.0, 0.0)?;
/// assert!((root - 1e9f64.ln()).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn increasing(
    mut f: impl FnMut(f64) -> Result<f64>,
    guess: f64,
    step: f64,
    tolerance: f64,
) -> Result<f64> {
    let mut near = check::finite("the first guess", guess)?;
    let below = check::number("the function whose root is sought", f(near)?)? < 0.0;
    let mut step = check::positive("the first step", step)? * if below { 1.0 } else { -1.0 };
    while (near + 2.0 * step).is_finite() {
        if (f(near + step)? < 0.0) != below {
            return bracketed(f, near, near + step, tolerance);
        }
        (near, step) = (near + step, 2.0 * step);
    }
    Err(Error::NoConvergence { name: "the search for a change of sign" })
}

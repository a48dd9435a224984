//! Roots of real functions.

use crate::{Error, Result, check};

const FUNCTION: &str = "the function whose root is sought";

/// Twice the 2100 steps in which bisection alone would cross the whole range of doubles.
const MAX_STEPS: usize = 4200;

/// A value y = f(x).
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn is_on_the_side_of(self, other: Self) -> bool {
        (self.y < 0.0) == (other.y < 0.0)
    }
}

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
    let mut at = |x: f64| Ok::<_, Error>(Point { x, y: check::number(FUNCTION, f(x)?)? });
    // `new` and `other` bracket the root; `old` is the point dropped last.
    let mut new = at(a)?;
    let mut other = at(b)?;
    let straddles = new.y == 0.0 || other.y == 0.0 || !new.is_on_the_side_of(other);
    check::that(
        "the function at the bracket's end",
        other.y,
        straddles,
        "opposite in sign to that at its start",
    )?;
    let mut share: f64 = 0.5;
    for _ in 0..MAX_STEPS {
        let best = if new.y.abs() < other.y.abs() { new } else { other };
        // A step is never shorter than this, so the bracket closes from both sides in the end.
        let resolution = 2.0 * f64::EPSILON * best.x.abs() + tolerance / 2.0 + f64::MIN_POSITIVE;
        let least_share = resolution / (other.x - new.x).abs();
        if best.y == 0.0 || least_share >= 0.5 {
            return Ok(best.x);
        }
        let next = at(new.x + share.clamp(least_share, 1.0 - least_share) * (other.x - new.x))?;
        let old =
            if next.is_on_the_side_of(new) { new } else { std::mem::replace(&mut other, new) };
        new = next;
        share = next_share(new, other, old);
    }
    Err(Error::NoConvergence { name: "the search for a root" })
}

/// Where to look next, as a share of the way from `new` to `other`: at the root of the parabola
/// x(y) through the three points if Chandrupatla's test finds that monotone, and otherwise halfway.
#[inline]
fn next_share(new: Point, other: Point, old: Point) -> f64 {
    let xi = (new.x - other.x) / (old.x - other.x);
    let phi = (new.y - other.y) / (old.y - other.y);
    let monotone = phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi;
    let quadratic = new.y / (other.y - new.y) * old.y / (other.y - old.y)
        + (old.x - new.x) / (other.x - new.x) * new.y / (old.y - new.y) * other.y
            / (old.y - other.y);
    if monotone && quadratic.is_finite() { quadratic } else { 0.5 }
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
    let below = check::number(FUNCTION, f(near)?)? < 0.0;
    let direction = if below { 1.0 } else { -1.0 };
    let mut step = check::positive("the first step", step)? * direction;
    while (near + 2.0 * step).is_finite() {
        if (f(near + step)? < 0.0) != below {
            return bracketed(f, near, near + step, tolerance);
        }
        near += step;
        step *= 2.0;
    }
    Err(Error::NoConvergence { name: "the search for a change of sign" })
}

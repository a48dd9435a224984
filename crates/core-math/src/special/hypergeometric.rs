//! The hypergeometric functions ₀F₁, ₁F₁ and ₂F₁ of real arguments.
//!
//! Each is a power series, after a transformation that gives its terms one sign where there is one.
//! The sum of the terms' moduli tells how much has cancelled.

use crate::{Error, Result, check};

const NAME: &str = "the hypergeometric function";
/// The relative error that is promised.
const TOLERANCE: f64 = 1e-10;
/// The largest size of a parameter. A series may need as many terms to get past it.
const MAX_PARAMETER: f64 = 1e6;

/// Ten times the largest parameter.
const MAX_TERMS: i32 = 10_000_000;
/// A series ends when all that is left of it is below this share, a hundredth of a rounding.
const NEGLIGIBLE_REST: f64 = 1e-18;

/// For −x above this, eˣ is below 10⁻³⁰⁴, and ₁F₁ may drop the part that has this factor.
const ASYMPTOTIC_FROM: f64 = 700.0;
/// So many terms reach 10⁻¹⁸ if each is a quarter of the last.
const ASYMPTOTIC_TERMS: i32 = 30;

/// Closer to 1 than this, the series of ₂F₁ is too slow.
const LEAST_SERIES_GAP: f64 = 0.1;
/// A step of [`Gauss::step`] ends at terms of this share, a twentieth of a rounding.
const NEGLIGIBLE_TAYLOR_TERM: f64 = 1e-17;
/// Its terms end up falling by 0.4 each or faster; large parameters delay that.
const MAX_TAYLOR_TERMS: i32 = 2000;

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
    // From here on, the terms of the asymptotic series fall by a factor of about 4 or more.
    let far = ASYMPTOTIC_FROM.max(4.0 * (a.abs() + 1.0) * ((a - b).abs() + 1.0));
    if -x > far && !terminates(b - a) {
        return check::representable(NAME, asymptotic_1f1(a, b, x));
    }
    // Kummer's transformation makes the terms of one sign.
    series(&[b - a], b, -x, x)
}

/// Γ(b)/Γ(b − a) (−x)^(−a) Σ (a)_k (a − b + 1)_k / (k! (−x)ᵏ), for x → −∞.
fn asymptotic_1f1(a: f64, b: f64, x: f64) -> f64 {
    let mut sum = 1.0;
    for k in (0..ASYMPTOTIC_TERMS).rev().map(f64::from) {
        sum = 1.0 + sum * (a + k) * (a - b + 1.0 + k) / ((k + 1.0) * -x);
    }
    let (ln_gamma, sign) = libm::lgamma_r(b - a);
    f64::from(sign) * sum * (libm::lgamma(b) - ln_gamma - a * (-x).ln()).exp()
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
    let gauss = Gauss { a, b, c };
    if x == 1.0 {
        return check::representable(NAME, gauss.at_one());
    }
    if x < 0.0 {
        // Pfaff's transformation, with the parameter that keeps the terms positive if one does.
        let (a, b) = (a.max(b), a.min(b));
        let transformed = Gauss { a, b: c - b, c }.below_one((1.0 - x).recip())?;
        return check::representable(NAME, (1.0 - x).powf(-a) * transformed);
    }
    if x <= 1.0 - LEAST_SERIES_GAP { series(&[a, b], c, x, 0.0) } else { gauss.below_one(1.0 - x) }
}

/// The function ₂F₁(a, b; c; ·).
#[derive(Clone, Copy)]
struct Gauss {
    a: f64,
    b: f64,
    c: f64,
}

/// ₂F₁ and its derivative at x = 1 − `gap`.
#[derive(Clone, Copy)]
struct State {
    gap: f64,
    value: f64,
    slope: f64,
}

/// A way towards x = 1, on which each step leaves `share` of the gap.
struct Route {
    first_gap: f64,
    share: f64,
}

impl Gauss {
    /// Gauss's theorem: Γ(c) Γ(c − a − b) / (Γ(c − a) Γ(c − b)).
    fn at_one(self) -> f64 {
        let Self { a, b, c } = self;
        let (ln_top, _) = libm::lgamma_r(c);
        let (ln_excess, _) = libm::lgamma_r(c - a - b);
        let (ln_first, first_sign) = libm::lgamma_r(c - a);
        let (ln_second, second_sign) = libm::lgamma_r(c - b);
        f64::from(first_sign * second_sign) * (ln_top + ln_excess - ln_first - ln_second).exp()
    }

    /// The value at 1 − `gap`. Close to 1 it is carried there along the differential equation. That
    /// needs no case for integer c − a − b, where the usual connection formula fails.
    fn below_one(self, gap: f64) -> Result<f64> {
        let Self { a, b, c } = self;
        if gap >= LEAST_SERIES_GAP || terminates(a) || terminates(b) {
            return series(&[a, b], c, 1.0 - gap, 0.0);
        }
        // Two routes with different steps tell the error.
        let value = self.carry(Route { first_gap: 0.3, share: 0.6 }, gap)?;
        let other = self.carry(Route { first_gap: 0.2, share: 0.7 }, gap)?;
        accept(value, (value - other).abs())
    }

    /// Starts from the power series, and steps along `route` to 1 − `gap`.
    fn carry(self, route: Route, gap: f64) -> Result<f64> {
        let Self { a, b, c } = self;
        let x = 1.0 - route.first_gap;
        let mut state = State {
            gap: route.first_gap,
            value: series(&[a, b], c, x, 0.0)?,
            slope: a * b / c * series(&[a + 1.0, b + 1.0], c + 1.0, x, 0.0)?,
        };
        while state.gap > gap {
            state = self.step(state, gap.max(state.gap * route.share));
        }
        check::representable(NAME, state.value)
    }

    /// Sums Taylor's series about `from`. Its terms follow from the two before them, by
    /// x(1 − x) F″ + (c − (a + b + 1)x) F′ = ab F.
    fn step(self, from: State, next_gap: f64) -> State {
        let Self { a, b, c } = self;
        let gap = from.gap;
        let x = 1.0 - gap;
        let h = gap - next_gap;
        let (mut previous, mut term) = (from.value, from.slope * h);
        let mut value = from.value + term;
        let mut slope_times_h = term;
        for k in (0..MAX_TAYLOR_TERMS).map(f64::from) {
            let linear = ((gap - x) * k + (c - a - b - 1.0) + (a + b + 1.0) * gap) * (k + 1.0);
            let next = ((k + a) * (k + b) * previous * h - linear * term) * (h / gap)
                / (x * (k + 1.0) * (k + 2.0));
            (previous, term) = (term, next);
            value += term;
            slope_times_h += (k + 2.0) * term;
            if (k + 2.0) * (previous.abs() + term.abs())
                <= NEGLIGIBLE_TAYLOR_TERM * slope_times_h.abs()
            {
                break;
            }
        }
        State { gap: next_gap, value, slope: slope_times_h / h }
    }
}

fn check_parameters(upper: &[f64], lower: f64, x: f64) -> Result<()> {
    for &a in upper {
        check::within("an upper parameter", a, -MAX_PARAMETER, MAX_PARAMETER)?;
    }
    check::that(
        "the lower parameter",
        lower,
        lower > 0.0 && lower <= MAX_PARAMETER,
        "above 0 and at most 1e6",
    )?;
    check::finite("the argument of the hypergeometric function", x).map(drop)
}

/// Whether this upper parameter makes the series a polynomial.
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
    // 2²⁵⁶: a power of two, so that rescaling rounds nothing.
    const STRIDE: f64 = 1.157_920_892_373_162e77;
    // Terms may dip while k passes a negative parameter, and rise again.
    let settled = upper.iter().fold(0.0, |most: f64, a| most.max(-a));
    let (mut term, mut sum) = (1.0, 1.0);
    let mut modulus = 1.0;
    let mut strides = 0.0;
    for k in (0..MAX_TERMS).map(f64::from) {
        let ratio = upper.iter().map(|a| a + k).product::<f64>() * x / ((lower + k) * (k + 1.0));
        term = check::representable(NAME, term * ratio)?;
        sum += term;
        modulus += term.abs();
        if modulus > STRIDE {
            term /= STRIDE;
            sum /= STRIDE;
            modulus /= STRIDE;
            strides += 1.0;
        }
        // The rest is taken as a geometric series.
        if term == 0.0
            || k > settled && term.abs() < NEGLIGIBLE_REST * modulus * (1.0 - ratio.abs())
        {
            let sum = accept(sum, f64::EPSILON * modulus * (k + 1.0).sqrt())?;
            // The factor alone may be out of range where the product is not.
            let half = ((ln_factor + strides * STRIDE.ln()) / 2.0).exp();
            return check::representable(NAME, sum * half * half);
        }
    }
    Err(Error::NoConvergence { name: NAME })
}

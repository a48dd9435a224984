//! What the laws share: each describes X = R/scale on (0, ∞), and gets the rest from here.

use fadekit_core_math::special::Tails;
use fadekit_core_math::{Complex64, Result, check};
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

/// The relative tolerance of the mixture integrals.
pub(super) const TOLERANCE: f64 = 1e-12;

/// The largest modulus of a moment's order.
const MAX_ORDER: f64 = 1000.0;
/// A tail above this may be taken as 1 less the other, which costs one digit at most.
const LARGE_TAIL: f64 = 0.1;
/// Below this ln x, 1 − exp(−x) is x to rounding.
const LN_LINEAR: f64 = -40.0;

pub(super) trait UnitLaw {
    fn scale(&self) -> f64;
    fn unit_ln_pdf(&self, x: f64) -> Result<f64>;
    fn unit_tails(&self, x: f64) -> Result<Tails>;
    /// Moments exist above this order.
    fn lowest_order(&self) -> f64 {
        -2.0
    }
    fn unit_ln_moment(&self, order: f64) -> Result<f64>;
    fn unit_draw(&self, rng: &mut dyn Rng) -> f64;
    fn unit_ln_pdf_at_zero(&self) -> f64 {
        f64::NEG_INFINITY
    }
}

pub(super) fn ln_pdf(law: &impl UnitLaw, r: f64) -> Result<f64> {
    let ln_unit = match check::number("the amplitude", r)? / law.scale() {
        ..0.0 | f64::INFINITY => f64::NEG_INFINITY,
        0.0 => law.unit_ln_pdf_at_zero(),
        x => law.unit_ln_pdf(x)?,
    };
    Ok(ln_unit - law.scale().ln())
}

pub(super) fn tails(law: &impl UnitLaw, r: f64) -> Result<Tails> {
    match check::number("the amplitude", r)? / law.scale() {
        ..=0.0 => Tails::from_ln_lower(f64::NEG_INFINITY),
        f64::INFINITY => Tails::from_ln_upper(f64::NEG_INFINITY),
        x => law.unit_tails(x),
    }
}

pub(super) fn moment(law: &impl UnitLaw, order: f64) -> Result<f64> {
    let lowest = law.lowest_order().max(-MAX_ORDER);
    check::that(
        "the order of the moment",
        order,
        order > lowest && order <= MAX_ORDER,
        &format!("above {lowest} and at most {MAX_ORDER}"),
    )?;
    check::representable(
        "the moment",
        (law.unit_ln_moment(order)? + order * law.scale().ln()).exp(),
    )
}

/// Implements `Amplitude` and `Distribution` for a `UnitLaw`, or for a type that wraps one.
macro_rules! amplitude_law {
    ($law:ty $(, $inner:tt)?) => {
        impl $crate::amplitude::Amplitude for $law {
            fn ln_pdf(&self, r: f64) -> Result<f64> {
                $crate::amplitude::unit::ln_pdf(&(*self)$(.$inner)?, r)
            }

            fn tails(&self, r: f64) -> Result<Tails> {
                $crate::amplitude::unit::tails(&(*self)$(.$inner)?, r)
            }

            fn moment(&self, order: f64) -> Result<f64> {
                $crate::amplitude::unit::moment(&(*self)$(.$inner)?, order)
            }

            fn draw(&self, rng: &mut dyn Rng) -> f64 {
                self$(.$inner)?.scale() * self$(.$inner)?.unit_draw(rng)
            }
        }

        impl rand_distr::Distribution<f64> for $law {
            fn sample<R: Rng + ?Sized>(&self, mut rng: &mut R) -> f64 {
                $crate::amplitude::Amplitude::draw(self, &mut rng)
            }
        }
    };
}

pub(super) fn check_mean_power(mean_power: f64) -> Result<f64> {
    check::positive("the mean power", mean_power)
}

/// The tails of a mixture. `ln_mix(pick)` averages the tail whose logarithm `pick` takes; it is
/// called for the tail that is not near 1, the lower one first if `lower_first`.
pub(super) fn mixed_tails(
    lower_first: bool,
    ln_mix: impl Fn(fn(Tails) -> f64) -> Result<f64>,
) -> Result<Tails> {
    let side = |lower: bool| {
        if lower {
            Tails::from_ln_lower(ln_mix(Tails::ln_lower)?)
        } else {
            Tails::from_ln_upper(ln_mix(Tails::ln_upper)?)
        }
    };
    let first = side(lower_first)?;
    let other = if lower_first { first.upper() } else { first.lower() };
    if other > LARGE_TAIL { Ok(first) } else { side(!lower_first) }
}

/// The tails of the exponential law of mean 1 at exp(`ln_x`).
pub(super) fn exponential_tails(ln_x: f64) -> Result<Tails> {
    if ln_x < LN_LINEAR { Tails::from_ln_lower(ln_x) } else { Tails::from_ln_upper(-ln_x.exp()) }
}

/// A circular Gaussian number of unit power.
pub(super) fn complex_normal(rng: &mut dyn Rng) -> Complex64 {
    Complex64::new(rng.sample(StandardNormal), rng.sample(StandardNormal))
        * std::f64::consts::FRAC_1_SQRT_2
}

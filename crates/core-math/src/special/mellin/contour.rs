//! Chooses a contour on which the integrand does not cancel.
//!
//! The integrand is real on the real axis, so the result is Im ∫ / π over the upper half alone.
//! Contours are tried from the cheapest on: hyperbolas through the saddle point, an arch over a
//! family of only a few poles, and polygons. The first that is good enough wins, or else the best.

use std::f64::consts::PI;

use super::LogEstimate;
use super::hyperbola::{self, Shape};
use super::integrand::Integrand;
use super::poles::Poles;
use super::polygon::{self, Route};
use super::problem::{NO_CONVERGENCE, Problem};
use crate::Result;
use crate::quadrature::Scaled;

/// No further contour is tried once the relative error is below this.
const GOOD: f64 = 2e-12;
/// Nor if it is below this share of a large exponent, whose rounding no contour avoids.
const EXPONENT_ROUNDING: f64 = 1e-14;
/// Below this power of s, the integrand decays as well as an exponential does.
const STEEP_DEGREE: f64 = -8.0;
/// The crossing that is tried last: near the origin, but off the integers and half-integers.
const LAST_CROSSING: f64 = 0.3;

pub(super) fn integrate(problem: &Problem<'_>) -> Result<LogEstimate> {
    if problem.vanishes()? {
        return Ok(LogEstimate { ln_abs: f64::NEG_INFINITY, sign: 1.0, relative_error: 0.0 });
    }
    let mut strays = Scaled::ZERO;
    for &(low, high) in &problem.poles.strays {
        // Clockwise around them, which puts them on the contour's right.
        strays = strays.plus(polygon::arch(problem, low, high)?);
    }
    let sum = search(problem, strays).ok_or(NO_CONVERGENCE)?;
    let modulus = sum.value.abs().max(f64::MIN_POSITIVE);
    Ok(LogEstimate {
        ln_abs: sum.ln_scale + (modulus / PI).ln(),
        sign: sum.value.signum(),
        relative_error: sum.error / modulus,
    })
}

/// The best integral found, with that around the `strays` added.
fn search(problem: &Problem<'_>, strays: Scaled) -> Option<Scaled> {
    let Integrand { balance, decay, degree, .. } = *problem.integrand;
    let Poles { left, right, .. } = *problem.poles;
    let mut best = Best { strays, sum: None };
    let saddle = problem.saddle();

    let decays_upwards = decay > 0.0 || decay == 0.0 && balance == 0.0 && degree < STEEP_DEGREE;
    if decays_upwards {
        for shape in [Shape::Bent, Shape::Straight] {
            if best.offer(hyperbola::integrate(problem, saddle, shape)) == Verdict::GoodEnough {
                return best.sum;
            }
        }
    }

    // Over this distance from a pole, z^(−s) changes by less than a factor of e.
    let beside = 1.0 / (2.0 + problem.ln_z.abs());
    if best.offer(around_all_poles(problem, saddle, beside)) == Verdict::GoodEnough {
        return best.sum;
    }

    let crossings = [saddle, left + beside, right - beside, LAST_CROSSING];
    for crossing in crossings.into_iter().filter(|&c| c > left && c < right) {
        for route in [Route::Direct, Route::UpwardsFirst] {
            if best.offer(polygon::integrate(problem, crossing, route).ok()) == Verdict::GoodEnough
            {
                return best.sum;
            }
        }
    }
    best.sum
}

/// The contour closed around a whole family, if that ends and the integrand dies out on its side.
fn around_all_poles(problem: &Problem<'_>, saddle: f64, beside: f64) -> Option<Scaled> {
    let Poles { left, right, last_left, last_right, .. } = *problem.poles;
    if problem.side() > 0.0 {
        polygon::arch(problem, saddle.min(left + beside), last_left? - beside).ok()
    } else if problem.side() < 0.0 {
        polygon::arch(problem, saddle.max(right - beside), last_right? + beside).ok()
    } else {
        None
    }
}

/// The sum with the least error so far.
struct Best {
    /// The part that every contour lacks.
    strays: Scaled,
    sum: Option<Scaled>,
}

#[derive(PartialEq)]
enum Verdict {
    GoodEnough,
    TryAnother,
}

impl Best {
    /// Keeps the integral along one more contour if it is the best, and judges it.
    fn offer(&mut self, integral: Option<Scaled>) -> Verdict {
        let sum = integral.map(|integral| integral.plus(self.strays));
        let Some(sum) = sum.filter(|sum| sum.error.is_finite() && sum.modulus > 0.0) else {
            return Verdict::TryAnother;
        };
        let ln_error = |sum: Scaled| sum.ln_scale + sum.error.ln();
        if self.sum.is_none_or(|best| ln_error(sum) < ln_error(best)) {
            self.sum = Some(sum);
        }
        let tolerance = GOOD.max(EXPONENT_ROUNDING * sum.ln_scale.abs());
        if sum.error <= sum.value.abs() * tolerance {
            Verdict::GoodEnough
        } else {
            Verdict::TryAnother
        }
    }
}

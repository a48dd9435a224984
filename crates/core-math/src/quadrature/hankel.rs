//! Integrals with a Bessel function that oscillates to infinity.

use std::f64::consts::PI;

use super::{Estimate, breakpoints_around, integrate};
use crate::special::bessel_j;
use crate::{Error, Result, check};

/// Of each half-period and of the whole: a little above the error of the Bessel function.
const TOLERANCE: f64 = 1e-13;
/// The partial sums in one Euler average. Each round of averaging damps their oscillation.
const AVERAGED: usize = 24;
/// Averages are compared this many half-periods apart, so that they do not agree by chance.
const COMPARED_EVERY: usize = 8;
/// An `f` that is not monotone after so many half-periods is given up on.
const MAX_HALF_PERIODS: usize = 20_000;
/// For a small r, all of f lies close to the origin. Breakpoints reach down to this rω.
const FINEST_FEATURE: f64 = 1e-15;

/// ∫₀^∞ f(ω) J_ν(rω) dω, for `order` ν from 0 to 50, `r` > 0 and a smooth `f` that ends up monotone.
///
/// It sums half-periods and averages the partial sums repeatedly (Euler's transformation), so `f`
/// may decay slowly. The error is a small multiple of 10⁻¹³ of the largest partial sum: a result
/// far below that has few digits, and the estimate shows it.
///
/// ```
/// use fadekit_core_math::quadrature::hankel_integral;
///
/// let result = hankel_integral(|omega| Ok((-3.0 * omega).exp()), 0.0, 4.0)?;
/// assert!((result.value - 0.2).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn hankel_integral(
    mut f: impl FnMut(f64) -> Result<f64>,
    order: f64,
    r: f64,
) -> Result<Estimate> {
    check::within("the order", order, 0.0, 50.0)?;
    check::positive("the argument", r)?;
    let mut integrand = |x: f64| Ok(f(x / r)? * bessel_j(order, x)? / r);
    // McMahon's approximation of the zeros of J.
    let zero = |k: usize| (k as f64 + order / 2.0 + 0.75) * PI;
    let near_origin = breakpoints_around(0.0, zero(0), &[(0.0, FINEST_FEATURE)]);
    let first = integrate(&mut integrand, &near_origin, TOLERANCE)?;
    let mut sums = vec![first.value];
    let mut error = first.error;
    let mut largest = first.value.abs();
    let mut previous = f64::INFINITY;
    for k in 0..MAX_HALF_PERIODS {
        let part = integrate(&mut integrand, &[zero(k), zero(k + 1)], TOLERANCE)?;
        sums.push(sums[k] + part.value);
        error += part.error;
        largest = largest.max(sums[k + 1].abs());
        if k >= AVERAGED && k % COMPARED_EVERY == 0 {
            let value = euler_average(&sums[sums.len() - AVERAGED..]);
            let change = (value - previous).abs();
            if change <= TOLERANCE * largest {
                return Ok(Estimate { value, error: error + change });
            }
            previous = value;
        }
    }
    Err(Error::NoConvergence { name: "the Hankel integral" })
}

/// Averages neighbours until one value is left.
fn euler_average(partial_sums: &[f64]) -> f64 {
    let mut row = partial_sums.to_vec();
    while row.len() > 1 {
        row = row.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
    }
    row[0]
}

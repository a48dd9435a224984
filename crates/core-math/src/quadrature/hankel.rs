//! Integrals with a Bessel function that oscillates to infinity.

use std::f64::consts::PI;

use super::{Estimate, breakpoints_around, integrate};
use crate::special::bessel_j;
use crate::{Error, Result, check};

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
    const AVERAGED: usize = 24;
    check::within("the order", order, 0.0, 50.0)?;
    check::positive("the argument", r)?;
    let mut integrand = |x: f64| Ok(f(x / r)? * bessel_j(order, x)? / r);
    let zero = |k: usize| (k as f64 + order / 2.0 + 0.75) * PI;
    // For a small r, all of f lies close to the origin.
    let first =
        integrate(&mut integrand, &breakpoints_around(0.0, zero(0), &[(0.0, 1e-15)]), 1e-13)?;
    let (mut sums, mut error, mut largest) = (vec![first.value], first.error, first.value.abs());
    let mut previous = f64::INFINITY;
    for k in 0..20_000 {
        let part = integrate(&mut integrand, &[zero(k), zero(k + 1)], 1e-13)?;
        sums.push(sums[k] + part.value);
        (error, largest) = (error + part.error, largest.max(sums[k + 1].abs()));
        if k >= AVERAGED && k % 8 == 0 {
            let mut row = sums[sums.len() - AVERAGED..].to_vec();
            while row.len() > 1 {
                row = row.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
            }
            let change = (row[0] - previous).abs();
            if change <= 1e-13 * largest {
                return Ok(Estimate { value: row[0], error: error + change });
            }
            previous = row[0];
        }
    }
    Err(Error::NoConvergence { name: "the Hankel integral" })
}

//! The law of T = Σ w_n² Y_(n−1) over n ≥ 2, where Y_k is a product of k exponential variables.
//!
//! T is the diffuse power that the cascaded terms give, once all but one factor of each are known.
//! Everything is in u = ln T, where the densities are smooth.

use fadekit_core_math::quadrature::{breakpoints_around, ln_integrate};
use fadekit_core_math::special::{ln_gamma, ln_sum};
use fadekit_core_math::{Interpolant, Result, roots};

use crate::amplitude::n_rayleigh::ExponentialProduct;

/// Tables reach down to this log-density on the right, and are extrapolated beyond.
const DEPTH: f64 = 5000.0;
/// The step in u over which the growth at a table's right end is measured, and to which that end is found.
const END_STEP: f64 = 0.01;
/// The tolerance of a convolution, and the looser one of the table that interpolates its values.
const CONVOLUTION_TOLERANCE: f64 = 1e-12;
const TABLE_TOLERANCE: f64 = 2e-11;
/// A term with a smaller weight, at unit total power, is left out.
const NEGLIGIBLE_WEIGHT: f64 = 1e-30;

/// w² times a product of exponential variables.
#[derive(Clone, Copy, Debug)]
struct Term {
    factors: usize,
    /// ln w².
    ln_weight: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Cascades {
    terms: Vec<Term>,
    density: Density,
}

#[derive(Clone, Debug)]
enum Density {
    Product { product: ExponentialProduct, ln_weight: f64 },
    Table { table: Interpolant, low: f64, high: f64 },
}

impl Density {
    fn ln_at(&self, u: f64) -> Result<f64> {
        let (table, low, high) = match self {
            Self::Product { product, ln_weight } => return product.ln_density(u - ln_weight),
            Self::Table { table, low, high } => (table, *low, *high),
        };
        let at = |u: f64| table.at(u).unwrap_or(f64::NEG_INFINITY);
        // The log-density is a straight line far to the left, and an exponential far to the right.
        Ok(match u {
            _ if u < low => at(low) - (low - u) * (at(low + 1.0) - at(low)),
            _ if u > high => {
                at(high) * (at(high) / at(high - END_STEP)).powf((u - high) / END_STEP)
            }
            _ => at(u),
        })
    }

    fn tabulate(ln_at: impl Fn(f64) -> Result<f64>, low: f64, centre: f64) -> Result<Self> {
        let high =
            roots::increasing(|u| Ok(-DEPTH - ln_at(u.max(centre))?), centre, 1.0, END_STEP)?;
        Ok(Self::Table { table: Interpolant::new(ln_at, low, high, TABLE_TOLERANCE)?, low, high })
    }
}

/// How far below its weight a product of this many factors has only 10⁻¹⁶ of its mass left.
fn left_reach(factors: usize) -> f64 {
    35.0 + 3.5 * factors as f64
}

impl Cascades {
    /// From all weights, at unit total power; `None` if no term beyond the first order counts.
    pub fn new(weights: &[f64]) -> Result<Option<Self>> {
        let terms: Vec<Term> = (2..weights.len())
            .filter(|&n| weights[n] > NEGLIGIBLE_WEIGHT)
            .map(|n| Term { factors: n - 1, ln_weight: 2.0 * weights[n].ln() })
            .collect();
        let low = terms
            .iter()
            .map(|term| term.ln_weight - 2.0 * left_reach(term.factors))
            .fold(0.0, f64::min);
        // The terms are convolved one by one. `centre` is the logarithm of the mean of those so far.
        let mut sum: Option<Density> = None;
        let mut centre = f64::NEG_INFINITY;
        for &Term { factors, ln_weight } in &terms {
            let mut term =
                Density::Product { product: ExponentialProduct::new(factors)?, ln_weight };
            if factors > 1 && terms.len() > 1 {
                term = Density::tabulate(
                    |u| term.ln_at(u),
                    low - 2.0 * left_reach(factors),
                    ln_weight,
                )?;
            }
            let earlier = centre;
            centre = ln_sum(centre, ln_weight);
            sum = Some(match sum {
                None => term,
                Some(sum) => Density::tabulate(
                    |u| convolve((&sum, earlier), (&term, ln_weight), left_reach(factors), u),
                    low,
                    centre,
                )?,
            });
        }
        Ok(sum.map(|density| Self { terms, density }))
    }

    /// The logarithm of the density of ln T.
    pub fn ln_density(&self, u: f64) -> Result<f64> {
        self.density.ln_at(u)
    }

    pub fn ln_mean(&self) -> f64 {
        self.terms.iter().map(|term| term.ln_weight).fold(f64::NEG_INFINITY, ln_sum)
    }

    /// ln E[T^`order`] where it has a closed form, as for a single term.
    pub fn ln_moment(&self, order: f64) -> Result<Option<f64>> {
        let [Term { factors, ln_weight }] = self.terms[..] else { return Ok(None) };
        Ok(Some(order * ln_weight + factors as f64 * ln_gamma(1.0 + order)?))
    }

    /// The stretch of u that matters for a function which settles below `ln_knee` and has stopped
    /// rising fast above `ln_reach`.
    pub fn ln_range(&self, ln_knee: f64, ln_reach: f64) -> (f64, f64) {
        let low =
            self.terms.iter().map(|term| term.ln_weight.min(ln_knee) - left_reach(term.factors));
        // Past the reach, each term's density must fall by a further e⁻⁵⁰.
        let high = self.terms.iter().map(|&Term { factors, ln_weight }| {
            let k = factors as f64;
            let balance = (ln_reach - ln_weight) / (k + 1.0);
            ln_weight + k * ln_sum(balance + 2f64.ln(), (4.0 + 50.0 / k).ln())
        });
        (low.fold(f64::INFINITY, f64::min), high.fold(f64::NEG_INFINITY, ln_sum))
    }
}

/// The log-density of ln(A + B) at u, for A and B given with the logarithms of their means.
/// The variable is v = ln(A/B).
fn convolve(
    (a, ln_a): (&Density, f64),
    (b, ln_b): (&Density, f64),
    reach: f64,
    u: f64,
) -> Result<f64> {
    let a_typical = (ln_a - u).min(0.0);
    let b_typical = (u - ln_b).max(0.0);
    let points = breakpoints_around(
        a_typical - reach,
        b_typical + reach,
        &[(a_typical, 2.0), (0.0, 2.0), (b_typical, 2.0)],
    );
    ln_integrate(
        |v| Ok(a.ln_at(u - ln_sum(0.0, -v))? + b.ln_at(u - ln_sum(0.0, v))?),
        &points,
        CONVOLUTION_TOLERANCE,
    )
}

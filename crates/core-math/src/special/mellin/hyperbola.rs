//! The trapezoid rule on the hyperbola s = c + w(j sinh u + κ(cosh u − 1)), for u ≥ 0.
//!
//! It converges geometrically for an integrand that decays upwards. The first pass finds how far
//! the nodes must reach, and each further one puts a node between every two. The rules for the
//! width w and the bend κ are heuristic: the error estimate does not rest on them.

use super::integrand::Integrand;
use super::problem::{NEGLIGIBLE, Problem};
use crate::Complex64;
use crate::quadrature::Scaled;

/// The width is at most this times the distance to the nearest pole, which limits the convergence.
const WIDTH_PER_GAP: f64 = 1.3;
/// A width over which the integrand falls by so many nepers or more would step over its peak.
const MAX_FALL: f64 = 8.0;
/// It is then narrowed to the width at which a Gaussian peak falls by so many.
const AIMED_FALL: f64 = 4.0;
/// One narrowing keeps at least this share, since the fall may be infinite.
const LEAST_NARROWING: f64 = 0.01;
const MAX_NARROWINGS: usize = 20;
/// The largest κ, with which the arms lean 27° from the vertical.
const MAX_BEND: f64 = 0.5;

/// The step in u of the first pass, and how often it may be halved.
const FIRST_STEP: f64 = 0.25;
const MAX_HALVINGS: usize = 6;
/// The first pass ends after so many negligible terms in a row; one alone may be next to a zero.
const QUIET_NODES: usize = 2;
/// The hyperbola is given up if it has not ended 10¹⁷ widths out.
const MAX_U: f64 = 40.0;
/// It is also given up if a term is this much above the one at the crossing, as all would cancel.
const MAX_TERM: f64 = 1e30;

/// The rule counts as converging once a halving changes the sum by less than this share of Σ |term|.
const CONVERGING: f64 = 1e-6;
/// The relative error at which it stops, unless rounding is larger.
const TOLERANCE: f64 = 1e-13;

/// Whether κ may differ from 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Bent,
    Straight,
}

/// Im ∫ along a hyperbola from `crossing` on the real axis, if the rule converges there.
pub(super) fn integrate(problem: &Problem<'_>, crossing: f64, shape: Shape) -> Option<Scaled> {
    let hyperbola = Hyperbola::fit(problem, crossing, shape);
    let mut sums = Sums::default();
    let reach = hyperbola.first_pass(&mut sums)?;
    let mut step = FIRST_STEP;
    for _ in 0..MAX_HALVINGS {
        let previous = sums.value;
        step /= 2.0;
        let mut u = step;
        while u < reach {
            hyperbola.add_node(u, &mut sums)?;
            u += 2.0 * step;
        }
        // Halving the step squares the error; the power 1.5 leaves a margin.
        let change = ((sums.value - 2.0 * previous) / sums.modulus).abs();
        let error = sums.modulus * change.powf(1.5);
        let rounding = f64::EPSILON * sums.noise;
        if change < CONVERGING && error <= rounding.max(TOLERANCE * sums.value.abs()) {
            let unit = hyperbola.width * step;
            return Some(Scaled {
                ln_scale: hyperbola.ln_scale,
                value: sums.value * unit,
                error: (error + rounding) * unit,
                modulus: sums.modulus * unit,
            });
        }
    }
    None
}

/// Over the nodes so far.
#[derive(Default)]
struct Sums {
    value: f64,
    modulus: f64,
    /// The moduli, each times the size of its exponent, whose rounding it carries.
    noise: f64,
}

struct Hyperbola<'a> {
    problem: &'a Problem<'a>,
    /// c, w and κ.
    crossing: f64,
    width: f64,
    bend: f64,
    /// The logarithm of the integrand's modulus near the crossing, which is the unit of all terms.
    ln_scale: f64,
}

impl<'a> Hyperbola<'a> {
    fn fit(problem: &'a Problem<'a>, crossing: f64, shape: Shape) -> Self {
        let Integrand { balance, decay, .. } = *problem.integrand;
        let mut width =
            (WIDTH_PER_GAP * problem.to_nearest_pole(crossing)).min(1.0 + crossing.abs());
        // A little above the axis, where a denominator may have a zero.
        let ln_scale = problem.ln_modulus(crossing, 0.1 * width.min(1.0));
        for _ in 0..MAX_NARROWINGS {
            let fall = ln_scale - problem.ln_modulus(crossing, width);
            if fall < MAX_FALL {
                break;
            }
            width *= (AIMED_FALL / fall).sqrt().max(LEAST_NARROWING);
        }
        // The rise from left to right, felt across a short span well above the peak.
        let half_span = 0.2 * width;
        let height = 3.0 * width;
        let rise = problem.ln_modulus(crossing + half_span, height)
            - problem.ln_modulus(crossing - half_span, height);
        // Bending downhill damps the oscillation of z^(−s). Against the side on which the integrand
        // dies out, it is safe only where the integrand falls upwards everywhere.
        let safe = rise * balance > 0.0 || decay >= balance.abs();
        let bend = if shape == Shape::Bent && safe {
            (-MAX_BEND * rise).clamp(-MAX_BEND, MAX_BEND)
        } else {
            0.0
        };
        Self { problem, crossing, width, bend, ln_scale }
    }

    /// Adds nodes until they are negligible, and returns the u from which they are.
    fn first_pass(&self, sums: &mut Sums) -> Option<f64> {
        let mut u = 0.0;
        let mut quiet = 0;
        loop {
            let size = self.add_node(u, sums)?;
            quiet = if size < NEGLIGIBLE * sums.modulus { quiet + 1 } else { 0 };
            if quiet == QUIET_NODES {
                return Some(u - FIRST_STEP);
            }
            u += FIRST_STEP;
        }
    }

    /// Adds the term at `u` and returns its size, unless the hyperbola must be given up.
    #[inline]
    fn add_node(&self, u: f64, sums: &mut Sums) -> Option<f64> {
        let Self { problem, crossing, width, bend, ln_scale } = *self;
        let growth = u.exp();
        let sinh = (growth - growth.recip()) / 2.0;
        let cosh = (growth + growth.recip()) / 2.0;
        let value =
            problem.at(Complex64::new(crossing + width * bend * (cosh - 1.0), width * sinh));
        let weight = if u == 0.0 { 0.5 } else { 1.0 };
        let term = value.scaled(ln_scale) * Complex64::new(bend * sinh, cosh) * weight;
        let size = term.l1_norm();
        if size.is_nan() || size > MAX_TERM || u > MAX_U {
            return None;
        }
        sums.value += term.im;
        sums.modulus += size;
        sums.noise += size * value.size;
        Some(size)
    }
}

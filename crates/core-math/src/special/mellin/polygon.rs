//! Adaptive quadrature along straight lines, where the hyperbola diverges or cancels.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::integrand::Integrand;
use super::problem::{NEGLIGIBLE, NO_CONVERGENCE, Problem};
use crate::quadrature::{Sample, Scaled, breakpoints_around, refine};
use crate::{Complex64, Result};

/// Of each line: a little above the rounding of the integrand.
const TOLERANCE: f64 = 1e-13;

/// The first leg rises as far as the nearest pole is away, within these heights: clear of the poles
/// that it may pass over, yet close to the crossing.
const LEAST_HEIGHT: f64 = 0.5;
const MOST_HEIGHT: f64 = 2.0;
/// The angle of a ray that leans 25° from the vertical, towards the side where the integrand dies out.
const LEANING: f64 = 2.0;
/// The furthest corner. There the rounding of the exponent already exceeds the promised error.
const MAX_RADIUS: f64 = 1e7;

/// The panels of a ray, in the logarithm t of the distance: short ones at first, and long ones from
/// [`SMOOTH_BEYOND`] past the start of Stirling's range.
const SHORT_PANEL: f64 = 0.5;
const LONG_PANEL: f64 = 4.0;
const SMOOTH_BEYOND: f64 = 10.0;
/// A ray is given up here, shortly before |s|² overflows.
const MAX_T: f64 = 340.0;
/// A ray ends after so many negligible edges in a row; one alone may be next to a zero.
const QUIET_EDGES: usize = 2;
/// In nepers below [`NEGLIGIBLE`], since what follows those edges is not quite nothing.
const TAIL_MARGIN: f64 = 4.0;

/// The way to the corner. Where that lies right above the crossing, the two differ in the ray's angle.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Route {
    /// Straight there, once clear of the real axis.
    Direct,
    /// Up to its height, and then across.
    UpwardsFirst,
}

/// Im ∫ from `crossing` on the real axis to a corner, and from there downhill for ever. For a
/// function that oscillates, the corner is the complex saddle point.
pub(super) fn integrate(problem: &Problem<'_>, crossing: f64, route: Route) -> Result<Scaled> {
    let Integrand { balance, decay, ln_radius, .. } = *problem.integrand;
    let direct = route == Route::Direct;
    let height = problem.to_nearest_pole(crossing).clamp(LEAST_HEIGHT, MOST_HEIGHT);
    let above = Complex64::new(crossing, height);
    // Angles are measured as if the integrand died out to the left, and mirrored otherwise.
    let polar = |radius: f64, angle: f64| {
        Complex64::new(radius * angle.cos() * problem.side().signum(), radius * angle.sin())
    };
    let (corner, angle) = if balance == 0.0 {
        // An integrand that grows upwards leaves only a wedge along the axis.
        let towards_axis =
            if decay < 0.0 { (problem.side().abs() / (PI * -decay)).atan() } else { FRAC_PI_4 };
        (above, if direct || decay < 0.0 { PI - towards_axis } else { FRAC_PI_2 })
    } else if decay >= balance.abs() {
        (above, if direct { FRAC_PI_2 } else { LEANING })
    } else {
        // Where the leading terms of the integrand's logarithm are stationary.
        let bearing = (FRAC_PI_2 * (1.0 - decay / balance.abs())).min(PI);
        let radius = ((problem.ln_z - ln_radius) / balance).exp().min(MAX_RADIUS);
        let saddle = polar(radius, bearing);
        let corner = if saddle.norm() > above.norm() {
            Complex64::new(saddle.re, saddle.im.max(above.im))
        } else {
            above
        };
        // The ray points halfway between the corner's bearing and the axis.
        let least_bearing = if corner == above { FRAC_PI_2 } else { 0.0 };
        (corner, (PI + bearing.max(least_bearing)) / 2.0)
    };
    let waypoint = if direct { above } else { Complex64::new(crossing, corner.im) };
    let legs =
        segment(problem, crossing.into(), waypoint)?.plus(segment(problem, waypoint, corner)?);
    Ok(legs.plus(ray(problem, corner, polar(1.0, angle), legs)?))
}

/// From one point of the real axis to another, over the poles between them.
pub(super) fn arch(problem: &Problem<'_>, from: f64, to: f64) -> Result<Scaled> {
    let top = Complex64::new(from.midpoint(to), (to - from).abs().min(1.0));
    Ok(segment(problem, from.into(), top)?.plus(segment(problem, top, to.into())?))
}

/// A point of a path, and ds/dt there.
struct Point {
    s: Complex64,
    velocity: Complex64,
}

fn segment(problem: &Problem<'_>, from: Complex64, to: Complex64) -> Result<Scaled> {
    let length = (to - from).norm();
    let path =
        |t: f64| Point { s: from + (to - from) * (t / length), velocity: (to - from) / length };
    // The integrand varies on the scale of the distance to a pole.
    let first_width = problem.to_nearest_pole(from.re).abs().max(from.im).min(1.0);
    along(problem, path, &breakpoints_around(0.0, length, &[(0.0, first_width), (length, 1.0)]))
}

/// Until the integrand is negligible, also beside the integral `so_far`. The distance is eᵗ − 1, so
/// that a decay as a power of s ends too.
fn ray(
    problem: &Problem<'_>,
    from: Complex64,
    direction: Complex64,
    so_far: Scaled,
) -> Result<Scaled> {
    let path = |t: f64| Point { s: from + direction * t.exp_m1(), velocity: direction * t.exp() };
    let smooth_from = problem.integrand.far.ln_1p() + SMOOTH_BEYOND;
    let mut t = 0.0;
    let mut edges = vec![t];
    let mut peak = so_far.ln_scale;
    let mut quiet = 0;
    while quiet < QUIET_EDGES {
        t += if t > smooth_from { LONG_PANEL } else { SHORT_PANEL };
        let height = problem.at(path(t).s).ln_modulus() + t;
        if t > MAX_T || height.is_nan() {
            return Err(NO_CONVERGENCE);
        }
        peak = peak.max(height);
        quiet = if height < peak + NEGLIGIBLE.ln() - TAIL_MARGIN { quiet + 1 } else { 0 };
        edges.push(t);
    }
    along(problem, path, &edges)
}

/// Im ∫ along `path`, over the panels between `edges`.
fn along(problem: &Problem<'_>, path: impl Fn(f64) -> Point, edges: &[f64]) -> Result<Scaled> {
    // The exponent's rounding matters most where the integrand is largest.
    let mut peak = f64::MIN;
    let mut size_at_peak = 1.0;
    let mut sample = |t: f64| {
        let Point { s, velocity } = path(t);
        let value = problem.at(s);
        let ln_modulus = value.ln_modulus().max(f64::MIN);
        if ln_modulus > peak {
            peak = ln_modulus;
            size_at_peak = value.size;
        }
        let phase = value.exponent.im + (value.factor * velocity).arg();
        Ok(Sample { exponent: ln_modulus + velocity.norm().ln(), factor: phase.sin() })
    };
    let (sum, _) = refine(&mut sample, edges, TOLERANCE)?;
    Ok(Scaled { error: sum.error + f64::EPSILON * size_at_peak * sum.modulus, ..sum })
}

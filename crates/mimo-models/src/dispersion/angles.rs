//! The angles of a cluster's density, one after another: given those before it, each has von Mises's law.
//!
//! With u = sin x + j(1 − cos x) for an angle's offset x, u = x for delay and Doppler shift, and w = L⁻¹u, the
//! density is ∝ exp(−|w|²/2). The real parts of the last two w are Gaussian, and integrate out. An angle
//! that is counted the other way has the conjugate u.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::quadrature::GaussRule;
use fadekit_core_math::special::bessel_i_scaled;
use fadekit_core_math::{Complex64, Mat, Result, minimise, wrap_angle};
use rand::Rng;

use super::sampling::{accept, von_mises};

/// Beyond this |w|² lie 10⁻¹⁰ of the power.
const REACH: f64 = 52.0;
/// The search for a ceiling covers this many widths, beyond which the law has fallen by exp(−8).
const CEILING_WIDTHS: f64 = 4.0;
/// In widths; at a maximum, that leaves an error of rounding.
const CEILING_TOLERANCE: f64 = 1e-9;

/// Offsets from the centre and their w, as far as they are known. They are in the order of L: the
/// dimensions that have a spread, the angles first.
#[derive(Clone, Copy, Default)]
pub(super) struct Point {
    pub offsets: [f64; 6],
    pub u: [Complex64; 6],
    pub w: [Complex64; 6],
    known: usize,
    /// Σ|w|².
    pub distance: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Angles {
    /// L.
    pub root: Mat<f64>,
    /// The range of each angle's offset.
    pub limits: Vec<(f64, f64)>,
    /// +1, or −1 for an angle that is counted the other way.
    pub senses: [f64; 6],
    /// The logarithm of the most that each angle's conditional law can integrate to, over 2π.
    ceilings: Vec<f64>,
}

/// exp(−|e^{jx} − ζ|²/2L²) with |ζ| = r, as exp(`level` + `concentration` (cos(x − `mode`) − 1)).
struct Conditional {
    mode: f64,
    concentration: f64,
    level: f64,
}

/// The logarithm of a [`Conditional`]'s integral over 2π.
fn ln_mass(level: f64, concentration: f64) -> Result<f64> {
    Ok(level + bessel_i_scaled(0.0, concentration)?.ln())
}

/// The most that [`ln_mass`] can be for an angle whose diagonal entry of L is `width`, over all r = 1 − gap.
fn ceiling(width: f64, is_first: bool) -> Result<f64> {
    let loss =
        |gap: f64| Ok(-ln_mass(-0.5 * (gap / width).powi(2), (1.0 - gap) / (width * width))?);
    // The first angle's law is fixed. For the others, the best r is just below 1, or 0 for a wide law.
    let reach = if is_first { 0.0 } else { (CEILING_WIDTHS * width).min(1.0) };
    let (_, least_loss) =
        minimise::on_interval(loss, 0.0, reach, CEILING_TOLERANCE * width.min(1.0))?;
    Ok(-least_loss)
}

impl Angles {
    pub fn new(root: Mat<f64>, limits: Vec<(f64, f64)>, senses: [f64; 6]) -> Result<Self> {
        let ceilings =
            (0..limits.len()).map(|k| ceiling(root[(k, k)], k == 0)).collect::<Result<_>>()?;
        Ok(Self { root, limits, senses, ceilings })
    }

    /// How many of the dimensions are angles.
    pub fn count(&self) -> usize {
        self.limits.len()
    }

    /// The logarithm of the integral of the sampler's envelope.
    pub fn ln_envelope(&self) -> f64 {
        self.ceilings.iter().map(|ceiling| ceiling + TAU.ln()).sum()
    }

    /// `u`, or its conjugate if dimension `k` is counted the other way.
    fn sensed(&self, k: usize, u: Complex64) -> Complex64 {
        Complex64::new(u.re, self.senses[k] * u.im)
    }

    /// What the known dimensions predict for the next u.
    fn expected(&self, point: &Point) -> Complex64 {
        (0..point.known).map(|k| self.root[(point.known, k)] * point.w[k]).sum()
    }

    /// With the next dimension at this `offset`.
    pub fn extended(&self, mut point: Point, offset: f64) -> Point {
        let k = point.known;
        point.u[k] = if k < self.limits.len() {
            // In half angles, 1 − cos x does not cancel.
            let (sin, cos) = (offset / 2.0).sin_cos();
            2.0 * sin * Complex64::new(cos, sin)
        } else {
            offset.into()
        };
        point.offsets[k] = offset;
        point.w[k] = (self.sensed(k, point.u[k]) - self.expected(&point)) / self.root[(k, k)];
        Point { known: k + 1, distance: point.distance + point.w[k].norm_sqr(), ..point }
    }

    /// With delay and Doppler shift at their means for these angles.
    fn completed(&self, mut point: Point) -> Point {
        while point.known < self.root.nrows() {
            point = self.extended(point, self.expected(&point).re);
        }
        point
    }

    /// The law of the next angle. As u = j(1 − e^{jx}), its distance from a prediction m is |e^{jx} − ζ|, with ζ = 1 + jm.
    fn conditional(&self, point: &Point) -> Conditional {
        let m = self.sensed(point.known, self.expected(point));
        let variance = self.root[(point.known, point.known)].powi(2);
        let zeta = Complex64::new(1.0 - m.im, m.re);
        let (r, mode) = zeta.to_polar();
        // This is r − 1, in a form that does not cancel.
        let gap = (m.norm_sqr() - 2.0 * m.im) / (r + 1.0);
        Conditional { mode, concentration: r / variance, level: -0.5 * gap * gap / variance }
    }

    /// Hands `visit` the completed points of a nested Gauss `rule`, and their weights times exp(−|w|²/2).
    pub fn integrate(&self, rule: &GaussRule, visit: &mut impl FnMut(&Point, f64)) {
        let nodes = Vec::from_iter(
            rule.nodes().iter().zip(rule.ln_weights()).map(|(&x, weight)| (x, weight.exp())),
        );
        self.descend(&nodes, Point::default(), 1.0, visit);
    }

    /// Integrates over the next angle and, within it, all later ones. The `nodes` are (place, weight) on [−1, 1].
    fn descend(
        &self,
        nodes: &[(f64, f64)],
        point: Point,
        weight: f64,
        visit: &mut impl FnMut(&Point, f64),
    ) {
        let Some(&(low, high)) = self.limits.get(point.known) else {
            let point = self.completed(point);
            return visit(&point, weight * (-0.5 * point.distance).exp());
        };
        let law = self.conditional(&point);
        // The nodes go where |w|² is within reach: there sin²((x − mode)/2) is below `room`.
        let room = (REACH - point.distance + 2.0 * law.level).max(0.0) / (4.0 * law.concentration);
        // Each arc is (middle, half its length). The one about the mode may reach into the range from a turn away.
        let arcs: &[(f64, f64)] = if room < 1.0 {
            &[-TAU, 0.0, TAU].map(|turn| (law.mode + turn, 2.0 * room.sqrt().asin()))
        } else {
            &[(0.0, PI)]
        };
        for (middle, reach) in arcs {
            let from = (middle - reach).max(low);
            let half = ((middle + reach).min(high) - from) / 2.0;
            if half > 0.0 {
                for &(x, share) in nodes {
                    let next = self.extended(point, from + half * (1.0 + x));
                    self.descend(nodes, next, weight * half * share, visit);
                }
            }
        }
    }

    /// The angles of one draw, with the point completed. Each angle is drawn from its conditional law, and the
    /// whole is kept with the probability of those laws' masses over their ceilings, times the factor of the rest.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Point {
        'trial: loop {
            let mut point = Point::default();
            let mut exponent = 0.0;
            for (&(low, high), ceiling) in self.limits.iter().zip(&self.ceilings) {
                let law = self.conditional(&point);
                let offset = wrap_angle(law.mode + von_mises(rng, law.concentration));
                if !(low..=high).contains(&offset) {
                    continue 'trial;
                }
                exponent +=
                    ln_mass(law.level, law.concentration).unwrap_or(f64::NEG_INFINITY) - ceiling;
                point = self.extended(point, offset);
            }
            let completed = self.completed(point);
            if accept(rng, exponent - 0.5 * (completed.distance - point.distance)) {
                return completed;
            }
        }
    }
}

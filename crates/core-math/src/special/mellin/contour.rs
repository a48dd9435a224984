//! Chooses a contour on which the integrand does not cancel, and integrates along it.
//!
//! The integrand is real on the real axis, so the result is Im ∫ / π over the upper half alone.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use super::LogEstimate;
use super::integrand::Integrand;
use super::poles::Poles;
use crate::quadrature::{Sample, Scaled, breakpoints_around, refine};
use crate::{Complex64, Error, Result};

/// No further contour is tried once the relative error is below this.
const GOOD: f64 = 2e-12;

/// Terms this far below the largest are dropped.
const NEGLIGIBLE: f64 = 1e-17;

struct Problem<'a> {
    integrand: &'a Integrand,
    poles: &'a Poles,
    ln_z: f64,
}

pub(super) fn integrate(integrand: &Integrand, poles: &Poles, ln_z: f64) -> Result<LogEstimate> {
    let problem = Problem { integrand, poles, ln_z };
    if problem.vanishes()? {
        return Ok(LogEstimate { ln_abs: f64::NEG_INFINITY, sign: 1.0, relative_error: 0.0 });
    }
    let mut strays = Scaled::ZERO;
    for &(low, high) in &poles.strays {
        // Clockwise around them, which puts them on the contour's right.
        strays = strays.plus(problem.arch(low, high)?);
    }
    let mut best: Option<Scaled> = None;
    let mut good_enough = |found: Option<Scaled>| {
        let ln_error = |sum: &Scaled| sum.ln_scale + sum.error.ln();
        let Some(sum) = found
            .map(|sum| sum.plus(strays))
            .filter(|sum| sum.error.is_finite() && sum.modulus > 0.0)
        else {
            return false;
        };
        if best.is_none_or(|best| ln_error(&sum) < ln_error(&best)) {
            best = Some(sum);
        }
        // Without cancellation, what is left is the rounding of a large exponent.
        sum.error <= sum.value.abs() * GOOD.max(1e-14 * sum.ln_scale.abs())
    };

    let crossing = problem.saddle();
    // A high power of 1/s decays as well as an exponential does.
    let decays = integrand.decay > 0.0
        || integrand.decay == 0.0 && integrand.balance == 0.0 && integrand.degree < -8.0;
    let smooth = decays
        && (good_enough(problem.hyperbola(crossing, true))
            || good_enough(problem.hyperbola(crossing, false)));
    let beside = 1.0 / (2.0 + ln_z.abs());
    let around_all = || match poles.last {
        [Some(last), _] if problem.side() > 0.0 => {
            problem.arch(crossing.min(poles.left + beside), last - beside).ok()
        }
        [_, Some(last)] if problem.side() < 0.0 => {
            problem.arch(crossing.max(poles.right - beside), last + beside).ok()
        }
        _ => None,
    };
    if !smooth && !good_enough(around_all()) {
        let inside = |c: &f64| *c > poles.left && *c < poles.right;
        let crossings =
            [crossing, poles.left + beside, poles.right - beside, 0.3].into_iter().filter(inside);
        let _ = crossings
            .flat_map(|c| [(c, true), (c, false)])
            .any(|(c, direct)| good_enough(problem.polygon(c, direct).ok()));
    }
    let sum = best.ok_or(Error::NoConvergence { name: "the Mellin–Barnes integral" })?;
    let modulus = sum.value.abs().max(f64::MIN_POSITIVE);
    Ok(LogEstimate {
        ln_abs: sum.ln_scale + (modulus / PI).ln(),
        sign: sum.value.signum(),
        relative_error: sum.error / modulus,
    })
}

impl Problem<'_> {
    /// Positive if the integrand dies out to the left, negative if to the right, and zero at z = 1 for p = q.
    fn side(&self) -> f64 {
        if self.integrand.balance == 0.0 {
            self.integrand.ln_radius - self.ln_z
        } else {
            self.integrand.balance
        }
    }

    /// Whether the contour can be closed around no pole at all.
    fn vanishes(&self) -> Result<bool> {
        let Integrand { decay, degree, .. } = *self.integrand;
        let (none_left, none_right) =
            (self.poles.left.is_infinite(), self.poles.right.is_infinite());
        match self.side() {
            0.0 if decay < 0.0 || decay == 0.0 && degree >= -1.0 => {
                let expected = "off the singular point that these parameters have there".into();
                Err(Error::Parameter { name: "the argument z", value: self.ln_z.exp(), expected })
            }
            0.0 => Ok(decay == 0.0 && (none_left || none_right)),
            side => Ok(if side > 0.0 { none_left } else { none_right }),
        }
    }

    fn to_nearest_pole(&self, c: f64) -> f64 {
        (c - self.poles.left).min(self.poles.right - c)
    }

    fn ln_modulus(&self, re: f64, im: f64) -> f64 {
        self.integrand.at(Complex64::new(re, im), self.ln_z).ln_modulus()
    }

    /// About where the integrand is least along the real axis, and so greatest across it.
    fn saddle(&self) -> f64 {
        let Poles { left, right, .. } = *self.poles;
        let place = |t: f64| match (left.is_finite(), right.is_finite()) {
            (true, true) if t < 0.0 => left + (right - left) / (1.0 + (-t).exp()),
            (true, true) => right - (right - left) / (1.0 + t.exp()),
            (true, false) => left + t.exp(),
            (false, true) => right - t.exp(),
            (false, false) => t.sinh(),
        };
        // Just above the axis, where the zeros of a denominator do not look like minima.
        let at = |t: f64| {
            (
                t,
                self.ln_modulus(place(t), (0.3 * self.to_nearest_pole(place(t))).min(0.5))
                    .min(f64::INFINITY),
            )
        };
        let (mut outer, mut best) = (at(-1.0), at(0.0));
        if outer.1 < best.1 {
            (outer, best) = (best, outer);
        }
        let mut other = at(2.0 * best.0 - outer.0);
        while other.1 < best.1 && other.0.abs() < 40.0 {
            (outer, best) = (best, other);
            other = at(best.0 + 1.6 * (best.0 - outer.0));
        }
        for _ in 0..60 {
            if outer.1.max(other.1) - best.1 < 1.0 {
                break;
            }
            if (outer.0 - best.0).abs() > (other.0 - best.0).abs() {
                (outer, other) = (other, outer);
            }
            let next = at(best.0 + 0.382 * (other.0 - best.0));
            if next.1 < best.1 { (outer, best) = (best, next) } else { other = next }
        }
        place(best.0)
    }

    /// The trapezoid rule on s = c + w(j sinh u + κ(cosh u − 1)), which converges geometrically.
    fn hyperbola(&self, c: f64, bent: bool) -> Option<Scaled> {
        let Integrand { balance, decay, .. } = *self.integrand;
        let mut width = (1.3 * self.to_nearest_pole(c)).min(1.0 + c.abs());
        let ln_scale = self.ln_modulus(c, 0.1 * width.min(1.0));
        for _ in 0..20 {
            let fall = ln_scale - self.ln_modulus(c, width);
            if fall < 8.0 {
                break;
            }
            width *= (4.0 / fall).sqrt().max(0.01);
        }
        // Bending downhill damps the oscillation of z^(−s). Against the side on which the integrand
        // dies out, it is safe only where the integrand falls upwards everywhere.
        let rise = self.ln_modulus(c + 0.2 * width, 3.0 * width)
            - self.ln_modulus(c - 0.2 * width, 3.0 * width);
        let allowed = bent && (rise * balance > 0.0 || decay >= balance.abs());
        let bend = if allowed { (-0.5 * rise).clamp(-0.5, 0.5) } else { 0.0 };

        let (mut step, mut previous) = (0.25, f64::NAN);
        let (mut sum, mut modulus, mut noise, mut reach) = (0.0, 0.0, 0.0, 0.0);
        for level in 0..7 {
            let (mut quiet, mut u) = (0, if level == 0 { 0.0 } else { step });
            while if level == 0 { quiet < 2 } else { u < reach } {
                let growth = f64::exp(u);
                let (sinh, cosh) =
                    ((growth - growth.recip()) / 2.0, (growth + growth.recip()) / 2.0);
                let value = self
                    .integrand
                    .at(Complex64::new(c + width * bend * (cosh - 1.0), width * sinh), self.ln_z);
                let term = value.scaled(ln_scale)
                    * Complex64::new(bend * sinh, cosh)
                    * if u == 0.0 { 0.5 } else { 1.0 };
                let size = term.l1_norm();
                if size.is_nan() || size > 1e30 || u > 40.0 {
                    return None;
                }
                (sum, modulus, noise) = (sum + term.im, modulus + size, noise + size * value.size);
                if level == 0 {
                    quiet = if size < NEGLIGIBLE * modulus { quiet + 1 } else { 0 };
                    reach = u - step;
                }
                u += if level == 0 { step } else { 2.0 * step };
            }
            // Halving the step squares the error; the power 1.5 leaves a margin.
            let change = ((sum - 2.0 * previous) / modulus).abs();
            let (error, rounding) = (modulus * change.powf(1.5), f64::EPSILON * noise);
            if change < 1e-6 && error <= rounding.max(1e-13 * sum.abs()) {
                let unit = width * step;
                return Some(Scaled {
                    ln_scale,
                    value: sum * unit,
                    error: (error + rounding) * unit,
                    modulus: modulus * unit,
                });
            }
            (previous, step) = (sum, step / 2.0);
        }
        None
    }

    /// From c to a corner, and from there downhill for ever. For a function that oscillates, the
    /// corner is the complex saddle point; `direct` goes straight to it, otherwise upwards first.
    fn polygon(&self, c: f64, direct: bool) -> Result<Scaled> {
        let Integrand { balance, decay, ln_radius, .. } = *self.integrand;
        let (start, above) =
            (Complex64::from(c), Complex64::new(c, self.to_nearest_pole(c).clamp(0.5, 2.0)));
        // Angles are measured as if the integrand died out to the left, and mirrored otherwise.
        let turn = |radius: f64, angle: f64| {
            Complex64::new(radius * angle.cos() * self.side().signum(), radius * angle.sin())
        };
        let (corner, angle) = if balance == 0.0 {
            let towards_axis =
                if decay < 0.0 { (self.side().abs() / (PI * -decay)).atan() } else { FRAC_PI_4 };
            (above, if direct || decay < 0.0 { PI - towards_axis } else { FRAC_PI_2 })
        } else if decay >= balance.abs() {
            (above, if direct { FRAC_PI_2 } else { 2.0 })
        } else {
            let bearing = (FRAC_PI_2 * (1.0 - decay / balance.abs())).min(PI);
            let saddle = turn(((self.ln_z - ln_radius) / balance).exp().min(1e7), bearing);
            let corner = if saddle.norm() > above.norm() {
                Complex64::new(saddle.re, saddle.im.max(above.im))
            } else {
                above
            };
            (corner, (PI + bearing.max(FRAC_PI_2 * f64::from(corner == above))) / 2.0)
        };
        let waypoint = if direct { above } else { Complex64::new(c, corner.im) };
        let legs = self.segment(start, waypoint)?.plus(self.segment(waypoint, corner)?);
        Ok(legs.plus(self.ray(corner, turn(1.0, angle), legs)?))
    }

    /// From one point of the real axis to another, over the poles between them.
    fn arch(&self, from: f64, to: f64) -> Result<Scaled> {
        let top = Complex64::new(from.midpoint(to), (to - from).abs().min(1.0));
        Ok(self.segment(from.into(), top)?.plus(self.segment(top, to.into())?))
    }

    fn segment(&self, from: Complex64, to: Complex64) -> Result<Scaled> {
        let length = (to - from).norm();
        let features =
            [(0.0, self.to_nearest_pole(from.re).abs().max(from.im).min(1.0)), (length, 1.0)];
        self.along(
            |t| (from + (to - from) * (t / length), (to - from) / length),
            &breakpoints_around(0.0, length, &features),
        )
    }

    /// At the distance eᵗ − 1, so that a decay as a power of s ends too.
    fn ray(&self, from: Complex64, direction: Complex64, so_far: Scaled) -> Result<Scaled> {
        let path = |t: f64| (from + direction * t.exp_m1(), direction * t.exp());
        let (mut edges, mut peak, mut quiet) = (vec![0.0], so_far.ln_scale, 0);
        let beyond_structure = self.integrand.far.ln_1p();
        while quiet < 2 {
            let last = edges[edges.len() - 1];
            let t = last + if last > beyond_structure + 10.0 { 4.0 } else { 0.5 };
            let height = self.integrand.at(path(t).0, self.ln_z).ln_modulus() + t;
            if t > 340.0 || height.is_nan() {
                return Err(Error::NoConvergence { name: "the Mellin–Barnes integral" });
            }
            peak = peak.max(height);
            quiet = if height < peak + NEGLIGIBLE.ln() - 4.0 { quiet + 1 } else { 0 };
            edges.push(t);
        }
        self.along(path, &edges)
    }

    /// Im ∫ along `path`(t) = (s, ds/dt).
    fn along(&self, path: impl Fn(f64) -> (Complex64, Complex64), edges: &[f64]) -> Result<Scaled> {
        let (mut peak, mut size_at_peak) = (f64::MIN, 1.0);
        let mut f = |t: f64| {
            let (s, velocity) = path(t);
            let value = self.integrand.at(s, self.ln_z);
            let ln_modulus = value.ln_modulus().max(f64::MIN);
            if ln_modulus > peak {
                (peak, size_at_peak) = (ln_modulus, value.size);
            }
            let phase = value.exponent.im + (value.factor * velocity).arg();
            Ok(Sample { exponent: ln_modulus + velocity.norm().ln(), factor: phase.sin() })
        };
        let (sum, _) = refine(&mut f, edges, 1e-13)?;
        Ok(Scaled { error: sum.error + f64::EPSILON * size_at_peak * sum.modulus, ..sum })
    }
}

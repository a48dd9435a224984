//! The integrand at one z: where it dies out, and where its saddle point lies.

use super::integrand::{Integrand, Value};
use super::poles::Poles;
use crate::{Complex64, Error, Result};

/// Terms this far below the largest are dropped: a twentieth of a rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-17;

pub(super) const NO_CONVERGENCE: Error =
    Error::NoConvergence { name: "the Mellin–Barnes integral" };

/// The saddle is sought a little above the axis, where the zeros of a denominator do not look like
/// minima: by this share of the way to the nearest pole, up to [`MAX_LIFT`].
const LIFT: f64 = 0.3;
const MAX_LIFT: f64 = 0.5;
/// The golden ratio, by which a bracket grows, and the share at which it is then cut.
const GROWTH: f64 = 1.6;
const SECTION: f64 = 0.382;
/// At t = ±40 the search is within rounding of a pole, or 10¹⁷ away from it.
const MAX_T: f64 = 40.0;
/// So many golden sections shrink the bracket by 10⁻¹².
const MAX_SECTIONS: usize = 60;
/// In nepers. Crossing this much above the saddle cancels less than half a digit.
const FLAT: f64 = 1.0;

pub(super) struct Problem<'a> {
    pub integrand: &'a Integrand,
    pub poles: &'a Poles,
    pub ln_z: f64,
}

/// The logarithm of the integrand's modulus at [`Problem::place`] t.
#[derive(Clone, Copy)]
struct Probe {
    t: f64,
    height: f64,
}

impl Problem<'_> {
    pub fn at(&self, s: Complex64) -> Value {
        self.integrand.at(s, self.ln_z)
    }

    pub fn ln_modulus(&self, re: f64, im: f64) -> f64 {
        self.at(Complex64::new(re, im)).ln_modulus()
    }

    pub fn to_nearest_pole(&self, c: f64) -> f64 {
        (c - self.poles.left).min(self.poles.right - c)
    }

    /// Positive if the integrand dies out to the left, negative if to the right, and zero at z = 1 for p = q.
    pub fn side(&self) -> f64 {
        if self.integrand.balance == 0.0 {
            self.integrand.ln_radius - self.ln_z
        } else {
            self.integrand.balance
        }
    }

    /// Whether the contour can be closed around no pole at all.
    pub fn vanishes(&self) -> Result<bool> {
        let Integrand { decay, degree, .. } = *self.integrand;
        let none_left = self.poles.left.is_infinite();
        let none_right = self.poles.right.is_infinite();
        match self.side() {
            0.0 if decay < 0.0 || decay == 0.0 && degree >= -1.0 => {
                let expected = "off the singular point that these parameters have there".into();
                Err(Error::Parameter { name: "the argument z", value: self.ln_z.exp(), expected })
            }
            0.0 => Ok(decay == 0.0 && (none_left || none_right)),
            side => Ok(if side > 0.0 { none_left } else { none_right }),
        }
    }

    /// About where the integrand is least along the real axis, and so greatest across it.
    ///
    /// Growing steps downhill bracket the minimum between `outer` and `other`; golden sections follow.
    pub fn saddle(&self) -> f64 {
        let (mut outer, mut best) = (self.probe(-1.0), self.probe(0.0));
        if outer.height < best.height {
            (outer, best) = (best, outer);
        }
        let mut other = self.probe(2.0 * best.t - outer.t);
        while other.height < best.height && other.t.abs() < MAX_T {
            (outer, best) = (best, other);
            other = self.probe(best.t + GROWTH * (best.t - outer.t));
        }
        for _ in 0..MAX_SECTIONS {
            if outer.height.max(other.height) - best.height < FLAT {
                break;
            }
            // The longer part is the one to cut.
            if (outer.t - best.t).abs() > (other.t - best.t).abs() {
                (outer, other) = (other, outer);
            }
            let next = self.probe(best.t + SECTION * (other.t - best.t));
            if next.height < best.height {
                (outer, best) = (best, next);
            } else {
                other = next;
            }
        }
        self.place(best.t)
    }

    /// Maps all real t onto the gap between the families, nearing its ends exponentially.
    fn place(&self, t: f64) -> f64 {
        let Poles { left, right, .. } = *self.poles;
        match (left.is_finite(), right.is_finite()) {
            (true, true) if t < 0.0 => left + (right - left) / (1.0 + (-t).exp()),
            (true, true) => right - (right - left) / (1.0 + t.exp()),
            (true, false) => left + t.exp(),
            (false, true) => right - t.exp(),
            (false, false) => t.sinh(),
        }
    }

    fn probe(&self, t: f64) -> Probe {
        let c = self.place(t);
        let lift = (LIFT * self.to_nearest_pole(c)).min(MAX_LIFT);
        // `min` turns NaN into ∞.
        Probe { t, height: self.ln_modulus(c, lift).min(f64::INFINITY) }
    }
}

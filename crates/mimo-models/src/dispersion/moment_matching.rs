//! The shape whose density has given moments.
//!
//! A density is nearly the Gaussian of its shape. So the shape is corrected, again and again, by what its density's
//! moments lack, in the natural parameters of a Gaussian: the precision Λ and Λμ, of which ln f is a linear function.

use std::f64::consts::PI;

use fadekit_core_math::{Error, Mat, Result};

use super::cluster_density::inverse;
use super::{ClusterDensity, Dispersion};
use crate::Dimension;

/// Of each spread.
const TOLERANCE: f64 = 1e-6;
/// The iteration converges linearly, and slowly for an angle that is nearly even.
const MAX_STEPS: usize = 400;
/// A step may raise the miss by this factor, since the way there is not always downhill.
const MAX_SETBACK: f64 = 1.2;
/// If a step this short fails too, the moments are out of reach.
const SHORTEST_STEP: f64 = 1.0 / 32.0;

fn infeasible(reason: &'static str) -> Error {
    Error::Infeasible { name: "the cluster's moments", reason }
}

/// The RMS spread of an angle that is even over its whole range.
fn even_spread(angle: Dimension) -> f64 {
    let range = if angle.is_azimuth() { 2.0 * PI } else { PI };
    range / 12f64.sqrt()
}

/// The moments to be met. Every offset is counted from their centre, in units of their spread.
struct Target<'a> {
    moments: &'a Dispersion,
    dimensions: Vec<Dimension>,
    senses: [f64; 6],
}

impl Target<'_> {
    fn unit(&self, k: usize) -> f64 {
        self.moments.spread(self.dimensions[k])
    }

    /// Λ of the Gaussian with these `values`, and Λμ as a last column.
    fn natural(&self, values: &Dispersion) -> Option<Mat<f64>> {
        let count = self.dimensions.len();
        let precision = inverse(Mat::from_fn(count, count, |i, k| {
            let a = self.dimensions[i];
            let b = self.dimensions[k];
            values.coupling(a, b) * values.spread(a) / self.unit(i) * values.spread(b)
                / self.unit(k)
        }))?;
        let mean = Mat::from_fn(count, 1, |i, _| {
            let a = self.dimensions[i];
            (values.centre(a) - self.moments.centre(a)) / self.unit(i)
        });
        let shift = &precision * mean;
        Some(Mat::from_fn(count, count + 1, |i, k| {
            if k < count { precision[(i, k)] } else { shift[(i, 0)] }
        }))
    }

    /// The values of the Gaussian with these `natural` parameters.
    fn values(&self, natural: &Mat<f64>) -> Option<Dispersion> {
        let count = self.dimensions.len();
        let covariance = inverse(natural.subcols(0, count).to_owned())?;
        let mean = &covariance * natural.col(count);
        let mut values = self.moments.with_covariance(&self.dimensions, |i, k| {
            covariance[(i, k)] * self.unit(i) * self.unit(k)
        });
        for (i, &dimension) in self.dimensions.iter().enumerate() {
            values.shift_centre(dimension, mean[i] * self.unit(i));
        }
        Some(values)
    }

    /// What the moments of a `density` lack.
    fn miss(&self, density: &ClusterDensity) -> Option<Mat<f64>> {
        Some(self.natural(self.moments)? - self.natural(density.moments())?)
    }

    /// The `density` corrected by the share `step` of its miss, if that exists and is not clearly worse.
    fn stepped(&self, density: &ClusterDensity, step: f64) -> Option<ClusterDensity> {
        let miss = self.miss(density)?;
        let shape = self.values(&(self.natural(density.shape())? + step * &miss))?;
        let next = ClusterDensity::with_senses(&shape, self.senses).ok()?;
        (self.miss(&next)?.norm_l2() < MAX_SETBACK * miss.norm_l2()).then_some(next)
    }
}

impl ClusterDensity {
    /// The density that has these `moments`, to 10⁻⁶ of each spread. An azimuth's spread must be below the
    /// π/√3 of an even density, and a wide angle cannot be coupled as strongly as a narrow one.
    ///
    /// The form cos(x_i − x_k) suits angles that rise together. So that a mirrored scene gets the mirrored density, an
    /// angle that falls as the others rise is counted the other way; [`senses`](Self::senses) tells which.
    pub fn from_moments(moments: &Dispersion) -> Result<Self> {
        let target = Target { moments, dimensions: moments.dimensions(), senses: moments.senses() };
        let mut density = Self::with_senses(moments, target.senses)?;
        if target.dimensions.iter().any(|&a| a.is_angle() && moments.spread(a) >= even_spread(a)) {
            return Err(infeasible(
                "an angle's spread must be below that of an even density, 103.9° in azimuth and 51.9° in zenith",
            ));
        }
        let mut step = 1.0;
        for _ in 0..MAX_STEPS {
            if moments.difference(density.moments()) <= TOLERANCE {
                return Ok(density);
            }
            match target.stepped(&density, step) {
                Some(next) => density = next,
                None if step > SHORTEST_STEP => step /= 2.0,
                None => break,
            }
        }
        Err(infeasible(
            "no density of this form with one peak has couplings so strong for angles so wide, or so near a pole",
        ))
    }
}

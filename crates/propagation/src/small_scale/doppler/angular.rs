//! The spectrum of any angular density.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Result, check};

use super::DopplerSpectrum;
use super::spectrum::{check_doppler, per_hertz, phase, relative};
use crate::small_scale::AngularDensity;

/// A terminal that moves through waves of an [`AngularDensity`]: the one from φ is shifted by f_D cos(φ − heading).
///
/// ```
/// use fadekit_propagation::small_scale::{AngularDensity, doppler::{Angular, DopplerSpectrum}};
///
/// let head_on = Angular::new(100.0, 1.0, AngularDensity::von_mises(1.0, 50.0)?)?;
/// assert!((head_on.moments()?.0 - 99.0).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Angular {
    max_doppler: f64,
    heading: f64,
    density: AngularDensity,
}

fadekit_core_math::opaque_debug!(Angular);

impl Angular {
    /// With `max_doppler` f_D ≥ 0, moving towards the azimuth `heading`.
    pub fn new(max_doppler: f64, heading: f64, density: AngularDensity) -> Result<Self> {
        Ok(Self {
            max_doppler: check_doppler(max_doppler)?,
            heading: check::finite("the heading", heading)?,
            density,
        })
    }
}

impl DopplerSpectrum for Angular {
    fn density(&self, frequency: f64) -> Result<f64> {
        let x = relative(frequency, self.max_doppler)?;
        if x.abs() > 1.0 {
            return Ok(0.0);
        }
        let both_sides = self.density.density(self.heading + x.acos())?
            + self.density.density(self.heading - x.acos())?;
        Ok(per_hertz(both_sides, self.max_doppler * ((1.0 - x) * (1.0 + x)).sqrt()))
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        let angle = relative(frequency, self.max_doppler)?.clamp(-1.0, 1.0).acos();
        Ok((self.density.cumulative(self.heading + TAU - angle)?
            - self.density.cumulative(self.heading + angle)?)
        .clamp(0.0, 1.0))
    }

    fn support(&self) -> (f64, f64) {
        (-self.max_doppler, self.max_doppler)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        let turning = phase(self.max_doppler, lag)?;
        Ok(self
            .density
            .quadrature(turning.abs())?
            .iter()
            .map(|&(angle, weight)| {
                Complex64::from_polar(weight, turning * (angle - self.heading).cos())
            })
            .sum())
    }

    fn moments(&self) -> Result<(f64, f64)> {
        // The squared shift turns twice as fast as the azimuth.
        let nodes = self.density.quadrature(2.0)?;
        let mean_of = |f: &dyn Fn(f64) -> f64| {
            nodes
                .iter()
                .map(|(angle, weight)| weight * f(self.max_doppler * (angle - self.heading).cos()))
                .sum::<f64>()
        };
        let mean = mean_of(&|shift| shift);
        Ok((mean, mean_of(&|shift| (shift - mean).powi(2)).sqrt()))
    }
}

//! Directions in space.

use std::f64::consts::{FRAC_PI_2, PI};

use fadekit_core_math::{Result, check};

pub(crate) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// A direction away from an array: the azimuth from +x towards +y, and the zenith angle from +z, in radians.
///
/// ```
/// let left = fadekit_mimo_models::Direction::horizontal(std::f64::consts::FRAC_PI_2)?;
/// assert_eq!(left.unit()[1], 1.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Direction {
    azimuth: f64,
    zenith: f64,
    unit: [f64; 3],
}

impl Direction {
    /// At any finite `azimuth`, and a `zenith` from 0 to π.
    pub fn new(azimuth: f64, zenith: f64) -> Result<Self> {
        Ok(Self::at(check::finite("an azimuth", azimuth)?, check::within("a zenith angle", zenith, 0.0, PI)?))
    }

    /// On the horizon.
    pub fn horizontal(azimuth: f64) -> Result<Self> {
        Self::new(azimuth, FRAC_PI_2)
    }

    pub(crate) fn at(azimuth: f64, zenith: f64) -> Self {
        let ((y, x), (across, z)) = (azimuth.sin_cos(), zenith.sin_cos());
        Self { azimuth, zenith, unit: [across * x, across * y, z] }
    }

    pub(crate) fn level(azimuth: f64) -> Self {
        Self::at(azimuth, FRAC_PI_2)
    }

    pub(crate) fn towards([x, y, z]: [f64; 3]) -> Self {
        Self::at(y.atan2(x), x.hypot(y).atan2(z))
    }

    /// The azimuth, as given.
    pub fn azimuth(self) -> f64 {
        self.azimuth
    }

    /// The zenith angle.
    pub fn zenith(self) -> f64 {
        self.zenith
    }

    /// The unit vector Ω.
    pub fn unit(self) -> [f64; 3] {
        self.unit
    }

    /// The unit vectors of growing zenith and of growing azimuth.
    pub(crate) fn basis(self) -> [[f64; 3]; 2] {
        let ((y, x), (across, z)) = (self.azimuth.sin_cos(), self.zenith.sin_cos());
        [[z * x, z * y, -across], [-y, x, 0.0]]
    }
}

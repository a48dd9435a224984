//! Directions in space.

use std::f64::consts::{FRAC_PI_2, PI};

use fadekit_core_math::{Result, check};

/// A direction away from an array: the azimuth from +x towards +y, and the zenith angle from +z, in radians.
///
/// ```
/// let left = fadekit_mimo_models::Direction::horizontal(std::f64::consts::FRAC_PI_2)?;
/// assert_eq!(left.unit()[1], 1.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Deserialize, serde::Serialize),
    serde(try_from = "Angles", into = "Angles")
)]
pub struct Direction {
    azimuth: f64,
    zenith: f64,
    unit: [f64; 3],
}

impl Direction {
    /// At any finite `azimuth`, and a `zenith` from 0 to π.
    pub fn new(azimuth: f64, zenith: f64) -> Result<Self> {
        Ok(Self::at(
            check::finite("an azimuth", azimuth)?,
            check::within("a zenith angle", zenith, 0.0, PI)?,
        ))
    }

    /// On the horizon.
    pub fn horizontal(azimuth: f64) -> Result<Self> {
        Self::new(azimuth, FRAC_PI_2)
    }

    /// Without checks.
    pub(crate) fn at(azimuth: f64, zenith: f64) -> Self {
        let (sin_azimuth, cos_azimuth) = azimuth.sin_cos();
        let (sin_zenith, cos_zenith) = zenith.sin_cos();
        let unit = [sin_zenith * cos_azimuth, sin_zenith * sin_azimuth, cos_zenith];
        Self { azimuth, zenith, unit }
    }

    /// On the horizon, without checks.
    pub(crate) fn level(azimuth: f64) -> Self {
        Self::at(azimuth, FRAC_PI_2)
    }

    /// Along a vector of any length.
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
        let (sin_azimuth, cos_azimuth) = self.azimuth.sin_cos();
        let (sin_zenith, cos_zenith) = self.zenith.sin_cos();
        [
            [cos_zenith * cos_azimuth, cos_zenith * sin_azimuth, -sin_zenith],
            [-sin_azimuth, cos_azimuth, 0.0],
        ]
    }
}

/// How a direction is stored.
#[cfg(feature = "serde")]
#[derive(serde::Deserialize, serde::Serialize)]
struct Angles {
    azimuth: f64,
    zenith: f64,
}

#[cfg(feature = "serde")]
impl TryFrom<Angles> for Direction {
    type Error = fadekit_core_math::Error;

    fn try_from(angles: Angles) -> Result<Self> {
        Self::new(angles.azimuth, angles.zenith)
    }
}

#[cfg(feature = "serde")]
impl From<Direction> for Angles {
    fn from(Direction { azimuth, zenith, .. }: Direction) -> Self {
        Self { azimuth, zenith }
    }
}

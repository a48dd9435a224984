//! What several models need to know of the link and its surroundings.

use std::f64::consts::FRAC_PI_2;

use fadekit_core_math::{Result, SPEED_OF_LIGHT, check};

/// A carrier and the heights of both antennas above the ground.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terminals {
    pub(super) frequency: f64,
    pub(super) base_height: f64,
    pub(super) mobile_height: f64,
}

impl Terminals {
    /// From the `frequency` in Hz and the heights in metres, all positive.
    pub fn new(frequency: f64, base_height: f64, mobile_height: f64) -> Result<Self> {
        Ok(Self {
            frequency: check::positive("the frequency", frequency)?,
            base_height: check::positive("the base height", base_height)?,
            mobile_height: check::positive("the mobile height", mobile_height)?,
        })
    }

    pub(super) fn mhz(self) -> f64 {
        self.frequency / 1e6
    }

    pub(super) fn wavelength(self) -> f64 {
        SPEED_OF_LIGHT / self.frequency
    }
}

/// The kinds of area that the Okumura, Hata and COST 231 models tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Environment {
    /// A large city, or metropolitan centre.
    LargeCity,
    /// A small or medium city.
    MediumCity,
    /// Suburbs.
    Suburban,
    /// Between suburban and open: 5 dB more loss than open.
    QuasiOpen,
    /// Open country.
    Open,
}

/// Even rows of buildings, with the mobile in the middle of a street.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Street {
    pub(super) roof_height: f64,
    pub(super) spacing: f64,
    pub(super) width: f64,
    pub(super) angle: f64,
}

impl Street {
    /// Rows of this `roof_height`, `spacing` metres from centre to centre. The street is half as
    /// wide as that, and runs across the path.
    pub fn new(roof_height: f64, spacing: f64) -> Result<Self> {
        let roof_height = check::positive("the roof height", roof_height)?;
        let spacing = check::positive("the building spacing", spacing)?;
        Ok(Self { roof_height, spacing, width: spacing / 2.0, angle: FRAC_PI_2 })
    }

    /// With another `width` > 0, which only the Walfisch–Ikegami model uses.
    pub fn with_width(self, width: f64) -> Result<Self> {
        Ok(Self { width: check::positive("the street width", width)?, ..self })
    }

    /// With another `angle` to the path, 0 to π/2, which only the Walfisch–Ikegami model uses.
    pub fn with_angle(self, angle: f64) -> Result<Self> {
        Ok(Self {
            angle: check::within("the street angle in radians", angle, 0.0, FRAC_PI_2)?,
            ..self
        })
    }

    /// How far the mobile is below the roofs.
    pub(super) fn depth(self, terminals: Terminals) -> Result<f64> {
        check::positive(
            "the height of the roofs above the mobile",
            self.roof_height - terminals.mobile_height,
        )
    }
}

//! Lee's area-to-area model.

use fadekit_core_math::{Result, check};

use super::{PathLoss, Terminals};

/// The places whose level at one mile and slope Lee measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum LeeArea {
    /// −45 dBm, 20 dB a decade.
    FreeSpace,
    /// −49 dBm, 43.5 dB.
    Open,
    /// −61.7 dBm, 38.4 dB.
    Suburban,
    /// −70 dBm, 36.8 dB.
    Philadelphia,
    /// −64 dBm, 43.1 dB.
    Newark,
    /// −84 dBm, 30.5 dB.
    Tokyo,
    /// −77 dBm, 48 dB.
    NewYork,
}

/// Lee's model, L = 50.3 − P₀ + g log(d/1.6 km) + 10n log(f/900 MHz) − 20 log(h_b/30.48 m) − 10v log(h_m/3 m).
///
/// Lee's levels P₀ are for 40 dBm and antennas of 10.3 dBi together; this is the loss between isotropic
/// antennas, 10.3 dB above the figures that are often quoted. No range of validity is published, so
/// none is enforced.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Lee, LeeArea, Terminals, PathLoss};
///
/// let model = Lee::new(Terminals::new(900e6, 30.48, 3.0)?, LeeArea::Suburban);
/// assert!((model.loss_db(1600.0)? - 112.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lee {
    terminals: Terminals,
    area: LeeArea,
    frequency_exponent: f64,
    mobile_exponent: f64,
}

impl Lee {
    /// With n = 2 below 450 MHz and 3 above, and v = 1 below 3 m and 2 above. Sources differ on both.
    pub fn new(terminals: Terminals, area: LeeArea) -> Self {
        let frequency_exponent =
            if terminals.mhz() < 450.0 || area == LeeArea::FreeSpace { 2.0 } else { 3.0 };
        Self {
            terminals,
            area,
            frequency_exponent,
            mobile_exponent: if terminals.mobile_height < 3.0 { 1.0 } else { 2.0 },
        }
    }

    /// With your own n and v.
    pub fn with_exponents(self, frequency_exponent: f64, mobile_exponent: f64) -> Result<Self> {
        check::each(
            "an exponent of Lee's model",
            &[frequency_exponent, mobile_exponent],
            check::finite,
        )?;
        Ok(Self { frequency_exponent, mobile_exponent, ..self })
    }
}

impl PathLoss for Lee {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let (level_dbm, slope) = match self.area {
            LeeArea::FreeSpace => (-45.0, 20.0),
            LeeArea::Open => (-49.0, 43.5),
            LeeArea::Suburban => (-61.7, 38.4),
            LeeArea::Philadelphia => (-70.0, 36.8),
            LeeArea::Newark => (-64.0, 43.1),
            LeeArea::Tokyo => (-84.0, 30.5),
            LeeArea::NewYork => (-77.0, 48.0),
        };
        let heights = 20.0 * (self.terminals.base_height / 30.48).log10()
            + 10.0 * self.mobile_exponent * (self.terminals.mobile_height / 3.0).log10();
        let frequency = 10.0 * self.frequency_exponent * (self.terminals.mhz() / 900.0).log10();
        Ok(50.3 - level_dbm
            + slope * (check::positive("the distance", distance)? / 1600.0).log10()
            + frequency
            - heights)
    }
}

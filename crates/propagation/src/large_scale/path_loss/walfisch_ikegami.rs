//! COST 231's Walfisch–Ikegami model.

use fadekit_core_math::{Result, check};

use super::model::LinkRanges;
use super::{Environment, PathLoss, Street, Terminals, Validity};

const RANGES: LinkRanges =
    LinkRanges { mhz: (800.0, 2000.0), base_height: (4.0, 50.0), mobile_height: (1.0, 3.0) };

/// L = L₀ + max(0, L_rts + L_msd): free space, diffraction from the last roof to the street, and over the rows.
///
/// It holds for 800–2000 MHz, 20 m–5 km, base heights of 4–50 m and mobile heights of 1–3 m.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Environment, Terminals, PathLoss, Street, WalfischIkegami};
///
/// let model = WalfischIkegami::new(Terminals::new(900e6, 30.0, 1.5)?, Street::new(15.0, 40.0)?, Environment::MediumCity)?;
/// assert!((model.loss_db(1000.0)? - 119.77).abs() < 0.005);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WalfischIkegami {
    terminals: Terminals,
    /// `None` along a street canyon.
    street: Option<Street>,
    metropolitan: bool,
    street_constant_db: f64,
}

impl WalfischIkegami {
    /// Without a line of sight. Every `environment` but a large city counts as a medium one.
    pub fn new(terminals: Terminals, street: Street, environment: Environment) -> Result<Self> {
        street.depth(terminals)?;
        Ok(Self {
            street: Some(street),
            metropolitan: environment == Environment::LargeCity,
            ..Self::line_of_sight(terminals)
        })
    }

    /// Along a street canyon: L = 42.6 + 26 log d + 20 log f, with d in km and f in MHz.
    pub fn line_of_sight(terminals: Terminals) -> Self {
        Self { terminals, street: None, metropolitan: false, street_constant_db: -16.9 }
    }

    /// With ITU-R P.1411's constant of −8.2 dB in L_rts, in place of COST 231's −16.9 dB.
    pub fn with_p1411_constant(self) -> Self {
        Self { street_constant_db: -8.2, ..self }
    }
}

/// L_ori, for the street's `angle` to the path.
fn orientation_db(angle: f64) -> f64 {
    // Rounding in radians must not put 35° on the wrong side of its step.
    match angle.to_degrees() + 1e-12 {
        degrees @ ..35.0 => -10.0 + 0.354 * degrees,
        degrees @ ..55.0 => 2.5 + 0.075 * (degrees - 35.0),
        degrees => 4.0 - 0.114 * (degrees - 55.0),
    }
}

impl PathLoss for WalfischIkegami {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let km = check::positive("the distance", distance)? / 1e3;
        let mhz = self.terminals.mhz();
        let Some(street) = self.street else {
            return Ok(42.6 + 26.0 * km.log10() + 20.0 * mhz.log10());
        };
        // L_rts.
        let to_street = self.street_constant_db
            + 10.0 * (mhz / street.width).log10()
            + 20.0 * street.depth(self.terminals)?.log10()
            + orientation_db(street.angle);
        // L_msd, in which `constant` is L_bsh + k_a, `slope` is k_d and `frequency_slope` is k_f.
        let height = self.terminals.base_height - street.roof_height;
        let (constant, slope) = if height > 0.0 {
            (54.0 - 18.0 * (1.0 + height).log10(), 18.0)
        } else {
            (54.0 - 0.8 * height * (km / 0.5).min(1.0), 18.0 - 15.0 * height / street.roof_height)
        };
        let frequency_slope =
            -4.0 + (mhz / 925.0 - 1.0) * if self.metropolitan { 1.5 } else { 0.7 };
        let over_rows = constant + slope * km.log10() + frequency_slope * mhz.log10()
            - 9.0 * street.spacing.log10();
        Ok(32.4 + 20.0 * (km * mhz).log10() + (to_street + over_rows).max(0.0))
    }

    fn validity(&self) -> Validity {
        Validity::new("the Walfisch–Ikegami model", 20.0, 5e3).link(self.terminals, RANGES)
    }
}

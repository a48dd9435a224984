//! Propagation over rows of buildings from a base above them.

use fadekit_core_math::{Result, check};

use super::{PathLoss, Street, Terminals, Validity, free_space_db};

/// Walfisch and Bertoni's model, L = L_FS + 57.1 + A + log f + 18 log(d/H) − 18 log(1 − d²/(17H)), with f in
/// MHz, d in km, H the base's height above the roofs in m, and A the diffraction down to the street.
///
/// It holds for 300–3000 MHz and 0.2–5 km, short of the horizon.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Terminals, PathLoss, Street, WalfischBertoni};
///
/// let model = WalfischBertoni::new(Terminals::new(900e6, 30.0, 1.5)?, Street::new(15.0, 40.0)?)?;
/// assert!((model.loss_db(1000.0)? - 125.33).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WalfischBertoni {
    terminals: Terminals,
    clearance: f64,
    to_street_db: f64,
}

impl WalfischBertoni {
    /// The base must be above the roofs, and the mobile below them.
    pub fn new(terminals: Terminals, street: Street) -> Result<Self> {
        let depth = street.depth(terminals)?;
        let b = street.spacing;
        let clearance = check::positive(
            "the height of the base above the roofs",
            terminals.base_height - street.roof_height,
        )?;
        let to_street_db = 10.0 * depth.hypot(b / 2.0).log10() - 9.0 * b.log10()
            + 20.0 * (2.0 * depth / b).atan().log10();
        Ok(Self { terminals, clearance, to_street_db })
    }
}

impl PathLoss for WalfischBertoni {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let km = distance / 1e3;
        let curvature = 1.0 - km * km / (17.0 * self.clearance);
        check::that(
            "the distance",
            distance,
            curvature > 0.0,
            "short of the base's horizon over the roofs",
        )?;
        let excess = 57.1
            + self.to_street_db
            + self.terminals.mhz().log10()
            + 18.0 * (km / self.clearance / curvature).log10();
        Ok(free_space_db(self.terminals.frequency, distance)? + excess)
    }

    fn validity(&self) -> Validity {
        // In metres, and 0.1 % short of where the loss is infinite.
        let horizon = 999.0 * (17.0 * self.clearance).sqrt();
        Validity::new("the Walfisch–Bertoni model", 200.0, horizon.min(5e3))
            .frequency(self.terminals.frequency, (300.0, 3000.0))
    }
}

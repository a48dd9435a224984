//! Free space.

use std::f64::consts::PI;

use fadekit_core_math::{Result, SPEED_OF_LIGHT, check};

use super::{PathLoss, Validity};

/// Friis' loss 20 log₁₀(4πd/λ), from one wavelength on.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{FreeSpace, PathLoss};
///
/// assert!((FreeSpace::new(1e6)?.loss_db(1000.0)? - 32.448).abs() < 0.0005);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FreeSpace {
    frequency: f64,
}

impl FreeSpace {
    /// At this `frequency` > 0 in Hz.
    pub fn new(frequency: f64) -> Result<Self> {
        Ok(Self { frequency: check::positive("the frequency", frequency)? })
    }
}

pub(super) fn free_space_db(frequency: f64, distance: f64) -> Result<f64> {
    Ok(20.0
        * (4.0 * PI * check::positive("the distance", distance)? * frequency / SPEED_OF_LIGHT)
            .log10())
}

impl PathLoss for FreeSpace {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        free_space_db(self.frequency, distance)
    }

    fn validity(&self) -> Validity {
        Validity::new("free space", SPEED_OF_LIGHT / self.frequency, f64::INFINITY)
    }
}

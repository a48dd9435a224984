//! One slope.

use fadekit_core_math::{Result, check};

use super::PathLoss;

/// L = L(1 m) + 10 n log₁₀ d.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{LogDistance, PathLoss};
///
/// assert_eq!(LogDistance::new(40.0, 3.5)?.loss_db(100.0)?, 110.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogDistance {
    intercept_db: f64,
    exponent: f64,
}

impl LogDistance {
    /// From the finite loss at 1 m and the `exponent` n.
    pub fn new(intercept_db: f64, exponent: f64) -> Result<Self> {
        Ok(Self {
            intercept_db: check::finite("the loss at 1 m", intercept_db)?,
            exponent: check::finite("the exponent", exponent)?,
        })
    }

    /// The loss at 1 m.
    pub fn intercept_db(&self) -> f64 {
        self.intercept_db
    }

    /// n.
    pub fn exponent(&self) -> f64 {
        self.exponent
    }
}

impl PathLoss for LogDistance {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        Ok(self.intercept_db
            + 10.0 * self.exponent * check::positive("the distance", distance)?.log10())
    }
}

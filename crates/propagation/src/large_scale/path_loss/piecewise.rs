//! Several slopes.

use fadekit_core_math::{Result, check};

use super::{LogDistance, PathLoss};

/// A continuous loss whose law changes at breakpoints.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{LogDistance, PathLoss, Piecewise};
///
/// let model = Piecewise::from(LogDistance::new(40.0, 2.0)?).then_slope(10.0, 4.0)?.then_exponential(100.0, 0.5)?;
/// assert_eq!(model.loss_db(120.0)?, 110.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Piecewise {
    first: LogDistance,
    stretches: Vec<Stretch>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Stretch {
    start: f64,
    start_db: f64,
    exponent: f64,
    db_per_metre: f64,
}

impl From<LogDistance> for Piecewise {
    fn from(first: LogDistance) -> Self {
        Self { first, stretches: Vec::new() }
    }
}

impl Piecewise {
    /// From `breakpoint` on, which lies beyond the earlier ones, the loss grows by 10·`exponent` dB a decade.
    pub fn then_slope(self, breakpoint: f64, exponent: f64) -> Result<Self> {
        self.then(breakpoint, check::finite("the exponent", exponent)?, 0.0)
    }

    /// From `breakpoint` on, the power falls exponentially, by `db_per_metre` ≥ 0.
    pub fn then_exponential(self, breakpoint: f64, db_per_metre: f64) -> Result<Self> {
        self.then(breakpoint, 0.0, check::non_negative("the attenuation in dB/m", db_per_metre)?)
    }

    fn then(mut self, start: f64, exponent: f64, db_per_metre: f64) -> Result<Self> {
        let earlier = self.stretches.last().map_or(0.0, |stretch| stretch.start);
        check::that(
            "a breakpoint",
            start,
            start > earlier,
            "positive, and beyond the one before it",
        )?;
        self.stretches.push(Stretch {
            start,
            start_db: self.loss_db(start)?,
            exponent,
            db_per_metre,
        });
        Ok(self)
    }
}

impl PathLoss for Piecewise {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        match self.stretches.iter().rfind(|stretch| stretch.start < distance) {
            Some(s) => Ok(s.start_db
                + 10.0 * s.exponent * (distance / s.start).log10()
                + s.db_per_metre * (distance - s.start)),
            None => self.first.formula_db(distance),
        }
    }
}

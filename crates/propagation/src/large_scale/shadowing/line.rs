//! Shadowing along a straight line.

use fadekit_core_math::{Result, Stream, check};

use super::{Gudmundson, Shadowing};

/// The first-order autoregression Z′ = aZ + σ√(1 − a²) W with a = exp(−step/D), exact for any steps.
///
/// ```
/// use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing};
///
/// let mut line = Shadowing::new(8.0, Gudmundson::new(50.0)?)?.along_line(fadekit_core_math::Stream::new(0, 0));
/// assert_eq!(line.advance(10.0)?, line.advance(0.0)?);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LineProcess {
    shadowing: Shadowing<Gudmundson>,
    stream: Stream,
    level_db: f64,
}

impl Shadowing<Gudmundson> {
    /// A process that is stationary from its start.
    pub fn along_line(&self, mut stream: Stream) -> LineProcess {
        LineProcess { shadowing: *self, level_db: self.sigma_db * stream.normal(), stream }
    }
}

impl LineProcess {
    /// Moves on by `step` ≥ 0 metres, and returns the shadowing there in dB.
    pub fn advance(&mut self, step: f64) -> Result<f64> {
        let decay = -check::non_negative("the step", step)? / self.shadowing.correlation.distance();
        self.level_db = decay.exp() * self.level_db
            + self.shadowing.sigma_db * (-(2.0 * decay).exp_m1()).sqrt() * self.stream.normal();
        Ok(self.level_db)
    }
}

//! Shadowing: a Gaussian field in dB, and the additive and multiplicative models behind it.

mod correlation;
mod line;
mod local_mean;
mod map;
mod points;
mod prediction;
mod sites;

pub use correlation::{Correlation, Gudmundson};
use fadekit_core_math::{Result, check};
pub use line::LineProcess;
pub use local_mean::LocalMean;
pub use map::{Map, MapSampler};
pub use points::PointSampler;
pub use prediction::Prediction;
pub use sites::SiteCorrelation;

/// How far a correlation at distance 0 may be from 1.
const ROUNDING: f64 = 1e-12;

/// A homogeneous, isotropic Gaussian field of zero mean, in dB.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing};
///
/// let shadowing = Shadowing::new(8.0, Gudmundson::new(50.0)?)?;
/// let map = shadowing.map((200, 100), 5.0)?.draw(&mut Stream::new(0, 0))?;
/// assert!(map.at([12.5, 333.0])?.abs() < 40.0);
/// let there_and_back = shadowing.at_points(&[[0.0, 0.0], [30.0, 0.0], [0.0, 0.0]])?.draw(&mut Stream::new(0, 0));
/// assert_eq!(there_and_back[0], there_and_back[2]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shadowing<C> {
    sigma_db: f64,
    correlation: C,
}

impl<C: Correlation> Shadowing<C> {
    /// The field with the standard deviation `sigma_db`, 0 to 100, and a `correlation` that is 1 at distance 0.
    pub fn new(sigma_db: f64, correlation: C) -> Result<Self> {
        check::within(
            "the correlation at distance 0",
            correlation.at(0.0),
            1.0 - ROUNDING,
            1.0 + ROUNDING,
        )?;
        Ok(Self {
            sigma_db: check::within("the deviation in dB", sigma_db, 0.0, 100.0)?,
            correlation,
        })
    }

    /// The standard deviation.
    pub fn sigma_db(&self) -> f64 {
        self.sigma_db
    }

    /// The correlation.
    pub fn correlation(&self) -> &C {
        &self.correlation
    }
}

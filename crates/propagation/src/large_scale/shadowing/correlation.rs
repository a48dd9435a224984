//! How shadowing decorrelates with distance.

use fadekit_core_math::{Result, check};

/// A correlation coefficient against the distance in metres. Any closure is one.
///
/// It must be positive definite in the plane, which is checked where it is used.
///
/// ```
/// let smooth = |distance: f64| (-(distance / 40.0).powi(2)).exp();
/// assert!(fadekit_propagation::large_scale::shadowing::Shadowing::new(6.0, smooth).is_ok());
/// ```
pub trait Correlation: Send + Sync {
    /// The coefficient at `distance` ≥ 0.
    fn at(&self, distance: f64) -> f64;

    /// Itself, if it is exponential. Maps can then be made however far the correlation reaches.
    fn as_gudmundson(&self) -> Option<Gudmundson> {
        None
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Correlation for F {
    fn at(&self, distance: f64) -> f64 {
        self(distance)
    }
}

/// Gudmundson's correlation exp(−Δ/D).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gudmundson {
    distance: f64,
}

impl Gudmundson {
    /// With the correlation `distance` D > 0, at which it has fallen to 1/e. Where a text gives the
    /// distance for ½, divide that by ln 2.
    pub fn new(distance: f64) -> Result<Self> {
        Ok(Self { distance: check::positive("the correlation distance", distance)? })
    }

    /// D.
    pub fn distance(&self) -> f64 {
        self.distance
    }
}

impl Correlation for Gudmundson {
    fn at(&self, distance: f64) -> f64 {
        (-distance / self.distance).exp()
    }

    fn as_gudmundson(&self) -> Option<Gudmundson> {
        Some(*self)
    }
}

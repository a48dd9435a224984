//! Numerical integration.

mod adaptive;
mod breakpoints;
mod gauss;
mod hankel;
mod orthonormal;

pub(crate) use adaptive::{Sample, Scaled, refine};
pub use adaptive::{integrate, ln_integrate};
pub use breakpoints::breakpoints_around;
pub use gauss::GaussRule;
pub use hankel::hankel_integral;
#[doc(hidden)]
pub use orthonormal::OrthonormalFunctions;

/// A computed value with an estimate of its absolute error.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Estimate {
    /// The value.
    pub value: f64,
    /// How far it may be from the truth.
    pub error: f64,
}

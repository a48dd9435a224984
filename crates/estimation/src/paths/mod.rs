//! Propagation paths from sounder data, their Cramér–Rao bound, and what they tell of the surroundings.

mod bounce;
mod bound;
mod dense;
mod detection;
mod estimate;
mod geometry;
mod locator;
mod options;
mod polarisation;
mod sage;
mod sighting;
mod solution;

pub use bounce::Bounce;
pub(crate) use bound::deviations;
pub use dense::DenseMultipath;
pub(crate) use detection::ROUNDING;
pub use estimate::{Deviations, EstimatedPath, PathEstimate};
pub use geometry::{Mechanism, projected_height, single_bounce_position};
pub use locator::{Course, DelayZero, Locator, PathGeometry, Survey};
pub use options::SageOptions;
pub use polarisation::{Ellipse, Interaction, cross_polar_bounds, cross_polar_discrimination};
pub use sage::Sage;
pub(crate) use solution::solve;

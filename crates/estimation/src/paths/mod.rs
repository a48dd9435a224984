//! Propagation paths from sounder data, their Cramér–Rao bound, and what they tell of the surroundings.

mod bound;
mod dense;
mod detection;
mod estimate;
mod geometry;
mod options;
mod polarisation;
mod sage;
mod solution;

pub(crate) use bound::deviations;
pub use dense::DenseMultipath;
pub(crate) use detection::ROUNDING;
pub use estimate::{Deviations, EstimatedPath, PathEstimate};
pub use geometry::{Mechanism, projected_height, single_bounce_position};
pub use options::SageOptions;
pub use polarisation::{Ellipse, cross_polar_discrimination};
pub use sage::Sage;
pub(crate) use solution::solve;

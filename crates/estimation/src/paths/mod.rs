//! Propagation paths from sounder data, their Cramér–Rao bound, and what they tell of the surroundings.

mod dense;
mod detection;
mod estimate;
mod geometry;
mod polarisation;
mod sage;

pub use dense::DenseMultipath;
pub(crate) use detection::ROUNDING;
pub use estimate::{Deviations, EstimatedPath, PathEstimate};
pub use geometry::{Mechanism, projected_height, single_bounce_position};
pub use polarisation::{Ellipse, cross_polar_discrimination};
pub use sage::{Sage, SageOptions};

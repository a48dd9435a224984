//! Propagation paths from sounder data, their Cramér–Rao bound, and what they tell of the surroundings.

mod aperture;
mod dense;
mod detection;
mod estimate;
mod fit;
mod geometry;
mod polarisation;
mod sage;
mod search;
mod signal;
mod tones;

pub use dense::DenseMultipath;
pub use estimate::{Deviations, EstimatedPath, PathEstimate};
pub use geometry::{Mechanism, projected_height, single_bounce_position};
pub use polarisation::{Ellipse, cross_polar_discrimination};
pub use sage::{Sage, SageOptions};

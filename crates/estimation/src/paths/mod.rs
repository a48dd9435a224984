//! Propagation paths from sounder data, their Cramér–Rao bound, and what they tell of the surroundings.

mod bounce;
mod bound;
mod calibration;
mod dense;
mod detection;
mod estimate;
mod geometry;
mod locator;
mod misfit;
mod options;
mod polarisation;
mod prepared;
mod report;
mod residual;
mod sage;
mod selection;
mod sighting;
mod simplification;
mod solution;
mod survey;
mod watch;

pub use bounce::Bounce;
pub(crate) use bound::deviations;
pub use calibration::Calibration;
pub use dense::{DenseMultipath, Sector};
pub(crate) use detection::noise_power;
pub use estimate::{Deviations, EstimatedPath, PathEstimate};
pub use geometry::{Mechanism, projected_height, single_bounce_position};
pub use locator::{Course, DelayZero, Locator, PathGeometry, Site};
pub use options::SageOptions;
pub use polarisation::{Ellipse, Interaction, cross_polar_bounds, cross_polar_discrimination};
pub use residual::ResidualFlaw;
pub use sage::Sage;
pub(crate) use solution::solve;
pub use survey::Survey;

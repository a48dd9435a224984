//! Sample statistics.

mod autoregression;
mod kolmogorov;
mod maximum_entropy;
mod moments;
mod quantile;
mod student;

pub use autoregression::Autoregression;
pub use kolmogorov::ks_distance;
pub use maximum_entropy::GridDensity;
pub(crate) use moments::Moments;
pub use moments::Summary;
pub(crate) use quantile::QuantileTracker;
pub use quantile::quantiles;
pub use student::student_t_inverse;

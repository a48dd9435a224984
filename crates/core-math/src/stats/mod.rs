//! Sample statistics.

mod kolmogorov;
mod moments;
mod quantile;

pub use kolmogorov::ks_distance;
pub(crate) use moments::Moments;
pub use moments::Summary;
pub(crate) use quantile::QuantileTracker;
pub use quantile::quantiles;

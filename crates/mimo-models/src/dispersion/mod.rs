//! Maximum-entropy densities of a cluster's power over direction, delay and Doppler shift.

mod angles;
mod cluster_density;
mod direction_delay;
mod integrals;
mod kent;
mod moment_matching;
mod moments;
mod sampling;

pub use cluster_density::ClusterDensity;
pub use direction_delay::DirectionDelay;
pub use kent::Kent;
pub use moments::Dispersion;

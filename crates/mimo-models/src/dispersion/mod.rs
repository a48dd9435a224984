//! Maximum-entropy densities of a cluster's power over direction, delay and Doppler shift.

mod angles;
mod cluster_density;
mod direction_delay;
mod kent;
mod moments;

pub use cluster_density::ClusterDensity;
pub use direction_delay::DirectionDelay;
pub use kent::Kent;
pub use moments::Dispersion;
use rand::{Rng, RngExt};

fn is_angle(dimension: crate::Dimension) -> bool {
    dimension.is_azimuth() || dimension.is_zenith()
}

fn normal<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    rng.sample(rand_distr::StandardNormal)
}

/// True with the probability exp(`exponent`).
fn accept<R: Rng + ?Sized>(rng: &mut R, exponent: f64) -> bool {
    rng.random::<f64>() < exponent.exp()
}

/// From the density ∝ exp(−`rate` x²) on [−1, 1].
fn cut_gaussian<R: Rng + ?Sized>(rng: &mut R, rate: f64) -> f64 {
    loop {
        let x = if rate < 1.0 {
            rng.random_range(-1.0..1.0)
        } else {
            normal(rng) / (2.0 * rate).sqrt()
        };
        if x.abs() <= 1.0 && (rate >= 1.0 || accept(rng, -rate * x * x)) {
            return x;
        }
    }
}

//! Small samplers, all by rejection.

use std::f64::consts::PI;

use rand::{Rng, RngExt};

pub(super) fn normal<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    rng.sample(rand_distr::StandardNormal)
}

/// True with the probability exp(`exponent`).
pub(super) fn accept<R: Rng + ?Sized>(rng: &mut R, exponent: f64) -> bool {
    rng.random::<f64>() < exponent.exp()
}

/// From the density ∝ exp(−`rate` x²) on [−1, 1]. A flat one is drawn under the uniform density, and a
/// peaked one from the whole Gaussian; either way some three trials in four or more are kept.
pub(super) fn cut_gaussian<R: Rng + ?Sized>(rng: &mut R, rate: f64) -> f64 {
    loop {
        if rate < 1.0 {
            let x: f64 = rng.random_range(-1.0..1.0);
            if accept(rng, -rate * x * x) {
                return x;
            }
        } else {
            let x = normal(rng) / (2.0 * rate).sqrt();
            if x.abs() <= 1.0 {
                return x;
            }
        }
    }
}

/// From von Mises's density about 0, under the Gaussian that 1 − cos x ≥ 2x²/π² gives.
pub(super) fn von_mises<R: Rng + ?Sized>(rng: &mut R, concentration: f64) -> f64 {
    loop {
        let t = cut_gaussian(rng, 2.0 * concentration);
        if accept(rng, 2.0 * concentration * (t * t - (PI * t / 2.0).sin().powi(2))) {
            return PI * t;
        }
    }
}

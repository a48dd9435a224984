//! Clusters and noise, and their distance from the snapshots' covariance.
//!
//! With R = Σ w s sᴴ + σ²N, the squared distance ‖R̂ − R‖² needs only the rays' overlaps and beam powers, and
//! neither matrix is ever formed.

use std::sync::Arc;

use fadekit_core_math::MatRef;
use fadekit_core_math::faer::Col;

use super::cloud::{Cloud, Overlaps};
use super::shape::Shape;
use super::weighting::Weighted;

#[derive(Clone)]
pub(super) struct Component {
    pub cloud: Arc<Cloud>,
    pub tilt: Col<f64>,
    /// One for each gain.
    pub powers: Vec<f64>,
}

impl Component {
    pub fn new(cloud: Cloud, powers: Vec<f64>) -> Self {
        Self { tilt: Col::zeros(cloud.terms.ncols()), cloud: Arc::new(cloud), powers }
    }

    pub fn shares(&self) -> Col<f64> {
        self.cloud.shares(&self.tilt)
    }

    pub fn shape(&self, data: &Weighted) -> Shape {
        self.cloud.moments(&self.shares(), &data.modes.signal.free)
    }

    /// The power of each ray.
    pub fn weights(&self) -> Col<f64> {
        let (shares, nodes) = (self.shares(), self.cloud.nodes());
        Col::from_fn(nodes * self.powers.len(), |ray| {
            self.powers[ray / nodes] * shares[ray % nodes]
        })
    }
}

#[derive(Clone)]
pub(super) struct Mixture {
    pub components: Vec<Component>,
    pub noise: f64,
    /// Of each component with each up to itself.
    overlaps: Vec<Vec<Arc<Overlaps>>>,
}

impl Mixture {
    pub fn only_noise(data: &Weighted) -> Self {
        let noise = crate::mean(&data.noise_beams) / data.noise_norm;
        Self { components: Vec::new(), noise, overlaps: Vec::new() }
    }

    /// With these `components`, of which those with the cloud that they had keep their overlaps.
    pub fn with(&self, components: Vec<Component>) -> Self {
        let same = |k: usize| {
            self.components.get(k).is_some_and(|old| Arc::ptr_eq(&old.cloud, &components[k].cloud))
        };
        let of_pair = |i: usize, k: usize| match same(i) && same(k) {
            true => self.overlaps[i][k].clone(),
            false => Arc::new(components[i].cloud.overlaps(&components[k].cloud)),
        };
        let overlaps =
            (0..components.len()).map(|i| (0..=i).map(|k| of_pair(i, k)).collect()).collect();
        Self { components, noise: self.noise, overlaps }
    }

    pub fn overlaps(&self, i: usize, k: usize) -> MatRef<'_, f64> {
        if k <= i { self.overlaps[i][k].matrix() } else { self.overlaps[k][i].matrix().transpose() }
    }

    /// The power that the model puts into the beam of each ray of each component.
    pub fn expected_beams(&self, weights: &[Col<f64>]) -> Vec<Col<f64>> {
        let of = |(i, own): (usize, &Component)| {
            weights.iter().enumerate().fold(self.noise * &own.cloud.noise, |sum, (k, weights)| {
                sum + self.overlaps(i, k) * weights
            })
        };
        self.components.iter().enumerate().map(of).collect()
    }

    /// ⟨R, N⟩.
    pub fn expected_noise_beam(&self, data: &Weighted, weights: &[Col<f64>]) -> f64 {
        self.noise * data.noise_norm
            + self
                .components
                .iter()
                .zip(weights)
                .map(|(own, w)| own.cloud.noise.transpose() * w)
                .sum::<f64>()
    }

    pub fn weights(&self) -> Vec<Col<f64>> {
        self.components.iter().map(Component::weights).collect()
    }

    /// For each group of snapshots, ‖R‖² − 2⟨R̂, R⟩.
    pub fn costs(&self, data: &Weighted) -> Vec<f64> {
        let weights = self.weights();
        let rays: f64 = self
            .expected_beams(&weights)
            .iter()
            .zip(&weights)
            .map(|(beams, w)| beams.transpose() * w)
            .sum();
        let norm = rays + self.noise * self.expected_noise_beam(data, &weights);
        let seen = Col::from_fn(data.groups(), |group| self.noise * data.noise_beams[group]);
        let seen = self
            .components
            .iter()
            .zip(&weights)
            .fold(seen, |sum, (own, w)| sum + own.cloud.beams.transpose() * w);
        seen.iter().map(|inner| norm - 2.0 * inner).collect()
    }
}

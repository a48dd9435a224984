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

/// Of the data's unit power. At zero, a relative change could not bring a power back.
pub(super) const LEAST_POWER: f64 = 1e-30;

/// One cluster.
#[derive(Clone)]
pub(super) struct Component {
    pub cloud: Arc<Cloud>,
    /// How far it has moved and changed within its rays.
    pub tilt: Col<f64>,
    /// One for each gain.
    pub powers: Vec<f64>,
}

impl Component {
    pub fn new(cloud: Cloud, powers: Vec<f64>) -> Self {
        Self { tilt: Col::zeros(cloud.terms.ncols()), cloud: Arc::new(cloud), powers }
    }

    /// Its tilt, and then its powers.
    pub fn unknowns(&self) -> usize {
        self.tilt.nrows() + self.powers.len()
    }

    /// Of all gains together.
    pub fn power(&self) -> f64 {
        self.powers.iter().sum()
    }

    /// Each node's share of a power.
    pub fn shares(&self) -> Col<f64> {
        self.cloud.shares(&self.tilt)
    }

    pub fn shape(&self, data: &Weighted) -> Shape {
        self.cloud.moments(&self.shares(), &data.modes.signal.free)
    }

    /// The power of each ray.
    pub fn weights(&self) -> Col<f64> {
        let shares = self.shares();
        let nodes = self.cloud.nodes();
        Col::from_fn(nodes * self.powers.len(), |ray| {
            self.powers[ray / nodes] * shares[ray % nodes]
        })
    }
}

#[derive(Clone)]
pub(super) struct Mixture {
    pub components: Vec<Component>,
    /// σ².
    pub noise: f64,
    /// Of each component with each up to itself.
    overlaps: Vec<Vec<Arc<Overlaps>>>,
}

impl Mixture {
    /// With the σ² that fits best.
    pub fn only_noise(data: &Weighted) -> Self {
        let noise = crate::mean(&data.noise_beams) / data.noise_norm;
        Self { components: Vec::new(), noise, overlaps: Vec::new() }
    }

    /// With these `components`, of which those with the cloud that they had keep their overlaps.
    pub fn with(&self, components: Vec<Component>) -> Self {
        let same = |k: usize| {
            self.components.get(k).is_some_and(|old| Arc::ptr_eq(&old.cloud, &components[k].cloud))
        };
        let of_pair = |i: usize, k: usize| {
            if same(i) && same(k) {
                self.overlaps[i][k].clone()
            } else {
                Arc::new(components[i].cloud.overlaps(&components[k].cloud))
            }
        };
        let overlaps =
            (0..components.len()).map(|i| (0..=i).map(|k| of_pair(i, k)).collect()).collect();
        Self { components, noise: self.noise, overlaps }
    }

    /// A row for each ray of component `i`, and a column for each of component `k`.
    pub fn overlaps(&self, i: usize, k: usize) -> MatRef<'_, f64> {
        if k <= i { self.overlaps[i][k].matrix() } else { self.overlaps[k][i].matrix().transpose() }
    }

    /// The power that the model puts into the beam of each ray of each component.
    pub fn expected_beams(&self, weights: &[Col<f64>]) -> Vec<Col<f64>> {
        let of_component = |(i, own): (usize, &Component)| {
            let mut beams = self.noise * &own.cloud.noise;
            for (k, weights) in weights.iter().enumerate() {
                beams += self.overlaps(i, k) * weights;
            }
            beams
        };
        self.components.iter().enumerate().map(of_component).collect()
    }

    /// ⟨R, N⟩.
    pub fn expected_noise_beam(&self, data: &Weighted, weights: &[Col<f64>]) -> f64 {
        let of_rays =
            self.components.iter().zip(weights).map(|(own, w)| own.cloud.noise.transpose() * w);
        self.noise * data.noise_norm + of_rays.sum::<f64>()
    }

    /// The power w of each ray of each component.
    pub fn weights(&self) -> Vec<Col<f64>> {
        self.components.iter().map(Component::weights).collect()
    }

    /// For each group of snapshots, ‖R‖² − 2⟨R̂, R⟩: the squared distance, less a constant.
    pub fn costs(&self, data: &Weighted) -> Vec<f64> {
        let weights = self.weights();
        let expected = self.expected_beams(&weights);
        let of_rays: f64 =
            expected.iter().zip(&weights).map(|(beams, w)| beams.transpose() * w).sum();
        let squared_norm = of_rays + self.noise * self.expected_noise_beam(data, &weights);

        let mut inner_products =
            Col::from_fn(data.groups(), |group| self.noise * data.noise_beams[group]);
        for (own, w) in self.components.iter().zip(&weights) {
            inner_products += own.cloud.beams.transpose() * w;
        }
        inner_products.iter().map(|inner| squared_norm - 2.0 * inner).collect()
    }
}

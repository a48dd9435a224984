//! A power spectrum of dispersive clusters, as a channel model.

use fadekit_core_math::{Error, Result, Stream, check};
use rand::distr::Distribution;

use crate::{ClusterDensity, Link, Multipath};

/// Together these bound a draw to 10⁷ paths.
const MAX_CLUSTERS: f64 = 1000.0;
const MAX_RAYS: f64 = 1e4;
const DEFAULT_RAYS: usize = 100;
/// It leaves the Gaussian gains room below the limit of a path's power.
const MAX_POWER: f64 = 1e90;

/// One component of a [`ClusterSpectrum`], which has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cluster {
    /// How its power is spread, alike for all polarisations.
    pub density: ClusterDensity,
    /// The mean power of each entry of the polarisation matrix: rows are the vertical and the horizontal
    /// component on arrival, columns on departure.
    pub powers: [[f64; 2]; 2],
}

impl Cluster {
    /// With this `power` in each polarisation, and none across them.
    pub fn new(density: ClusterDensity, power: f64) -> Self {
        Self { density, powers: [[power, 0.0], [0.0, power]] }
    }

    /// Half the sum of the powers, as for a [`Path`](crate::Path).
    pub fn power(&self) -> f64 {
        self.powers.as_flattened().iter().sum::<f64>() / 2.0
    }
}

/// The spectrum Σ P_d f_d. Each draw takes new rays from each density, with independent Gaussian gains.
///
/// ```
/// use fadekit_core_math::{Draws, RandomMatrix};
/// use fadekit_mimo_models::{Cluster, ClusterDensity, ClusterSpectrum, Link};
///
/// let cluster = Cluster::new(ClusterDensity::biazimuth([0.4, -0.2], [50.0, 200.0], 0.7)?, 2.0);
/// let model = ClusterSpectrum::new(Link::half_wave(4, 2)?, vec![cluster])?.with_rays(20)?;
/// assert!((model.draw_batch(Draws::new(2000))?.mean_power() - 2.0).abs() < 0.2);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct ClusterSpectrum {
    clusters: Vec<Cluster>,
    link: Link,
    rays: usize,
}

fadekit_core_math::opaque_debug!(ClusterSpectrum);

impl ClusterSpectrum {
    /// From 1 to 1000 `clusters` with powers ≥ 0, and 100 rays to each. The link's motion adds to their Doppler shifts.
    pub fn new(link: Link, clusters: Vec<Cluster>) -> Result<Self> {
        check::within("the number of clusters", clusters.len() as f64, 1.0, MAX_CLUSTERS)?;
        for cluster in &clusters {
            check::each("a cluster's power", cluster.powers.as_flattened(), |name, power| {
                check::within(name, power, 0.0, MAX_POWER)
            })?;
        }
        if !clusters.iter().map(Cluster::power).sum::<f64>().is_normal() {
            return Err(Error::AllZero { name: "the clusters' power" });
        }
        Ok(Self { clusters, link, rays: DEFAULT_RAYS })
    }

    /// With 1 to 10,000 `rays` to a cluster. The correlation is exact for any number; the channel is Gaussian if they
    /// far outnumber the cells that the link can resolve in a cluster.
    pub fn with_rays(self, rays: usize) -> Result<Self> {
        check::within("the number of rays", rays as f64, 1.0, MAX_RAYS)?;
        Ok(Self { rays, ..self })
    }

    /// Scaled so that the clusters' [powers](Cluster::power) add up to 1.
    pub fn normalised(mut self) -> Self {
        let total: f64 = self.clusters.iter().map(Cluster::power).sum();
        self.clusters
            .iter_mut()
            .flat_map(|cluster| cluster.powers.as_flattened_mut())
            .for_each(|power| *power /= total);
        self
    }

    /// The clusters.
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }

    /// The paths of one draw.
    pub fn draw_paths(&self, stream: &mut Stream) -> Multipath {
        let mut paths = Vec::with_capacity(self.rays * self.clusters.len());
        for cluster in &self.clusters {
            let amplitudes =
                cluster.powers.map(|row| row.map(|power| (power / self.rays as f64).sqrt()));
            for _ in 0..self.rays {
                let mut path = cluster.density.sample(stream);
                path.gain =
                    amplitudes.map(|row| row.map(|amplitude| amplitude * stream.complex_normal()));
                paths.push(self.link.moving(path));
            }
        }
        Multipath(paths)
    }
}

path_model!(ClusterSpectrum, only_gaussians_fade);

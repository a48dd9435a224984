//! Saleh and Valenzuela's clusters, with angles at both ends.

use fadekit_core_math::linalg::kronecker_product;
use fadekit_core_math::{Complex64, Mat, Result, Stream, check};
use fadekit_propagation::small_scale::AngularDensity;

use super::{any_angle, exponential, laplacian};
use crate::arrays::{correlation_over, horizon_rays};
use crate::{Direction, Link, Multipath, Path};

/// The clusters of a [`SalehValenzuela`] model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct SalehValenzuelaParameters {
    /// How many; by default 5, our choice.
    pub clusters: usize,
    /// The rays in each; by default 20, our choice. All together are at most 10⁶.
    pub rays: usize,
    /// The standard deviation of the rays' Laplacian azimuths of arrival; by default 26°, as Spencer et al. measured.
    pub rx_spread: f64,
    /// Likewise on departure.
    pub tx_spread: f64,
    /// Without delays, the default, the model is flat and all rays have one mean power.
    pub delays: Option<ClusterDelays>,
}

/// Poisson arrivals with exponentially falling power, in seconds. The defaults are Saleh and Valenzuela's office.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct ClusterDelays {
    /// The mean time from one cluster to the next, 1/Λ: 300 ns.
    pub cluster_interval: f64,
    /// The mean time from one ray to the next, 1/λ: 5 ns.
    pub ray_interval: f64,
    /// The time in which the power of clusters falls by e, Γ: 60 ns.
    pub cluster_decay: f64,
    /// Likewise for rays, γ: 20 ns.
    pub ray_decay: f64,
}

impl Default for SalehValenzuelaParameters {
    fn default() -> Self {
        Self {
            clusters: 5,
            rays: 20,
            rx_spread: 26f64.to_radians(),
            tx_spread: 26f64.to_radians(),
            delays: None,
        }
    }
}

impl Default for ClusterDelays {
    fn default() -> Self {
        Self {
            cluster_interval: 300e-9,
            ray_interval: 5e-9,
            cluster_decay: 60e-9,
            ray_decay: 20e-9,
        }
    }
}

/// Clusters of Rayleigh rays in the horizontal plane, whose centres are uniform and independent at the two
/// ends (Wallace and Jensen). Each draw is a new room; for fading within one, hand its paths to a
/// [`FiniteScatterer`](crate::FiniteScatterer).
///
/// ```
/// use fadekit_mimo_models::{SalehValenzuelaParameters, Link, SalehValenzuela};
///
/// let model = SalehValenzuela::new(Link::half_wave(4, 4)?, SalehValenzuelaParameters::default())?;
/// assert_eq!(model.draw_paths(&mut fadekit_core_math::Stream::new(0, 0)).paths().len(), 100);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct SalehValenzuela {
    parameters: SalehValenzuelaParameters,
    link: Link,
    /// The mean of the sum of all rays' powers, before they are scaled.
    total: f64,
}

fadekit_core_math::opaque_debug!(SalehValenzuela);

impl SalehValenzuela {
    /// With spreads from 0 to 2π, and times from 10⁻¹⁵ to 10⁻³ s.
    pub fn new(link: Link, parameters: SalehValenzuelaParameters) -> Result<Self> {
        check::at_least("clusters, and rays in each", parameters.clusters.min(parameters.rays), 1)?;
        check::at_most(
            "the number of rays",
            parameters.clusters.saturating_mul(parameters.rays),
            1_000_000,
        )?;
        check::each(
            "an angular spread",
            &[parameters.rx_spread, parameters.tx_spread],
            |name, x| check::within(name, x, 0.0, std::f64::consts::TAU),
        )?;
        let mut ratios = [1.0; 2];
        if let Some(d) = parameters.delays {
            let times = [d.cluster_interval, d.ray_interval, d.cluster_decay, d.ray_decay];
            check::each("an interval or a decay time", &times, |name, time| {
                check::within(name, time, 1e-15, 1e-3)
            })?;
            ratios = [0, 1].map(|k| times[k + 2] / (times[k + 2] + times[k]));
        }
        let series = |ratio: f64, terms: usize| (0..terms).fold(0.0, |sum, _| 1.0 + ratio * sum);
        Ok(Self {
            total: series(ratios[0], parameters.clusters) * series(ratios[1], parameters.rays),
            parameters,
            link,
        })
    }

    /// The paths of one draw.
    pub fn draw_paths(&self, stream: &mut Stream) -> Multipath {
        let SalehValenzuelaParameters { clusters, rays, rx_spread, tx_spread, delays } =
            self.parameters;
        let (mut paths, mut start) = (Vec::with_capacity(clusters * rays), 0.0);
        for _ in 0..clusters {
            let (departure, arrival, mut lag) = (any_angle(stream), any_angle(stream), 0.0);
            for _ in 0..rays {
                let power = delays
                    .map_or(1.0, |d| (-start / d.cluster_decay - lag / d.ray_decay).exp())
                    / self.total;
                let path = Path::new(
                    stream.complex_normal() * power.sqrt(),
                    Direction::level(arrival + rx_spread * laplacian(stream)),
                    Direction::level(departure + tx_spread * laplacian(stream)),
                );
                paths.push(self.link.moving(path.with_delay(start + lag)));
                lag += delays.map_or(0.0, |d| d.ray_interval * exponential(stream));
            }
            start += delays.map_or(0.0, |d| d.cluster_interval * exponential(stream));
        }
        Multipath(paths)
    }

    /// R_H over all rooms: that of isotropic scattering in the plane at both ends.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        check::correlation_order(self.link.shape().0, self.link.shape().1)?;
        let aperture = self.link.rx.aperture().max(self.link.tx.aperture());
        let rays = horizon_rays(&AngularDensity::isotropic(), aperture)?;
        // The horizontal component changes sign on the way, and fades together with the vertical one.
        let paths = |&(arrival, a): &(Direction, f64)| {
            rays.iter()
                .map(move |&(departure, b)| Path::new((a * b).sqrt().into(), arrival, departure))
        };
        let [rx, tx] = [&self.link.rx, &self.link.tx]
            .map(|array| [0, 1].map(|polarisation| correlation_over(array, &rays, polarisation)));
        if rx[1].norm_max() == 0.0 || tx[1].norm_max() == 0.0 {
            return kronecker_product(tx[0].as_ref(), rx[0].as_ref());
        }
        self.link.correlation(rays.iter().flat_map(paths))
    }
}

path_model!(SalehValenzuela, only_gaussians_fade);

//! Saleh and Valenzuela's clusters, with angles at both ends.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::kronecker_product;
use fadekit_core_math::{Complex64, Mat, Result, Stream, check};
use fadekit_propagation::small_scale::AngularDensity;

use crate::arrays::{HORIZONTAL, VERTICAL, correlation_over, horizon_rays};
use crate::variates::{any_angle, exponential, laplacian};
use crate::{Direction, Link, Multipath, Path};

/// A draw holds all its paths at once, which is some 160 MB at this number.
const MAX_RAYS: usize = 1_000_000;
/// In seconds; far outside any room's intervals and decay times.
const MIN_TIME: f64 = 1e-15;
const MAX_TIME: f64 = 1e-3;

/// The clusters of a [`SalehValenzuela`] model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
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
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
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

impl ClusterDelays {
    fn check(&self) -> Result<()> {
        for time in [self.cluster_interval, self.ray_interval, self.cluster_decay, self.ray_decay] {
            check::within("an interval or a decay time", time, MIN_TIME, MAX_TIME)?;
        }
        Ok(())
    }

    /// The mean power of a ray that comes a `lag` after the `start` of its cluster; the first has 1.
    fn power(&self, start: f64, lag: f64) -> f64 {
        (-start / self.cluster_decay - lag / self.ray_decay).exp()
    }
}

/// The mean of Σ exp(−t/`decay`) over so many Poisson `arrivals` t, the first at 0. Each exponential
/// interval multiplies the mean by decay/(decay + `interval`), so it is a geometric series.
fn mean_total_power(arrivals: usize, interval: f64, decay: f64) -> f64 {
    let ratio = decay / (decay + interval);
    (0..arrivals).fold(0.0, |sum, _| 1.0 + ratio * sum)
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
        let SalehValenzuelaParameters { clusters, rays, rx_spread, tx_spread, delays } = parameters;
        check::at_least("clusters, and rays in each", clusters.min(rays), 1)?;
        check::at_most("the number of rays", clusters.saturating_mul(rays), MAX_RAYS)?;
        for spread in [rx_spread, tx_spread] {
            check::within("an angular spread", spread, 0.0, TAU)?;
        }
        let total = match delays {
            None => (clusters * rays) as f64,
            Some(delays) => {
                delays.check()?;
                mean_total_power(clusters, delays.cluster_interval, delays.cluster_decay)
                    * mean_total_power(rays, delays.ray_interval, delays.ray_decay)
            }
        };
        Ok(Self { parameters, link, total })
    }

    /// The paths of one draw.
    pub fn draw_paths(&self, stream: &mut Stream) -> Multipath {
        let SalehValenzuelaParameters { clusters, rays, rx_spread, tx_spread, delays } =
            self.parameters;
        let mut paths = Vec::with_capacity(clusters * rays);
        let mut start = 0.0;
        for _ in 0..clusters {
            let departure = any_angle(stream);
            let arrival = any_angle(stream);
            let mut lag = 0.0;
            for _ in 0..rays {
                let power = delays.map_or(1.0, |delays| delays.power(start, lag)) / self.total;
                let gain = stream.complex_normal() * power.sqrt();
                let ray_arrival = Direction::level(arrival + rx_spread * laplacian(stream));
                let ray_departure = Direction::level(departure + tx_spread * laplacian(stream));
                let path = Path::new(gain, ray_arrival, ray_departure).with_delay(start + lag);
                paths.push(self.link.moving(path));
                if let Some(delays) = delays {
                    lag += delays.ray_interval * exponential(stream);
                }
            }
            if let Some(delays) = delays {
                start += delays.cluster_interval * exponential(stream);
            }
        }
        Multipath(paths)
    }

    /// R_H over all rooms: that of isotropic scattering in the plane at both ends.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        self.link.correlation_order()?;
        let aperture = self.link.rx.aperture().max(self.link.tx.aperture());
        let rays = horizon_rays(&AngularDensity::isotropic(), aperture)?;
        let of = |array, polarisation| correlation_over(array, &rays, polarisation);
        let rx = &self.link.rx;
        let tx = &self.link.tx;
        if of(rx, HORIZONTAL).norm_max() == 0.0 || of(tx, HORIZONTAL).norm_max() == 0.0 {
            return kronecker_product(of(tx, VERTICAL).as_ref(), of(rx, VERTICAL).as_ref());
        }
        // The horizontal component changes sign on the way, and fades together with the vertical one. The
        // ends then do not separate, and every pair of directions is summed.
        let paths = |&(arrival, rx_weight): &(Direction, f64)| {
            rays.iter().map(move |&(departure, tx_weight)| {
                Path::new((rx_weight * tx_weight).sqrt().into(), arrival, departure)
            })
        };
        self.link.correlation(rays.iter().flat_map(paths))
    }
}

path_model!(SalehValenzuela, only_gaussians_fade);

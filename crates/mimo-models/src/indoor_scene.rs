//! A synthetic measurement to try things on.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::{Complex64, MatrixBatch, Result, Stream, check, db_to_power};
use rand::RngExt;

/// The work grows with the number of antenna pairs.
const MAX_ANTENNAS: usize = 64;

/// The transmit array's positions lie a wavelength apart, in rows of this length.
const ROW_LENGTH: usize = 6;
const POSITIONS: usize = 5 * ROW_LENGTH;
const TONES: usize = IndoorScene::TONES;
const TONE_SPACING_HZ: f64 = 625e3;

const RAYS_PER_CLUSTER: usize = 25;
/// 40 dB below the channel.
const NOISE_AMPLITUDE: f64 = 0.01;

// The rich room.
const CLUSTERS: u32 = 6;
/// The clusters' centres are uniform over a sector this wide, about broadside.
const SECTOR_DEG: f64 = 130.0;
/// The RMS offset of a ray from its cluster's centre, over both ends together.
const RAY_OFFSET_DEG: f64 = 7.0;
/// Each cluster begins this many seconds after the last, and is weaker by this many nepers.
const CLUSTER_INTERVAL: f64 = 12e-9;
const CLUSTER_DECAY: f64 = 0.15;
/// The mean of a ray's exponential delay within its cluster, in seconds.
const MEAN_RAY_DELAY: f64 = 30e-9;

// The sparse room.
/// The azimuths of arrival and departure of each cluster in degrees, strongest first. They are
/// fixed, so that every seed shows the same finding.
const SPARSE_CLUSTERS_DEG: [(f64, f64); 8] = [
    (5.0, 22.0),
    (-19.0, -45.0),
    (-16.0, -54.0),
    (-15.0, 42.0),
    (58.0, -59.0),
    (16.0, 57.0),
    (21.0, 39.0),
    (-20.0, 34.0),
];
const SPARSE_RAY_OFFSET_DEG: f64 = 5.0;
/// From each cluster to the next.
const SPARSE_DECAY_DB: f64 = 2.0;
/// In seconds: from each cluster to the next, and the mean delay of a ray within one.
const SPARSE_INTERVAL: f64 = 20e-9;
/// The share of the power that comes from and goes to all directions.
const DIFFUSE_SHARE: f64 = 0.05;
/// Three for each of the 64 spatial dimensions.
const DIFFUSE_RAYS: usize = 192;
/// The mean of their exponential delay, in seconds.
const DIFFUSE_DELAY: f64 = 60e-9;

/// A synthetic indoor measurement: 8×8 half-wave linear arrays, 30 positions and 193 tones in 120 MHz.
///
/// Six clusters of 25 rays each link one departure direction to one arrival direction; there is
/// also a [`sparse`](Self::sparse) room. The transmit array moves over a grid of 6 × 5 positions. Noise lies 40 dB down. The values are ours.
///
/// ```
/// let channels = fadekit_mimo_models::IndoorScene::default().measure(0)?;
/// assert_eq!((channels.count(), channels.shape()), (30 * 193, (8, 8)));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct IndoorScene {
    /// (n_rx, n_tx), up to 64 each.
    pub shape: (usize, usize),
    /// Whether it is the [`sparse`](Self::sparse) room; by default not.
    pub is_sparse: bool,
}

impl Default for IndoorScene {
    fn default() -> Self {
        Self { shape: (8, 8), is_sparse: false }
    }
}

impl IndoorScene {
    /// The tones at each position.
    pub const TONES: usize = 193;

    /// A room that shows what Özcelik found in offices: the Kronecker model gives too little mutual
    /// information, the virtual one too much, and Weichselberger's is nearest.
    ///
    /// Eight clusters of 5° stand at fixed places, each 2 dB below the last, and 5 % of the power is
    /// diffuse. The seed draws their rays.
    ///
    /// ```
    /// let channels = fadekit_mimo_models::IndoorScene::sparse().measure(0)?;
    /// assert!((channels.mean_power() - 1.0).abs() < 0.001);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn sparse() -> Self {
        Self { is_sparse: true, ..Self::default() }
    }

    /// The matrices of the scene that `seed` lays out, position by position.
    pub fn measure(&self, seed: u64) -> Result<MatrixBatch> {
        let (n_rx, n_tx) = self.shape;
        check::antennas(n_rx, n_tx)?;
        check::at_most("the number of antennas of the indoor scene", n_rx.max(n_tx), MAX_ANTENNAS)?;
        let mut stream = Stream::new(seed, 0);
        let rays = if self.is_sparse { sparse_rays(&mut stream) } else { rich_rays(&mut stream) };
        let mut entries = vec![Complex64::ZERO; POSITIONS * TONES * n_rx * n_tx];
        for ray in rays {
            ray.add_to(&mut entries, self.shape);
        }
        let mut clean = MatrixBatch::new(self.shape, entries)?;
        clean.normalise()?;
        let noisy = clean.entries().iter().map(|h| h + NOISE_AMPLITUDE * stream.complex_normal());
        MatrixBatch::new(self.shape, noisy.collect())
    }
}

fn rich_rays(stream: &mut Stream) -> Vec<Ray> {
    let mut rays = Vec::new();
    for cluster in (0..CLUSTERS).map(f64::from) {
        let arrival = (stream.random::<f64>() - 0.5) * SECTOR_DEG.to_radians();
        let departure = (stream.random::<f64>() - 0.5) * SECTOR_DEG.to_radians();
        for _ in 0..RAYS_PER_CLUSTER {
            let offsets = stream.complex_normal() * RAY_OFFSET_DEG.to_radians();
            let delay =
                CLUSTER_INTERVAL * cluster + MEAN_RAY_DELAY * stream.complex_normal().norm_sqr();
            let gain = stream.complex_normal() * (-CLUSTER_DECAY * cluster).exp();
            rays.push(Ray {
                arrival: arrival + offsets.re,
                departure: departure + offsets.im,
                delay,
                gain,
            });
        }
    }
    rays
}

/// A cluster's rays have one power and random phases, so that no seed upsets the clusters' order.
fn sparse_rays(stream: &mut Stream) -> Vec<Ray> {
    let phasor = |power: f64, stream: &mut Stream| {
        Complex64::from_polar(power.sqrt(), TAU * stream.random::<f64>())
    };
    let mut rays = Vec::new();
    for ((arrival, departure), cluster) in SPARSE_CLUSTERS_DEG.into_iter().zip((0..).map(f64::from))
    {
        for _ in 0..RAYS_PER_CLUSTER {
            let offsets = stream.complex_normal() * SPARSE_RAY_OFFSET_DEG;
            rays.push(Ray {
                arrival: (arrival + offsets.re).to_radians(),
                departure: (departure + offsets.im).to_radians(),
                delay: SPARSE_INTERVAL * (cluster + stream.complex_normal().norm_sqr()),
                gain: phasor(db_to_power(-SPARSE_DECAY_DB * cluster), stream),
            });
        }
    }
    let clustered: f64 = rays.iter().map(|ray| ray.gain.norm_sqr()).sum();
    let diffuse = clustered * DIFFUSE_SHARE / (1.0 - DIFFUSE_SHARE);
    // An even sine leaves the antennas of a half-wave array uncorrelated.
    let azimuth = |stream: &mut Stream| (2.0 * stream.random::<f64>() - 1.0).asin();
    for _ in 0..DIFFUSE_RAYS {
        rays.push(Ray {
            arrival: azimuth(stream),
            departure: azimuth(stream),
            delay: DIFFUSE_DELAY * stream.complex_normal().norm_sqr(),
            gain: phasor(diffuse / DIFFUSE_RAYS as f64, stream),
        });
    }
    rays
}

struct Ray {
    arrival: f64,
    departure: f64,
    delay: f64,
    gain: Complex64,
}

impl Ray {
    /// Adds it to the matrix of each position and tone.
    fn add_to(&self, entries: &mut [Complex64], (n_rx, n_tx): (usize, usize)) {
        let (sin_departure, cos_departure) = self.departure.sin_cos();
        let entry = |k: usize| {
            let half_turns =
                (k % n_rx) as f64 * self.arrival.sin() + (k / n_rx) as f64 * sin_departure;
            self.gain * Complex64::cis(PI * half_turns)
        };
        let response = Vec::from_iter((0..n_rx * n_tx).map(entry));
        for (index, matrix) in entries.chunks_exact_mut(n_rx * n_tx).enumerate() {
            let position = index / TONES;
            let tone = (index % TONES) as f64 - (TONES / 2) as f64;
            let wavelengths_nearer = (position % ROW_LENGTH) as f64 * cos_departure
                + (position / ROW_LENGTH) as f64 * sin_departure;
            let turn =
                Complex64::cis(TAU * (wavelengths_nearer - tone * TONE_SPACING_HZ * self.delay));
            matrix.iter_mut().zip(&response).for_each(|(h, a)| *h += turn * a);
        }
    }
}

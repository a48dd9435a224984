//! A synthetic measurement to try things on.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::{Complex64, MatrixBatch, Result, Stream, check};
use rand::RngExt;

/// The work grows with the number of antenna pairs.
const MAX_ANTENNAS: usize = 64;

/// The transmit array's positions lie a wavelength apart, in rows of this length.
const ROW_LENGTH: usize = 6;
const POSITIONS: usize = 5 * ROW_LENGTH;
const TONES: usize = 193;
const TONE_SPACING_HZ: f64 = 625e3;

const CLUSTERS: u32 = 6;
const RAYS_PER_CLUSTER: usize = 25;
/// The clusters' centres are uniform over a sector this wide, about broadside.
const SECTOR_DEG: f64 = 130.0;
/// The RMS offset of a ray from its cluster's centre, over both ends together.
const RAY_OFFSET_DEG: f64 = 7.0;
/// Each cluster begins this many seconds after the last, and is weaker by this many nepers.
const CLUSTER_INTERVAL: f64 = 12e-9;
const CLUSTER_DECAY: f64 = 0.15;
/// The mean of a ray's exponential delay within its cluster, in seconds.
const MEAN_RAY_DELAY: f64 = 30e-9;
/// 40 dB below the channel.
const NOISE_AMPLITUDE: f64 = 0.01;

/// A synthetic indoor measurement: 8×8 half-wave linear arrays, 30 positions and 193 tones in 120 MHz.
///
/// Six clusters of 25 rays each link one departure direction to one arrival direction. The
/// transmit array moves over a grid of 6 × 5 positions. Noise lies 40 dB down. The values are ours.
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
}

impl Default for IndoorScene {
    fn default() -> Self {
        Self { shape: (8, 8) }
    }
}

impl IndoorScene {
    /// The matrices of the scene that `seed` lays out, position by position.
    pub fn measure(&self, seed: u64) -> Result<MatrixBatch> {
        let (n_rx, n_tx) = self.shape;
        check::antennas(n_rx, n_tx)?;
        check::at_most("the number of antennas of the indoor scene", n_rx.max(n_tx), MAX_ANTENNAS)?;
        let mut stream = Stream::new(seed, 0);
        let mut entries = vec![Complex64::ZERO; POSITIONS * TONES * n_rx * n_tx];
        for cluster in (0..CLUSTERS).map(f64::from) {
            let arrival = (stream.random::<f64>() - 0.5) * SECTOR_DEG.to_radians();
            let departure = (stream.random::<f64>() - 0.5) * SECTOR_DEG.to_radians();
            for _ in 0..RAYS_PER_CLUSTER {
                let offsets = stream.complex_normal() * RAY_OFFSET_DEG.to_radians();
                let delay = CLUSTER_INTERVAL * cluster
                    + MEAN_RAY_DELAY * stream.complex_normal().norm_sqr();
                let gain = stream.complex_normal() * (-CLUSTER_DECAY * cluster).exp();
                let ray = Ray {
                    arrival: arrival + offsets.re,
                    departure: departure + offsets.im,
                    delay,
                    gain,
                };
                ray.add_to(&mut entries, self.shape);
            }
        }
        let mut clean = MatrixBatch::new(self.shape, entries)?;
        clean.normalise()?;
        let noisy = clean.entries().iter().map(|h| h + NOISE_AMPLITUDE * stream.complex_normal());
        MatrixBatch::new(self.shape, noisy.collect())
    }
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

//! A synthetic measurement to try things on.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::{Complex64, MatrixBatch, Result, Stream, check};
use rand::RngExt;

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
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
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
        check::at_most("the number of antennas of the indoor scene", n_rx.max(n_tx), 64)?;
        let mut stream = Stream::new(seed, 0);
        let mut entries = vec![Complex64::ZERO; 30 * 193 * n_rx * n_tx];
        for cluster in 0..6 {
            let mut direction = || (stream.random::<f64>() - 0.5) * 130f64.to_radians();
            let (arrival, departure) = (direction(), direction());
            for _ in 0..25 {
                let offsets = stream.complex_normal() * 7f64.to_radians();
                let (aoa, aod) = (arrival + offsets.re, departure + offsets.im);
                let delay = 12e-9 * f64::from(cluster) + 30e-9 * stream.complex_normal().norm_sqr();
                let gain = stream.complex_normal() * (-0.15 * f64::from(cluster)).exp();
                let phase =
                    |k: usize| PI * ((k % n_rx) as f64 * aoa.sin() + (k / n_rx) as f64 * aod.sin());
                let response: Vec<Complex64> =
                    (0..n_rx * n_tx).map(|k| gain * Complex64::cis(phase(k))).collect();
                for (index, matrix) in entries.chunks_exact_mut(n_rx * n_tx).enumerate() {
                    let (position, tone) = (index / 193, (index % 193) as f64 - 96.0);
                    let moved =
                        (position % 6) as f64 * aod.cos() + (position / 6) as f64 * aod.sin();
                    let turn = Complex64::cis(TAU * (moved - tone * 625e3 * delay));
                    matrix.iter_mut().zip(&response).for_each(|(h, a)| *h += turn * a);
                }
            }
        }
        let mut clean = MatrixBatch::new(self.shape, entries)?;
        clean.normalise()?;
        MatrixBatch::new(
            self.shape,
            clean.entries().iter().map(|h| h + 0.01 * stream.complex_normal()).collect(),
        )
    }
}

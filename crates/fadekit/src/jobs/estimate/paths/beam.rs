//! Bartlett's spectrum over the azimuth at one end, straight from the data.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef, MatrixBatch, power_to_db};
use fadekit_mimo_models::{ArrayResponse, Direction, Field, Sounder};

use crate::error::Result;
use crate::units::DEGREES_PER_RADIAN;

/// A beam is about 1/aperture radians wide. With so many points in it, a peak loses under 0.3 dB.
const POINTS_A_BEAM: f64 = 4.0;
/// Around the circle: from whole degrees to fiftieths of one.
const FEWEST_STEPS: f64 = 360.0;
const MOST_STEPS: f64 = 18_000.0;
/// Each zenith costs a whole spectrum.
const MOST_ZENITHS: usize = 8;
/// So many directions, and so many vectors of data, go into one product, which bounds the memory.
const BLOCK: usize = 512;

pub struct Beamformer<'a> {
    array: &'a dyn ArrayResponse,
    /// Each column is what the array's elements took at once.
    blocks: Vec<Mat<Complex64>>,
    /// Whether tones were left out, at which the beam would squint.
    pub is_narrowed: bool,
}

impl<'a> Beamformer<'a> {
    pub fn at_receiver(sounder: &'a Sounder, snapshot: &MatrixBatch) -> Self {
        let [array, _] = sounder.arrays();
        Self::new(array, sounder, snapshot.iter())
    }

    pub fn at_transmitter(sounder: &'a Sounder, snapshot: &MatrixBatch) -> Self {
        let [_, array] = sounder.arrays();
        Self::new(array, sounder, snapshot.iter().map(|matrix| matrix.transpose()))
    }

    /// The `matrices` of each cycle and tone have a row for each element of the `array`.
    fn new<'m>(
        array: &'a dyn ArrayResponse,
        sounder: &Sounder,
        matrices: impl Iterator<Item = MatRef<'m, Complex64>>,
    ) -> Self {
        /// In wavelengths: what the aperture may gain or lose at a tone, against the carrier.
        const SQUINT: f64 = 0.5;

        let tones = sounder.frequencies();
        let nearest = tones.iter().map(|tone| tone.abs()).fold(f64::INFINITY, f64::min);
        let reach = sounder.carrier().map_or(f64::INFINITY, |hz| SQUINT * hz / array.aperture());
        let is_kept = |tone: &f64| tone.abs() <= nearest + reach;

        let kept = matrices.zip(tones.iter().cycle()).filter(|(_, tone)| is_kept(tone));
        let vectors = Vec::from_iter(kept.flat_map(|(matrix, _)| matrix.col_iter()));
        let blocks = vectors
            .chunks(BLOCK)
            .map(|block| Mat::from_fn(array.elements(), block.len(), |m, k| block[k][m]));
        Self { array, blocks: blocks.collect(), is_narrowed: !tones.iter().all(is_kept) }
    }

    /// The first of the `zeniths` that lie half a beam apart.
    pub fn distinct(&self, zeniths: impl Iterator<Item = f64>) -> Vec<f64> {
        let half_beam = 0.5 / self.array.aperture();
        let mut distinct: Vec<f64> = Vec::new();
        for zenith in zeniths {
            let is_new = distinct.iter().all(|known| (known - zenith).abs() > half_beam);
            if is_new && distinct.len() < MOST_ZENITHS {
                distinct.push(zenith);
            }
        }
        distinct
    }

    /// Azimuths in degrees, each with the greatest mean of |aᴴh|² over the `zeniths` and the two
    /// polarisations, in dB. It is scaled so that a lone path peaks at its own power.
    pub fn spectrum(&self, zeniths: &[f64]) -> Result<Vec<(f64, f64)>> {
        let steps = (TAU * POINTS_A_BEAM * self.array.aperture()).clamp(FEWEST_STEPS, MOST_STEPS);
        let steps = steps as usize;
        let azimuths = Vec::from_iter((0..=steps).map(|k| TAU * k as f64 / steps as f64 - PI));
        let mut powers = vec![0.0; azimuths.len()];
        let mut gain: f64 = 0.0;
        for &zenith in zeniths {
            for (azimuths, powers) in azimuths.chunks(BLOCK).zip(powers.chunks_mut(BLOCK)) {
                for steering in self.steering(azimuths, zenith)? {
                    gain = steering.col_iter().map(|a| a.squared_norm_l2()).fold(gain, f64::max);
                    for (greatest, power) in powers.iter_mut().zip(self.mean_powers(&steering)) {
                        *greatest = power.max(*greatest);
                    }
                }
            }
        }
        let levels_db = powers.into_iter().map(|power| power_to_db(power / (gain * gain)));
        Ok(azimuths.iter().map(|azimuth| DEGREES_PER_RADIAN * azimuth).zip(levels_db).collect())
    }

    /// A column for each azimuth, in a matrix for each polarisation that the array hears.
    fn steering(&self, azimuths: &[f64], zenith: f64) -> Result<Vec<Mat<Complex64>>> {
        let elements = self.array.elements();
        let mut fields = vec![Field::default(); elements * azimuths.len()];
        for (&azimuth, fields) in azimuths.iter().zip(fields.chunks_mut(elements)) {
            self.array.respond(Direction::new(azimuth, zenith)?, fields);
        }
        let both = [0, 1].map(|part| {
            Mat::from_fn(elements, azimuths.len(), |m, k| fields[k * elements + m][part])
        });
        Ok(both.into_iter().filter(|steering| steering.norm_max() > 0.0).collect())
    }

    fn mean_powers(&self, steering: &Mat<Complex64>) -> Vec<f64> {
        let vectors: usize = self.blocks.iter().map(|block| block.ncols()).sum();
        let mut powers = vec![0.0; steering.ncols()];
        for block in &self.blocks {
            let beams = product(block.adjoint(), steering.as_ref());
            for (power, beam) in powers.iter_mut().zip(beams.col_iter()) {
                *power += beam.squared_norm_l2() / vectors as f64;
            }
        }
        powers
    }
}

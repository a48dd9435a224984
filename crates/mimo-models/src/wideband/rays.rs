//! A sum of rays over time.

use std::collections::HashMap;
use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Result, check};
use fadekit_propagation::small_scale::TapGains;

use super::Process;
use crate::{Link, Path};

/// The most entries in the matrices of all rays, which is 2 GB.
const MAX_ENTRIES: usize = 1 << 27;

struct Ray {
    tap: usize,
    doppler: f64,
}

/// Matrices that each turn at their own Doppler shift; those of one delay make a tap.
#[derive(Default)]
pub(crate) struct Rays {
    /// Of each tap.
    delays: Vec<f64>,
    /// The tap of each delay, by the delay's bits.
    taps: HashMap<u64, usize>,
    rays: Vec<Ray>,
    /// Of each ray, at time zero.
    matrices: Vec<Complex64>,
}

impl Rays {
    pub fn of(link: &Link, paths: &[Path]) -> Result<Self> {
        Self::check_room(paths.len(), link.size())?;
        let mut rays = Self::default();
        link.visit_paths(paths.iter().copied(), |path, matrix| {
            rays.push(path.delay, path.doppler, matrix)
        });
        Ok(rays)
    }

    /// Refuses too many `rays` with matrices of this `size`.
    pub fn check_room(rays: usize, size: usize) -> Result<()> {
        check::at_most(
            "the number of paths times antenna pairs",
            rays.saturating_mul(size),
            MAX_ENTRIES,
        )
    }

    pub fn push(&mut self, delay: f64, doppler: f64, matrix: &[Complex64]) {
        let tap = *self.taps.entry(delay.to_bits()).or_insert(self.delays.len());
        if tap == self.delays.len() {
            self.delays.push(delay);
        }
        self.rays.push(Ray { tap, doppler });
        self.matrices.extend_from_slice(matrix);
    }

    pub fn start(self, shape: (usize, usize), sample_rate: f64) -> Result<Box<dyn TapGains>> {
        let Self { delays, rays, matrices, .. } = self;
        let size = shape.0 * shape.1;
        let max_doppler = rays.iter().map(|ray| ray.doppler.abs()).fold(0.0, f64::max);
        check::doppler_shift(max_doppler, sample_rate)?;
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            for (ray, matrix) in rays.iter().zip(matrices.chunks_exact(size)) {
                let cycles = ray.doppler / sample_rate * sample as f64;
                let turn = Complex64::cis(TAU * cycles.fract());
                for (gain, entry) in gains[ray.tap * size..].iter_mut().zip(matrix) {
                    *gain += turn * entry;
                }
            }
        });
        Process { shape, sample_rate, delays, max_doppler, evaluate }.interpolated()
    }
}

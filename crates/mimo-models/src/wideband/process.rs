//! Tap gains over time, from a function that gives them at one sample.

use std::collections::HashMap;
use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Result, check};
use fadekit_propagation::small_scale::TapGains;

use crate::{Link, Path};

/// The phase in radians by which a gain may turn between exact values; a straight line is then good to 5·10⁻⁵.
const KNOT_PHASE: f64 = 0.02;

/// Adds the matrix of each tap at a sample to zeros.
type Evaluate = Box<dyn FnMut(u64, &mut [Complex64]) + Send>;

pub(crate) struct Process {
    pub shape: (usize, usize),
    pub sample_rate: f64,
    pub delays: Vec<f64>,
    pub max_doppler: f64,
    pub evaluate: Evaluate,
}

impl Process {
    pub fn boxed(self) -> Result<Box<dyn TapGains>> {
        let gains =
            check::allocate(self.delays.len(), self.shape.0 * self.shape.1, Complex64::ZERO)?;
        let stride =
            ((KNOT_PHASE * self.sample_rate / (TAU * self.max_doppler)) as u64).clamp(1, 1 << 40);
        Ok(Box::new(Interpolated {
            process: self,
            stride,
            knots: [(None, gains.clone()), (None, gains)],
        }))
    }
}

struct Interpolated {
    process: Process,
    stride: u64,
    /// The latest even and odd knot: its index, and its gains.
    knots: [(Option<u64>, Vec<Complex64>); 2],
}

impl Interpolated {
    /// Makes sure that the knot is there, and returns its place.
    fn reach(&mut self, knot: u64) -> usize {
        let (index, gains) = &mut self.knots[(knot % 2) as usize];
        if index.replace(knot) != Some(knot) {
            gains.fill(Complex64::ZERO);
            (self.process.evaluate)(knot.saturating_mul(self.stride), gains);
        }
        (knot % 2) as usize
    }
}

impl TapGains for Interpolated {
    fn shape(&self) -> (usize, usize) {
        self.process.shape
    }

    fn sample_rate(&self) -> f64 {
        self.process.sample_rate
    }

    fn delays(&self) -> &[f64] {
        &self.process.delays
    }

    fn max_doppler(&self) -> f64 {
        self.process.max_doppler
    }

    fn fill(&mut self, first: u64, out: &mut [Complex64]) {
        let (count, mut done) = (out.len() / self.knots[0].1.len(), 0);
        while done < count {
            let sample = first.saturating_add(done as u64);
            let (knot, offset) = (sample / self.stride, sample % self.stride);
            let run = (self.stride - offset).min((count - done) as u64) as usize;
            let (before, after) =
                (self.reach(knot), self.reach(knot + u64::from(offset + run as u64 > 1)));
            for ((out, from), to) in
                out.chunks_exact_mut(count).zip(&self.knots[before].1).zip(&self.knots[after].1)
            {
                let slope = (to - from) / self.stride as f64;
                out[done..done + run]
                    .iter_mut()
                    .zip(offset as i64..)
                    .for_each(|(gain, n)| *gain = from + slope * n as f64);
            }
            done += run;
        }
    }
}

/// Matrices that each turn at their own Doppler shift; those of one delay make a tap.
#[derive(Default)]
pub(crate) struct Rays {
    delays: Vec<f64>,
    places: HashMap<u64, usize>,
    /// Tap and shift.
    rays: Vec<(usize, f64)>,
    matrices: Vec<Complex64>,
}

impl Rays {
    pub fn of(link: &Link, paths: &[Path]) -> Result<Self> {
        Self::check_room(paths.len(), link.size())?;
        let mut rays = Self::default();
        link.visit(paths.iter().copied(), &mut |delay, matrix| {
            rays.push(delay, paths[rays.rays.len()].doppler, matrix)
        });
        Ok(rays)
    }

    pub fn check_room(rays: usize, size: usize) -> Result<()> {
        check::at_most(
            "the number of paths times antenna pairs",
            rays.saturating_mul(size),
            1 << 27,
        )
    }

    pub fn push(&mut self, delay: f64, doppler: f64, matrix: &[Complex64]) {
        let tap = *self.places.entry(delay.to_bits()).or_insert(self.delays.len());
        if tap == self.delays.len() {
            self.delays.push(delay);
        }
        self.rays.push((tap, doppler));
        self.matrices.extend_from_slice(matrix);
    }

    pub fn start(self, shape: (usize, usize), sample_rate: f64) -> Result<Box<dyn TapGains>> {
        let (Self { delays, rays, matrices, .. }, size) = (self, shape.0 * shape.1);
        let max_doppler = check::doppler_shift(
            rays.iter().map(|ray| ray.1.abs()).fold(0.0, f64::max),
            sample_rate,
        )?;
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            for (&(tap, doppler), matrix) in rays.iter().zip(matrices.chunks_exact(size)) {
                let turn = Complex64::cis(TAU * (doppler / sample_rate * sample as f64).fract());
                gains[tap * size..]
                    .iter_mut()
                    .zip(matrix)
                    .for_each(|(gain, entry)| *gain += turn * entry);
            }
        });
        Process { shape, sample_rate, delays, max_doppler, evaluate }.boxed()
    }
}

//! A snapshot as the matrix that paths are fitted to.

use fadekit_core_math::{Complex64, Error, Mat, Result, check};

use crate::sounding::layout::Sizes;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::End;
use crate::sounding::signal::Signal;
use crate::sounding::silence::{check_sound_tones, is_sound};
use crate::sounding::tones::Tones;

/// The tones of a snapshot that are of use, at unit power.
#[derive(Clone)]
pub(crate) struct Prepared {
    /// Their indices among all.
    kept: Vec<usize>,
    pub tones: Tones,
    pub data: Mat<Complex64>,
    /// The data were divided by this.
    pub rms: f64,
}

/// A column for each of these `tones` of a `snapshot`, with zeros for what is not finite.
pub(super) fn matrix(signal: &Signal, snapshot: &[Complex64], tones: &[usize]) -> Mat<Complex64> {
    let sizes = Sizes::of(&signal.sounder);
    let mut matrix = Mat::zeros(signal.stamps.len(), tones.len());
    for (k, &tone) in tones.iter().enumerate() {
        let cycles = matrix.col_as_slice_mut(k).chunks_exact_mut(sizes.pairs());
        for (cycle, pairs) in cycles.enumerate() {
            for (entry, &z) in pairs.iter_mut().zip(&snapshot[sizes.matrix(cycle, tone)]) {
                *entry = if z.is_finite() { z } else { Complex64::ZERO };
            }
        }
    }
    matrix
}

impl Prepared {
    /// For a `snapshot` of the right length, on `all` tones of the sounder.
    pub fn new(signal: &Signal, all: &Tones, snapshot: &[Complex64]) -> Result<Self> {
        let sizes = Sizes::of(&signal.sounder);
        let kept = Vec::from_iter((0..all.count()).filter(|&tone| is_sound(sizes, snapshot, tone)));
        check_sound_tones(kept.len(), all.count())?;

        let mut data = matrix(signal, snapshot, &kept);
        let values = (data.nrows() * data.ncols()) as f64;
        let rms = check::finite("the snapshot's level", data.norm_l2())? / values.sqrt();
        let tones = all.keeping(&kept);
        if !rms.is_normal() || tones.is_deaf() {
            return Err(Error::AllZero { name: "the snapshot" });
        }
        data /= rms;
        Ok(Self { kept, tones, data, rms })
    }

    pub fn problem<'a>(&'a self, signal: &'a Signal) -> Problem<'a> {
        Problem::new(signal, &self.tones, &self.data)
    }

    /// Sets the rows of the `signal`'s dead elements to zero.
    pub fn silence(&mut self, signal: &Signal) {
        for (index, mut row) in self.data.row_iter_mut().enumerate() {
            let is_dead = |end: End| signal.hardware.is_dead(end, signal.element_of(end, index));
            if End::BOTH.into_iter().any(is_dead) {
                row.fill(Complex64::ZERO);
            }
        }
    }

    /// A `matrix` like the data, back in the layout and the scale of the snapshot.
    pub fn restore(&self, signal: &Signal, matrix: &Mat<Complex64>) -> Vec<Complex64> {
        let sizes = Sizes::of(&signal.sounder);
        let mut snapshot = vec![Complex64::ZERO; sizes.length()];
        for (k, &tone) in self.kept.iter().enumerate() {
            for (cycle, pairs) in matrix.col_as_slice(k).chunks_exact(sizes.pairs()).enumerate() {
                for (entry, z) in snapshot[sizes.matrix(cycle, tone)].iter_mut().zip(pairs) {
                    *entry = z * self.rms;
                }
            }
        }
        snapshot
    }
}

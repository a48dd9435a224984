//! Many snapshots as one array over four modes: receive element, transmit element, tone and cycle.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};

use super::layout::{Mode, Sizes};
use super::silence::{check_silence, check_sound_tones, is_sound};

/// Chance gives a correlation over n pairs a squared modulus of about 1/n, and this many times as
/// much once in 400 tries.
const BEYOND_CHANCE: f64 = 6.0;
/// The lags that are tried grow by one part in so many, which keeps their number logarithmic.
const LAG_GROWTH: usize = 4;

/// The first mode runs fastest, and the snapshot slowest.
#[derive(Clone)]
pub(crate) struct Stack {
    pub sizes: Sizes,
    pub values: Vec<Complex64>,
}

/// What [`Stack::clean`] did.
pub(crate) struct Cleaning {
    pub kept_tones: Vec<usize>,
    pub dropped_snapshots: usize,
    /// The values were divided by this.
    pub rms: f64,
}

fn is_majority(count: usize, all: usize) -> bool {
    2 * count > all
}

/// Those with a sound tone and no silent antenna. If most have one, that is the sounder's fault,
/// and an error.
fn usable<'a>(sizes: Sizes, snapshots: &[&'a [Complex64]]) -> Result<Vec<&'a [Complex64]>> {
    let mut usable = Vec::new();
    let mut faults = Vec::new();
    for &snapshot in snapshots {
        if let Err(fault) = check_silence(sizes, snapshot) {
            faults.push(fault);
        } else if (0..sizes[Mode::Tone]).any(|tone| is_sound(sizes, snapshot, tone)) {
            usable.push(snapshot);
        }
    }
    if is_majority(faults.len(), snapshots.len()) { Err(faults.swap_remove(0)) } else { Ok(usable) }
}

impl Stack {
    /// At `least` so many `snapshots`, at unit power. Tones that are zero or not finite in most of
    /// them are left out; and so are the snapshots that still have such a tone, or a silent antenna.
    pub fn clean(
        sizes: Sizes,
        snapshots: &[&[Complex64]],
        least: usize,
    ) -> Result<(Self, Cleaning)> {
        check::at_least("snapshots", snapshots.len(), least)?;
        let mut kept = usable(sizes, snapshots)?;
        let mostly_sound = |&tone: &usize| {
            let sound = kept.iter().filter(|snapshot| is_sound(sizes, snapshot, tone));
            is_majority(sound.count(), kept.len())
        };
        let kept_tones = Vec::from_iter((0..sizes[Mode::Tone]).filter(mostly_sound));
        check_sound_tones(kept_tones.len(), sizes[Mode::Tone])?;
        kept.retain(|snapshot| kept_tones.iter().all(|&tone| is_sound(sizes, snapshot, tone)));
        check::at_least("snapshots without NaN or empty tones", kept.len(), least)?;

        let mut stack = Self::gather(sizes, &kept, &kept_tones);
        let rms = stack.normalise()?;
        Ok((stack, Cleaning { kept_tones, dropped_snapshots: snapshots.len() - kept.len(), rms }))
    }

    /// These `tones` of the `snapshots`.
    fn gather(mut sizes: Sizes, snapshots: &[&[Complex64]], tones: &[usize]) -> Self {
        let mut values = Vec::new();
        for snapshot in snapshots {
            for cycle in 0..sizes[Mode::Cycle] {
                for &tone in tones {
                    values.extend_from_slice(&snapshot[sizes.matrix(cycle, tone)]);
                }
            }
        }
        sizes[Mode::Tone] = tones.len();
        Self { sizes, values }
    }

    /// Divides the values by their RMS, and gives that.
    fn normalise(&mut self) -> Result<f64> {
        let all = MatRef::from_column_major_slice(&self.values, self.values.len(), 1);
        let rms = all.norm_l2() / (self.values.len() as f64).sqrt();
        if !(rms * rms).is_normal() {
            return Err(Error::Overflow { name: "the snapshots' power, or its inverse," });
        }
        self.values.iter_mut().for_each(|z| *z /= rms);
        Ok(rms)
    }

    /// Of one snapshot.
    pub fn length(&self) -> usize {
        self.sizes.length()
    }

    /// The number of snapshots.
    pub fn count(&self) -> usize {
        self.values.len() / self.length()
    }

    /// A column for each snapshot.
    pub fn matrix(&self) -> MatRef<'_, Complex64> {
        MatRef::from_column_major_slice(&self.values, self.length(), self.count())
    }

    pub fn matrix_mut(&mut self) -> MatMut<'_, Complex64> {
        let length = self.length();
        let count = self.count();
        MatMut::from_column_major_slice_mut(&mut self.values, length, count)
    }

    /// The modulus of the correlation between snapshots this `lag` apart.
    fn correlation(&self, lag: usize) -> f64 {
        let later = &self.values[lag * self.length()..];
        let sum: Complex64 = later.iter().zip(&self.values).map(|(a, b)| a * b.conj()).sum();
        sum.norm() / later.len() as f64
    }

    /// How many independent snapshots they are worth, N/(1 + 2 Σ (1 − l/N) |ρ_l|²) after Bartlett, if this share of them is white `noise`.
    pub fn independent(&self, noise: f64) -> f64 {
        let count = self.count() as f64;
        let mut sum = 0.0;
        let mut lag = 1;
        while lag < self.count() {
            let pairs = count - lag as f64;
            let seen = self.correlation(lag);
            if seen * seen * pairs < BEYOND_CHANCE {
                break;
            }
            let without_noise = seen / (1.0 - noise).max(seen);
            let stride = lag.div_ceil(LAG_GROWTH);
            sum += stride as f64 * pairs / count * without_noise.powi(2);
            lag += stride;
        }
        (count / (1.0 + 2.0 * sum)).max(1.0)
    }

    /// The values as matrices whose rows run over one `mode`: a single one if that runs fastest.
    fn slabs(&self, mode: Mode) -> impl Iterator<Item = MatRef<'_, Complex64>> {
        let size = self.sizes[mode];
        let stride = self.sizes.stride(mode);
        let length = if stride == 1 { self.values.len() } else { size * stride };
        self.values.chunks_exact(length).map(move |slab| match stride {
            1 => MatRef::from_column_major_slice(slab, size, slab.len() / size),
            _ => MatRef::from_row_major_slice(slab, size, stride),
        })
    }

    /// With the conjugate transpose of `columns` applied along one `mode`.
    pub fn projected(&self, mode: Mode, columns: MatRef<'_, Complex64>) -> Self {
        let size = columns.ncols();
        let stride = self.sizes.stride(mode);
        let mut values = vec![Complex64::ZERO; self.values.len() / self.sizes[mode] * size];
        for (k, slab) in self.slabs(mode).enumerate() {
            let length = size * slab.ncols();
            let own = &mut values[k * length..][..length];
            let out = match stride {
                1 => MatMut::from_column_major_slice_mut(own, size, slab.ncols()),
                _ => MatMut::from_column_major_slice_mut(own, stride, size).transpose_mut(),
            };
            matmul(out, Accum::Replace, columns.adjoint(), slab, Complex64::ONE, Par::Seq);
        }
        let mut sizes = self.sizes;
        sizes[mode] = size;
        Self { sizes, values }
    }

    /// Along one `mode`: summed over the others, and the mean over the snapshots.
    pub fn covariance(&self, mode: Mode) -> Mat<Complex64> {
        let share = Complex64::from(1.0 / self.count() as f64);
        let mut sum = Mat::zeros(self.sizes[mode], self.sizes[mode]);
        for slab in self.slabs(mode) {
            matmul(sum.as_mut(), Accum::Add, slab, slab.adjoint(), share, Par::Seq);
        }
        sum
    }
}

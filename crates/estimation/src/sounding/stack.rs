//! Many snapshots as one array over four modes: receive element, transmit element, tone and cycle.

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check};

use super::silence::{check_silence, is_sound};

/// The first mode runs fastest, and the snapshot slowest.
#[derive(Clone)]
pub(crate) struct Stack {
    pub sizes: [usize; 4],
    pub values: Vec<Complex64>,
}

/// What [`Stack::clean`] did.
pub(crate) struct Cleaning {
    pub kept_tones: Vec<usize>,
    pub dropped_snapshots: usize,
    /// The values were divided by this.
    pub rms: f64,
}

impl Stack {
    /// At unit power, without the tones that are not finite or zero in most snapshots, and then without the snapshots that still have such a tone, or a silent antenna.
    pub fn clean(
        mut sizes: [usize; 4],
        snapshots: &[&[Complex64]],
        least: usize,
    ) -> Result<(Self, Cleaning)> {
        let pairs = sizes[0] * sizes[1];
        let tones = sizes[2];
        check::at_least("snapshots", snapshots.len(), least)?;
        let sound = |snapshot: usize, tone| is_sound(sizes, snapshots[snapshot], tone);
        let all = 0..snapshots.len();
        let whole = Vec::from_iter(snapshots.iter().map(|snapshot| check_silence(sizes, snapshot)));
        if 2 * whole.iter().filter(|each| each.is_err()).count() > whole.len() {
            whole.iter().try_for_each(Clone::clone)?;
        }
        let filled = Vec::from_iter(
            all.clone().filter(|&k| whole[k].is_ok() && (0..tones).any(|tone| sound(k, tone))),
        );
        let kept_tones =
            Vec::from_iter((0..tones).filter(|&tone| {
                2 * filled.iter().filter(|&&k| sound(k, tone)).count() > filled.len()
            }));
        check::at_least("tones that are finite and not all zeros", kept_tones.len(), tones.min(2))?;
        let kept = Vec::from_iter(
            filled.into_iter().filter(|&k| kept_tones.iter().all(|&tone| sound(k, tone))),
        );
        check::at_least("snapshots without NaN or empty tones", kept.len(), least)?;
        let cycles = kept.iter().flat_map(|&k| snapshots[k].chunks_exact(pairs * tones));
        let mut values = Vec::from_iter(
            cycles
                .flat_map(|cycle| {
                    kept_tones.iter().flat_map(|tone| &cycle[tone * pairs..][..pairs])
                })
                .copied(),
        );
        let rms = MatRef::from_column_major_slice(&values, values.len(), 1).norm_l2()
            / (values.len() as f64).sqrt();
        if !(rms * rms).is_normal() {
            return Err(Error::Overflow { name: "the snapshots' power, or its inverse," });
        }
        values.iter_mut().for_each(|z| *z /= rms);
        sizes[2] = kept_tones.len();
        Ok((
            Self { sizes, values },
            Cleaning { kept_tones, dropped_snapshots: all.len() - kept.len(), rms },
        ))
    }

    pub fn length(&self) -> usize {
        self.sizes.iter().product()
    }

    pub fn count(&self) -> usize {
        self.values.len() / self.length()
    }

    /// A column for each snapshot.
    pub fn matrix(&self) -> MatRef<'_, Complex64> {
        MatRef::from_column_major_slice(&self.values, self.length(), self.count())
    }

    /// How many independent snapshots they are worth, N/(1 + 2 Σ (1 − l/N) |ρ_l|²) after Bartlett, if this share of them is white `noise`.
    pub fn independent(&self, noise: f64) -> f64 {
        let (count, length) = (self.count() as f64, self.length());
        let (mut sum, mut lag) = (0.0, 1);
        while lag < self.count() {
            let (later, pairs) = (&self.values[lag * length..], count - lag as f64);
            let seen =
                later.iter().zip(&self.values).map(|(a, b)| a * b.conj()).sum::<Complex64>().norm()
                    / later.len() as f64;
            // Chance alone reaches about 1/√pairs.
            if seen * seen * pairs < 6.0 {
                break;
            }
            let stride = lag.div_ceil(4);
            sum += stride as f64 * pairs / count * (seen / (1.0 - noise).max(seen)).powi(2);
            lag += stride;
        }
        (count / (1.0 + 2.0 * sum)).max(1.0)
    }

    /// Matrices whose rows run over one `mode`.
    fn slabs(&self, mode: usize) -> impl Iterator<Item = MatRef<'_, Complex64>> {
        let (size, inner) = (self.sizes[mode], self.sizes[..mode].iter().product::<usize>());
        self.values.chunks_exact(if inner == 1 { self.values.len() } else { size * inner }).map(
            move |slab| match inner {
                1 => MatRef::from_column_major_slice(slab, size, slab.len() / size),
                _ => MatRef::from_row_major_slice(slab, size, inner),
            },
        )
    }

    /// With the conjugate transpose of `columns` applied along one `mode`.
    pub fn projected(&self, mode: usize, columns: MatRef<'_, Complex64>) -> Self {
        let (mut sizes, size, inner) =
            (self.sizes, columns.ncols(), self.sizes[..mode].iter().product::<usize>());
        let mut values = vec![Complex64::ZERO; self.values.len() / sizes[mode] * size];
        sizes[mode] = size;
        let mut rest = &mut values[..];
        for slab in self.slabs(mode) {
            let own;
            (own, rest) = rest.split_at_mut(size * slab.ncols());
            let out = match inner {
                1 => MatMut::from_column_major_slice_mut(own, size, slab.ncols()),
                _ => MatMut::from_column_major_slice_mut(own, inner, size).transpose_mut(),
            };
            matmul(out, Accum::Replace, columns.adjoint(), slab, Complex64::ONE, Par::Seq);
        }
        Self { sizes, values }
    }

    /// Along one `mode`: summed over the others, and the mean over the snapshots.
    pub fn covariance(&self, mode: usize) -> Mat<Complex64> {
        let (mut sum, share) = (
            Mat::zeros(self.sizes[mode], self.sizes[mode]),
            Complex64::from(1.0 / self.count() as f64),
        );
        self.slabs(mode).for_each(|slab| {
            matmul(sum.as_mut(), Accum::Add, slab, slab.adjoint(), share, Par::Seq)
        });
        sum
    }
}

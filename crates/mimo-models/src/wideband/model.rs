//! The trait of every model with delays or motion.

use std::f64::consts::TAU;

use fadekit_core_math::{
    Complex64, Draws, Mat, MatRef, MatrixBatch, RandomMatrix, Result, Stream, check, parallel,
};
use fadekit_propagation::small_scale::TapGains;

use super::Synthesiser;

/// Takes one tap or path after another: its delay in seconds, and its matrix column by column.
pub type Visitor<'a> = &'a mut dyn FnMut(f64, &[Complex64]);

/// A random channel H(t, τ). As a [`RandomMatrix`] it is its response at the carrier, the sum of its taps.
///
/// ```
/// use fadekit_core_math::{Draws, Stream};
/// use fadekit_mimo_models::{Cdl, CdlModel, Link, LinkDirection, WidebandModel};
/// use fadekit_propagation::small_scale::Convolver;
///
/// let model = Cdl::new(Link::half_wave(2, 4)?, CdlModel::C, 300e-9, LinkDirection::Downlink)?;
/// assert_eq!(model.frequency_responses(Draws::new(10), &[-1e6, 0.0, 1e6])?.count(), 30);
/// let for_iq_samples = Convolver::new(model.start(30.72e6, &mut Stream::new(0, 0))?)?;
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub trait WidebandModel: RandomMatrix {
    /// Draws a snapshot from `stream`, and hands each of its taps to `visit`.
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>);

    /// A realisation over time, at `sample_rate`. Slow gains are interpolated between exact ones, to about 10⁻⁴.
    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>>;

    /// H(f) of each of the `draws` at each of the `frequencies` off the carrier, which run fastest.
    fn frequency_responses(&self, draws: Draws, frequencies: &[f64]) -> Result<MatrixBatch> {
        let (n_rx, n_tx) = self.shape();
        check::antennas(n_rx, n_tx).and(draws.check()).and(check_frequencies(frequencies))?;
        let (each, per_task) = (frequencies.len() * n_rx * n_tx, 64);
        let mut entries = check::allocate(
            usize::try_from(draws.count).unwrap_or(usize::MAX),
            each,
            Complex64::ZERO,
        )?;
        parallel::map_chunks(&mut entries, per_task * each, |task, out| {
            let mut synthesiser = Synthesiser::new(
                n_rx * n_tx,
                frequencies.len(),
                |delay, weights: &mut [Complex64]| tone_weights(frequencies, delay, weights),
            );
            for (out, k) in out.chunks_exact_mut(each).zip((task * per_task) as u64..) {
                synthesiser.add(out, |visit| {
                    self.draw_taps(&mut Stream::new(draws.seed, draws.start + k), visit)
                });
            }
        });
        MatrixBatch::new((n_rx, n_tx), entries)
    }
}

pub(crate) fn check_frequencies(frequencies: &[f64]) -> Result<()> {
    check::at_least("frequencies", frequencies.len(), 1)?;
    check::each("a frequency offset", frequencies, |name, f| check::within(name, f, -1e15, 1e15))
}

pub(crate) fn tone_weights(frequencies: &[f64], delay: f64, weights: &mut [Complex64]) {
    weights
        .iter_mut()
        .zip(frequencies)
        .for_each(|(weight, f)| *weight = Complex64::cis(-TAU * f * delay));
}

pub(crate) fn sum_of_taps(model: &impl WidebandModel, stream: &mut Stream) -> Mat<Complex64> {
    let (n_rx, n_tx) = model.shape();
    let mut sum = vec![Complex64::ZERO; n_rx * n_tx];
    model.draw_taps(stream, &mut |_, tap| {
        sum.iter_mut().zip(tap).for_each(|(sum, gain)| *sum += gain)
    });
    MatRef::from_column_major_slice(&sum, n_rx, n_tx).to_owned()
}

/// Implements [`RandomMatrix`] for a [`WidebandModel`] with a `link` field. With `only_gaussians_fade`, the
/// model says that the rest of its numbers are a geometry, which stays fixed inside a `Broadband`.
macro_rules! narrowband_by_taps {
    ($model:ty $(, $only_gaussians_fade:ident)?) => {
        impl fadekit_core_math::RandomMatrix for $model {
            $(fn $only_gaussians_fade(&self) -> bool {
                true
            })?

            fn shape(&self) -> (usize, usize) {
                self.link.shape()
            }

            fn draw(
                &self,
                stream: &mut Stream,
            ) -> fadekit_core_math::Mat<fadekit_core_math::Complex64> {
                crate::wideband::sum_of_taps(self, stream)
            }
        }
    };
}
pub(crate) use narrowband_by_taps;

//! The trait of every model with delays or motion.

use fadekit_core_math::{
    Complex64, Draws, Mat, MatRef, MatrixBatch, RandomMatrix, Result, Stream, check, parallel,
};
use fadekit_propagation::small_scale::TapGains;

use crate::synthesiser::{Synthesiser, Visitor, check_frequencies, tone_weights};

/// Enough draws to hide the cost of a task and of its first tone weights.
const DRAWS_PER_TASK: usize = 64;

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
        check::antennas(n_rx, n_tx)?;
        draws.check()?;
        check_frequencies(frequencies)?;
        let per_draw = frequencies.len() * n_rx * n_tx;
        let count = usize::try_from(draws.count).unwrap_or(usize::MAX);
        let mut entries = check::allocate(count, per_draw, Complex64::ZERO)?;
        let weigh = |delay, weights: &mut [Complex64]| tone_weights(frequencies, delay, weights);
        parallel::map_chunks(&mut entries, DRAWS_PER_TASK * per_draw, |task, out| {
            let mut synthesiser = Synthesiser::new(n_rx * n_tx, frequencies.len(), weigh);
            for (out, k) in out.chunks_exact_mut(per_draw).zip((task * DRAWS_PER_TASK) as u64..) {
                let mut stream = Stream::new(draws.seed, draws.start + k);
                synthesiser.add(out, |visit| self.draw_taps(&mut stream, visit));
            }
        });
        MatrixBatch::new((n_rx, n_tx), entries)
    }
}

/// One draw's response at the carrier.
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

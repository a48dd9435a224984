//! Power spectra of an evenly sampled series.

use std::f64::consts::PI;

use fadekit_core_math::stats::Autoregression;
use fadekit_core_math::{Complex64, Result, check};
use rustfft::FftPlanner;

/// Far above real use; it keeps sums of squares finite.
pub(super) const MAX_SIZE: f64 = 1e100;
/// The work grows with the order times the length of the series.
const MAX_ORDER: usize = 4096;

/// A taper for the ends of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Window {
    /// None: Schuster's periodogram.
    Rectangular,
    /// sin², which widens a line by a variance of ⅓ bin² but leaks little.
    Hann,
}

impl Window {
    /// The weights, with a mean square of 1.
    pub(super) fn weights(self, length: usize) -> Vec<f64> {
        let weight = |k: usize| match self {
            Self::Rectangular => 1.0,
            Self::Hann => (PI * (k as f64 + 0.5) / length as f64).sin().powi(2),
        };
        let raw: Vec<f64> = (0..length).map(weight).collect();
        let rms = (raw.iter().map(|w| w * w).sum::<f64>() / length as f64).sqrt();
        raw.into_iter().map(|w| w / rms).collect()
    }
}

/// Power in even bins of frequency, averaged over half-overlapping segments (Welch).
///
/// ```
/// use fadekit_estimation::small_scale::{Periodogram, Window};
///
/// let tone: Vec<_> = (0..64).map(|n| fadekit_core_math::Complex64::I.powu(n)).collect();
/// let spectrum = Periodogram::new(&tone, 64, Window::Rectangular)?;
/// assert!(spectrum.frequency(48) == 0.25 && (spectrum.powers[48] - 1.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Periodogram {
    /// The power in each bin, by ascending frequency; they add up to the mean power.
    pub powers: Vec<f64>,
}

fn check_series(series: &[Complex64], least: usize) -> Result<()> {
    check::at_least("samples", series.len(), least)?;
    for z in series {
        check::within("a sample's size", z.l1_norm(), 0.0, MAX_SIZE)?;
    }
    Ok(())
}

impl Periodogram {
    /// With `bins` ≥ 1 samples in a segment; as many as the series has gives the plain periodogram.
    pub fn new(series: &[Complex64], bins: usize, window: Window) -> Result<Self> {
        check::at_least("bins", bins, 1)?;
        check_series(series, bins)?;
        Ok(Self::with_plan(
            series,
            &window.weights(bins),
            &*FftPlanner::new().plan_fft_forward(bins),
        ))
    }

    /// For segments as long as the window's `weights`, with a forward `fft` of that length.
    pub(super) fn with_plan(
        series: &[Complex64],
        weights: &[f64],
        fft: &dyn rustfft::Fft<f64>,
    ) -> Self {
        let bins = weights.len();
        let segments = series.windows(bins).step_by(bins.div_ceil(2));
        let scale = ((bins * bins) as f64 * segments.len() as f64).recip();
        let mut powers = vec![0.0; bins];
        for segment in segments {
            let mut spectrum: Vec<Complex64> =
                segment.iter().zip(weights).map(|(z, w)| z * w).collect();
            fft.process(&mut spectrum);
            powers.iter_mut().zip(spectrum).for_each(|(power, z)| *power += scale * z.norm_sqr());
        }
        // The negative frequencies come first.
        powers.rotate_right(bins / 2);
        Self { powers }
    }

    /// The frequency of a bin in cycles a sample, from −½ up.
    pub fn frequency(&self, bin: usize) -> f64 {
        (bin as f64 - (self.powers.len() / 2) as f64) / self.powers.len() as f64
    }
}

/// The maximum-entropy spectrum of this `order`, up to 4096, from the biased sample autocorrelation.
///
/// It is always stable, but smears lines in a short series; [`burg`] does less so, and has an example.
pub fn yule_walker(series: &[Complex64], order: usize) -> Result<Autoregression> {
    check::at_most("the order", order, MAX_ORDER)?;
    check_series(series, order + 1)?;
    let at = |lag: usize| {
        series[lag..].iter().zip(series).map(|(later, z)| later * z.conj()).sum::<Complex64>()
            / series.len() as f64
    };
    Autoregression::from_autocorrelation(&Vec::from_iter((0..=order).map(at)))
}

/// Burg's maximum-entropy spectrum of this `order`, up to 4096, which minimises the forward and backward
/// prediction errors at each step. A series without noise is refused beyond the order that predicts it.
///
/// ```
/// let mut stream = fadekit_core_math::Stream::new(0, 0);
/// let tone: Vec<_> = (0..32).map(|n| fadekit_core_math::Complex64::I.powu(n) + 0.1 * stream.complex_normal()).collect();
/// let spectrum = fadekit_estimation::small_scale::burg(&tone, 4)?;
/// assert!(spectrum.density(0.25)? > 1e3 * spectrum.density(-0.25)?);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn burg(series: &[Complex64], order: usize) -> Result<Autoregression> {
    check::at_most("the order", order, MAX_ORDER)?;
    check_series(series, order + 1)?;
    let mut process = Autoregression::white(
        series.iter().map(Complex64::norm_sqr).sum::<f64>() / series.len() as f64,
    )?;
    let mut forward = series.to_vec();
    let mut backward = series.to_vec();
    for stage in 1..=order {
        // Each forward error is paired with the backward one of the sample before; `backward` is stored shifted.
        let pairs = || forward[stage..].iter().zip(&backward);
        let reflection = 2.0 * pairs().map(|(f, b)| f * b.conj()).sum::<Complex64>()
            / pairs().map(|(f, b)| f.norm_sqr() + b.norm_sqr()).sum::<f64>();
        process.raise(reflection)?;
        for (f, b) in forward[stage..].iter_mut().zip(&mut backward) {
            (*f, *b) = (*f - reflection * *b, *b - reflection.conj() * *f);
        }
    }
    Ok(process)
}

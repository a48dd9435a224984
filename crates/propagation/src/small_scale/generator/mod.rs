//! Generators of fading gains. Sample n depends on the stream and n alone, so blocks of any size
//! join into the same sequence.

mod autoregressive;
mod hop;
mod interpolator;
mod lagrange;
mod sinusoids;
mod spectral;

use std::f64::consts::{PI, TAU};

use autoregressive::Autoregressive;
use fadekit_core_math::{Complex64, Result, Stream, check, roots};
use interpolator::{Interpolator, Source};
use rand::RngExt;
use sinusoids::Sinusoids;
use spectral::Spectral;

use super::doppler::{DopplerSpectrum, Line, diffuse_power};

/// Filtered noise is made with at least this many samples a cycle, and interpolated from there.
const OVERSAMPLING: f64 = 16.0;
/// The most samples from one slow sample to the next, so that an offset fits a signed integer.
const MAX_FACTOR: u64 = 1 << 62;
/// The most power that may lie beyond half the sample rate.
const MAX_ALIASED: f64 = 1e-4;
/// Far below where a sum of rays could overflow.
const MAX_AMPLITUDE: f64 = 1e150;

/// The quantiles that are tabulated within each sinusoid's share of the power.
const QUANTILES_EACH: usize = 64;
/// Their tolerance, relative to the largest shift.
const QUANTILE_TOLERANCE: f64 = 1e-9;
/// Where a sinusoid lies within its share, and how far it is jittered from there. Together they stay inside it.
const OFFSETS: std::ops::Range<f64> = 0.15..0.85;
const JITTER: f64 = 0.03;

/// How the diffuse part is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum FadingMethod {
    /// Gaussian noise shaped by Fourier transforms, in overlapping windows. One long run has the right
    /// statistics; the autocorrelation tapers by under 1 % at 10 Doppler cycles, and ends after 250 to 4000.
    #[default]
    Spectral,
    /// An autoregression of this order, 1 to 2000 (Baddour and Beaulieu). Its autocorrelation is exact for
    /// at least order/32 Doppler cycles.
    Autoregressive(usize),
    /// This many sinusoids of equal power, 1 to 10⁴, with random phases and distinct frequencies. Its
    /// autocorrelation holds for about a seventh as many cycles, and deep fades are Gaussian only for many.
    Sinusoids(usize),
}

#[derive(Clone)]
enum Diffuse {
    None,
    /// All power at one shift, in cycles a sample.
    Constant {
        shift: f64,
    },
    /// The spectrum's `quantiles` are in cycles a sample, finely and evenly spaced.
    Sinusoids {
        quantiles: Vec<f64>,
        count: usize,
    },
    /// Noise that is made at a rate `factor` times slower.
    Filtered {
        source: Source,
        factor: u64,
    },
}

/// What all realisations of a spectrum share; [`start`](Self::start) makes one.
///
/// ```
/// use fadekit_core_math::{Complex64, Stream};
/// use fadekit_propagation::small_scale::{FadingPlan, FadingMethod, doppler::Jakes};
///
/// let mut fading = FadingPlan::new(&Jakes::new(100.0)?, 1e4, FadingMethod::Spectral)?.start(&mut Stream::new(0, 0));
/// let mut gains = vec![Complex64::ZERO; 1000];
/// fading.fill(&mut gains);
/// assert_eq!(fading.at(999), gains[999]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct FadingPlan {
    /// In cycles a sample.
    lines: Vec<Line>,
    power: f64,
    diffuse: Diffuse,
}

fadekit_core_math::opaque_debug!(FadingPlan);

/// The `shift` in cycles a sample, if the rate can carry it.
fn check_rate(shift: f64, sample_rate: f64) -> Result<f64> {
    Ok(check::doppler_shift(shift, sample_rate)? / sample_rate)
}

/// The shift of each of `count` sinusoids, drawn within its own share of the `quantiles`.
fn draw_shifts(quantiles: &[f64], count: usize, stream: &mut Stream) -> impl Iterator<Item = f64> {
    // Offsets that alternate make the angles of Jakes' spectrum even around the circle. The jitter
    // keeps any two shifts from being opposite, which would tie I to Q.
    let offset: f64 = stream.random_range(OFFSETS);
    (0..count).map(move |k| {
        let own_offset = if k % 2 == 0 { offset } else { 1.0 - offset };
        let jitter = stream.random_range(-JITTER..JITTER);
        let position = QUANTILES_EACH as f64 * (k as f64 + own_offset + jitter) - 0.5;
        let below = position as usize;
        let share = position.fract();
        quantiles[below] * (1.0 - share) + quantiles[below + 1] * share
    })
}

impl FadingPlan {
    /// For gains of unit power at `sample_rate`. It is refused if more than 10⁻⁴ of the power lies beyond half that rate.
    pub fn new(
        spectrum: &dyn DopplerSpectrum,
        sample_rate: f64,
        method: FadingMethod,
    ) -> Result<Self> {
        let (low, high) = spectrum.support();
        let power = diffuse_power(spectrum);
        let reach = check::finite("the largest Doppler shift", low.abs().max(high.abs()))?;
        check_rate(0.0, sample_rate)?;
        let nyquist = sample_rate / 2.0;
        let aliased = power - spectrum.cumulative(nyquist)? + spectrum.cumulative(-nyquist)?;
        if aliased > MAX_ALIASED {
            check_rate(reach, sample_rate)?;
        }
        let lines = spectrum
            .lines()
            .into_iter()
            .map(|line| Ok(Line { frequency: check_rate(line.frequency, sample_rate)?, ..line }))
            .collect::<Result<_>>()?;
        let factor = ((sample_rate / (OVERSAMPLING * reach)) as u64).clamp(1, MAX_FACTOR);
        let slow_rate = sample_rate / factor as f64;
        let diffuse = match method {
            _ if power == 0.0 => Diffuse::None,
            _ if low == high => Diffuse::Constant { shift: low / sample_rate },
            FadingMethod::Spectral => {
                let source = Source::Spectral(Spectral::new(spectrum, slow_rate)?);
                Diffuse::Filtered { source, factor }
            }
            FadingMethod::Autoregressive(order) => {
                let source =
                    Source::Autoregressive(Autoregressive::new(spectrum, slow_rate, order)?);
                Diffuse::Filtered { source, factor }
            }
            FadingMethod::Sinusoids(count) => {
                check::within("the number of sinusoids", count as f64, 1.0, 1e4)?;
                let steps = QUANTILES_EACH * count;
                let tolerance = QUANTILE_TOLERANCE * reach;
                let quantile = |k: usize| {
                    let share = power * ((k as f64 + 0.5) / steps as f64);
                    let excess = |f| Ok(spectrum.cumulative(f)? - share);
                    Ok(roots::bracketed(excess, low - tolerance, high, tolerance)? / sample_rate)
                };
                let quantiles = (0..steps).map(quantile).collect::<Result<_>>()?;
                Diffuse::Sinusoids { quantiles, count }
            }
        };
        Ok(Self { lines, power, diffuse })
    }

    /// A realisation, independent of those from other streams or from further calls on this one.
    pub fn start(&self, stream: &mut Stream) -> Fading {
        let mut stream = Stream::new(stream.next_seed(), 0);
        let mut waves = self.lines.clone();
        if let Diffuse::Sinusoids { quantiles, count } = &self.diffuse {
            let power = self.power / *count as f64;
            let shifts = draw_shifts(quantiles, *count, &mut stream);
            waves.extend(shifts.map(|frequency| Line { frequency, power }));
        }
        let mut rays = Vec::with_capacity(waves.len());
        for Line { frequency, power } in waves {
            let phase = TAU * stream.random::<f64>();
            rays.push((Complex64::from_polar(power.sqrt(), phase), frequency));
        }
        let mut filtered = None;
        match &self.diffuse {
            Diffuse::Constant { shift } => {
                rays.push((stream.complex_normal() * self.power.sqrt(), *shift))
            }
            Diffuse::Filtered { source, factor } => {
                filtered = Some(Interpolator::new(source.clone(), *factor, stream.next_seed()))
            }
            _ => {}
        }
        Fading { sinusoids: Sinusoids::new(&rays), filtered, position: 0 }
    }
}

/// An endless sequence of complex gains. [`FadingPlan`] has an example.
#[derive(Clone)]
pub struct Fading {
    sinusoids: Sinusoids,
    filtered: Option<Interpolator>,
    position: u64,
}

fadekit_core_math::opaque_debug!(Fading);

impl Fading {
    /// Deterministic fading Σ α exp(j2πνt), from `rays` of (α, ν). One ray only turns the phase; two
    /// beat at the difference of their shifts.
    pub fn from_rays(rays: &[(Complex64, f64)], sample_rate: f64) -> Result<Self> {
        let ray = |&(gain, shift): &(Complex64, f64)| {
            check::within("a ray's amplitude", gain.norm(), 0.0, MAX_AMPLITUDE)?;
            Ok((gain, check_rate(shift, sample_rate)?))
        };
        Ok(Self {
            sinusoids: Sinusoids::new(&rays.iter().map(ray).collect::<Result<Vec<_>>>()?),
            filtered: None,
            position: 0,
        })
    }

    /// Jakes' classic simulator with M = `oscillators`, 1 to 10⁴, and one more at f_D; of unit power.
    ///
    /// It is a historical baseline. It has no randomness, so every run is the same and taps cannot be
    /// independent. All oscillators are in phase at t = 0, which makes a large peak there. I and Q
    /// have different autocorrelations and are correlated with each other.
    pub fn jakes_classic(max_doppler: f64, sample_rate: f64, oscillators: usize) -> Result<Self> {
        let m = check::within("the number of oscillators", oscillators as f64, 1.0, 1e4)?;
        let paths = 4.0 * m + 2.0;
        let oscillator = |k: f64| {
            let power = if k == 0.0 { 1.0 } else { 2.0 } / paths;
            let shift = max_doppler * (TAU * k / paths).cos();
            (Complex64::from_polar(power.sqrt(), PI * k / m), shift)
        };
        let rays = (0..=oscillators)
            .map(|k| oscillator(k as f64))
            .flat_map(|(gain, shift)| [(gain, shift), (gain, -shift)]);
        Self::from_rays(&Vec::from_iter(rays), sample_rate)
    }

    /// Fills `out` with the next gains.
    pub fn fill(&mut self, out: &mut [Complex64]) {
        match &mut self.filtered {
            Some(filtered) => filtered.fill(self.position, out),
            None => out.fill(Complex64::ZERO),
        }
        self.sinusoids.add(self.position, out);
        self.position = self.position.wrapping_add(out.len() as u64);
    }

    /// Makes `sample` the next one. That is immediate, except for an autoregression, which runs up to it.
    pub fn seek(&mut self, sample: u64) {
        self.position = sample;
    }

    /// The gain at `sample`; [`fill`](Self::fill) goes on after it.
    pub fn at(&mut self, sample: u64) -> Complex64 {
        let mut gain = [Complex64::ZERO];
        self.seek(sample);
        self.fill(&mut gain);
        gain[0]
    }
}

//! Spreads and coherence, in delay and in Doppler shift.

use fadekit_core_math::{Error, Mat, Result, check};
use fadekit_propagation::small_scale::DelayProfile;
use rustfft::FftPlanner;

use super::correlation::{Correlator, first_fall, without_noise};
use super::first_arrival::{Start, start_of};
use super::quartiles::median;
use super::threshold::Levels;
use super::{Periodogram, Responses, Threshold, Window};

/// The variance that Hann's window adds, in bins squared.
const HANN_VARIANCE: f64 = 1.0 / 3.0;
/// Fewer responses in a record give no spectrum beside the window's own width.
pub(super) const MIN_TIMES: usize = 8;

/// The result of [`Responses::delays`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DelayEstimate {
    /// The delay and the mean power of every tap. Delays from tones are periodic, and begin in a quiet stretch.
    pub powers: Vec<(f64, f64)>,
    /// The noise floor, if one was found.
    pub noise_power: Option<f64>,
    /// The power from which a tap counts.
    pub threshold: f64,
    /// The taps that count, less the floor, with delays from the first of them. From tones it is widened by the window,
    /// which the figures below are not.
    pub profile: DelayProfile,
    /// The RMS delay spread.
    pub rms_spread: f64,
    /// The mean delay after the first arrival; good to a [`resolution`](Self::resolution).
    pub mean_excess: f64,
    /// From the first arrival to the last; good to two.
    pub total_spread: f64,
    /// From one tap to the next, which for tones is the inverse of their band.
    pub resolution: f64,
    pub(super) is_start_uncertain: bool,
    /// Of the tones, without the share of the noise.
    correlation: Option<Vec<f64>>,
}

impl DelayEstimate {
    /// The first offset at which the modulus of the frequency correlation falls to `level`, from 0.001 to below 1;
    /// `None` if it does not, or for tones not within half their band.
    pub fn coherence_bandwidth(&self, level: f64) -> Result<Option<f64>> {
        let Some(correlation) = &self.correlation else {
            return self.profile.coherence_bandwidth(level);
        };
        Ok(first_fall(correlation, level)?
            .map(|lag| lag / (self.resolution * self.powers.len() as f64)))
    }
}

/// The result of [`Responses::dopplers`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DopplerEstimate {
    /// The shift and the power of every bin, over the taps that count.
    pub powers: Vec<(f64, f64)>,
    /// The scattering function: a row for each of those bins, and a column for each tap of [`DelayEstimate::powers`].
    pub scattering: Mat<f64>,
    /// The power from which a bin counts.
    pub threshold: f64,
    /// The mean shift.
    pub mean_shift: f64,
    /// The RMS Doppler spread, without the widening by the window.
    pub rms_spread: f64,
    /// |R| at each lag from 0, without the share of the noise.
    correlation: Vec<f64>,
    pub(super) time_step: f64,
    /// The share of the power in the spectrum's floor, and that which the noise in the taps explains.
    pub(super) floor_share: f64,
    pub(super) noise_share: f64,
}

impl DopplerEstimate {
    /// The first lag at which the modulus of the autocorrelation falls to `level`, from 0.001 to below 1; `None` if it
    /// does not within half the record. It is interpolated between samples.
    pub fn coherence_time(&self, level: f64) -> Result<Option<f64>> {
        Ok(first_fall(&self.correlation, level)?.map(|lag| lag * self.time_step))
    }
}

/// The mean power of each tap, in the order of delay.
struct TapPowers {
    powers: Vec<f64>,
    levels: Levels,
    start: Start,
}

impl TapPowers {
    /// In the taps that count. Without a floor, the weak taps bound it.
    fn noise_share(&self) -> f64 {
        const FEWEST_TAPS: usize = 16;
        if self.powers.len() < FEWEST_TAPS {
            return 1.0;
        }
        let counted = Vec::from_iter(
            self.powers.iter().copied().filter(|&power| power >= self.levels.threshold),
        );
        self.levels.noise.unwrap_or_else(|| median(&self.powers)) / crate::mean(&counted)
    }
}

/// The length of Welch's segments in a record of so many `times`.
fn doppler_bins(times: usize) -> usize {
    /// A quarter of the record gives seven half-overlapping segments.
    const PARTS: usize = 4;
    /// Resolution comes before averaging up to this many bins, and is of no more use beyond that many.
    const USEFUL_BINS: usize = 64;
    const MAX_BINS: usize = 1 << 14;
    (times / PARTS).max(times.min(USEFUL_BINS)).min(MAX_BINS)
}

/// What the records show over time.
struct Spectra {
    /// By bin and tap.
    scattering: Mat<f64>,
    /// The spectrum and the modulus of the autocorrelation, over the taps that count.
    total: Periodogram,
    correlation: Vec<f64>,
    /// Of the power of the taps that count; 1 if they are too few to show it.
    noise_share: f64,
}

/// The mean and the variance of the frequency of a `spectrum`, in cycles a sample, over what counts by `levels`.
fn spectral_moments(spectrum: &Periodogram, levels: &Levels) -> Result<(f64, f64)> {
    let sum = |f: &dyn Fn(f64) -> f64| -> f64 {
        let bins = spectrum.powers.iter().enumerate();
        bins.map(|(bin, &power)| levels.signal(power) * f(spectrum.frequency(bin))).sum()
    };
    let power = sum(&|_| 1.0);
    if power == 0.0 {
        return Err(Error::AllZero { name: "the Doppler spectrum above its noise floor" });
    }
    let mean = sum(&|f| f) / power;
    Ok((mean, sum(&|f| (f - mean).powi(2)) / power))
}

impl Responses {
    pub(super) fn is_windowed(&self) -> bool {
        self.window_width > 0.0
    }

    /// Of each tap, in the order in which they are held.
    pub(super) fn mean_powers(&self) -> Vec<f64> {
        let count = (self.impulses.len() / self.taps) as f64;
        let mut powers = vec![0.0; self.taps];
        for response in self.impulses.chunks_exact(self.taps) {
            for (sum, z) in powers.iter_mut().zip(response) {
                *sum += z.norm_sqr() / count;
            }
        }
        powers
    }

    fn tap_powers(&self, threshold: &Threshold) -> Result<TapPowers> {
        let mut powers = self.mean_powers();
        let levels = threshold.in_delay(&powers, self.impulses.len() / self.taps)?;
        let start = if self.is_windowed() {
            start_of(&powers, &levels)
        } else {
            Start { tap: 0, is_uncertain: false }
        };
        powers.rotate_left(start.tap.rem_euclid(self.taps as isize) as usize);
        Ok(TapPowers { powers, levels, start })
    }

    /// The power delay profile and its spread. [`Responses`] has an example.
    pub fn delays(&self, threshold: &Threshold) -> Result<DelayEstimate> {
        let TapPowers { powers, levels, start } = self.tap_powers(threshold)?;
        let signal = powers.iter().map(|&power| levels.signal(power));
        let counted: Vec<(f64, f64)> = signal
            .skip_while(|&power| power <= 0.0)
            .enumerate()
            .filter(|&(_, power)| power > 0.0)
            .map(|(tap, power)| (tap as f64 * self.delay_step, power))
            .collect();
        let profile = DelayProfile::new(&counted)?;
        // Hann's window spreads each path over one more tap on either side.
        let skirt = self.window_width;
        let widening = HANN_VARIANCE * skirt * skirt;
        let noise_share = levels.noise_share(&powers);
        Ok(DelayEstimate {
            mean_excess: (profile.mean_delay() - skirt).max(0.0),
            total_spread: (profile.total_spread() - 2.0 * skirt).max(0.0),
            resolution: self.delay_step,
            is_start_uncertain: start.is_uncertain,
            correlation: self
                .tone_correlation
                .as_ref()
                .map(|correlation| without_noise(correlation, noise_share)),
            powers: (start.tap..).map(|tap| tap as f64 * self.delay_step).zip(powers).collect(),
            noise_power: levels.noise,
            threshold: levels.threshold,
            rms_spread: (profile.rms_spread().powi(2) - widening).max(0.0).sqrt(),
            profile,
        })
    }

    /// Welch's spectrum of each tap under Hann's window, averaged over the records.
    fn spectra(&self, threshold: &Threshold) -> Result<Spectra> {
        let taps = self.tap_powers(threshold)?;
        let bins = doppler_bins(self.times);
        let fft = FftPlanner::new().plan_fft_forward(bins);
        let weights = Window::Hann.weights(bins);
        let mut scattering = Mat::<f64>::zeros(bins, self.taps);
        let mut total = Periodogram { powers: vec![0.0; bins] };
        let mut correlator = Correlator::new(self.times);
        let records = self.impulses.chunks_exact(self.times * self.taps);
        let count = records.len() as f64;
        for record in records {
            for (column, &tap_power) in taps.powers.iter().enumerate() {
                let tap =
                    (taps.start.tap + column as isize).rem_euclid(self.taps as isize) as usize;
                let series = Vec::from_iter(record[tap..].iter().step_by(self.taps).copied());
                let spectrum = Periodogram::with_plan(&series, &weights, &*fft);
                let add_to = |sums: &mut [f64]| {
                    sums.iter_mut()
                        .zip(&spectrum.powers)
                        .for_each(|(sum, power)| *sum += power / count)
                };
                add_to(scattering.col_as_slice_mut(column));
                if taps.levels.signal(tap_power) > 0.0 {
                    add_to(&mut total.powers);
                    correlator.add(&series);
                }
            }
        }
        Ok(Spectra {
            scattering,
            total,
            correlation: correlator.finish(),
            noise_share: taps.noise_share(),
        })
    }

    /// The Doppler spectrum and the scattering function, for 8 or more responses a record, `time_step` > 0
    /// seconds apart and coherent in phase.
    pub fn dopplers(&self, time_step: f64, threshold: &Threshold) -> Result<DopplerEstimate> {
        check::positive("the time step", time_step)?;
        check::at_least("responses in a record", self.times, MIN_TIMES)?;
        let Spectra { scattering, total, correlation, noise_share } = self.spectra(threshold)?;
        let levels = threshold.in_doppler(&total.powers)?;
        let (mean, variance) = spectral_moments(&total, &levels)?;
        let bins = total.powers.len();
        let widening = HANN_VARIANCE / (bins * bins) as f64;
        Ok(DopplerEstimate {
            powers: (0..bins)
                .map(|bin| (total.frequency(bin) / time_step, total.powers[bin]))
                .collect(),
            scattering,
            threshold: levels.threshold,
            mean_shift: mean / time_step,
            rms_spread: (variance - widening).max(0.0).sqrt() / time_step,
            correlation: without_noise(&correlation, levels.noise_share(&total.powers)),
            time_step,
            floor_share: levels.noise_share(&total.powers),
            noise_share,
        })
    }
}

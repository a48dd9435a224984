//! Spreads and coherence, in delay and in Doppler shift.

use fadekit_core_math::{Mat, Result, check};
use fadekit_propagation::small_scale::DelayProfile;
use rustfft::FftPlanner;

use super::correlation::{Correlator, first_fall, without_noise};
use super::{Periodogram, Responses, Threshold, Window};

/// The variance that Hann's window adds, in bins squared.
const HANN_VARIANCE: f64 = 1.0 / 3.0;

/// The result of [`Responses::delays`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DelayEstimate {
    /// The delay and the mean power of every tap. Delays from tones are periodic, and begin in the quietest stretch.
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
    time_step: f64,
}

impl DopplerEstimate {
    /// The first lag at which the modulus of the autocorrelation falls to `level`, from 0.001 to below 1; `None` if it
    /// does not within half the record. It is interpolated between samples.
    pub fn coherence_time(&self, level: f64) -> Result<Option<f64>> {
        Ok(first_fall(&self.correlation, level)?.map(|lag| lag * self.time_step))
    }
}

impl Responses {
    /// The mean power of each tap, and the tap to begin with, which is negative if the profile wraps.
    fn tap_powers(&self) -> (Vec<f64>, isize) {
        let (mut powers, count) = (vec![0.0; self.taps], (self.impulses.len() / self.taps) as f64);
        self.impulses.chunks_exact(self.taps).for_each(|response| {
            powers.iter_mut().zip(response).for_each(|(sum, z)| *sum += z.norm_sqr() / count)
        });
        if self.tone_correlation.is_none() {
            return (powers, 0);
        }
        // The cut goes through the middle of the longest run of weak taps.
        let (peak, top) = powers
            .iter()
            .copied()
            .enumerate()
            .fold((0, 0.0), |best, tap| if tap.1 > best.1 { tap } else { best });
        let floor = powers.iter().copied().fold(f64::INFINITY, f64::min);
        let weak: Vec<bool> = (0..self.taps)
            .map(|k| powers[(peak + k) % self.taps] <= (top * floor).sqrt().max(1e-3 * top))
            .collect();
        let runs = weak
            .chunk_by(|a, b| a == b)
            .scan(0, |end, run| Some((run, std::mem::replace(end, *end + run.len()))));
        let cut = runs
            .filter(|(run, _)| run[0])
            .max_by_key(|(run, _)| run.len())
            .map_or(self.taps, |(run, start)| start + run.len() / 2);
        let first = (peak + cut) as isize - self.taps as isize;
        powers.rotate_left(first.rem_euclid(self.taps as isize) as usize);
        (powers, first)
    }

    /// The power delay profile and its spread. [`Responses`] has an example.
    pub fn delays(&self, threshold: &Threshold) -> Result<DelayEstimate> {
        let (powers, first) = self.tap_powers();
        let levels = threshold.in_delay(&powers)?;
        let counted: Vec<(usize, f64)> = powers
            .iter()
            .map(|&power| levels.signal(power))
            .enumerate()
            .filter(|tap| tap.1 > 0.0)
            .collect();
        let profile = DelayProfile::new(&Vec::from_iter(
            counted
                .iter()
                .map(|&(tap, power)| ((tap - counted[0].0) as f64 * self.delay_step, power)),
        ))?;
        // Hann's window spreads each path over one more tap on either side.
        let skirt = f64::from(self.tone_correlation.is_some()) * self.delay_step;
        let (widening, noise) = (HANN_VARIANCE * skirt * skirt, levels.noise_share(&powers));
        Ok(DelayEstimate {
            mean_excess: (profile.mean_delay() - skirt).max(0.0),
            total_spread: (profile.total_spread() - 2.0 * skirt).max(0.0),
            resolution: self.delay_step,
            correlation: self
                .tone_correlation
                .as_ref()
                .map(|correlation| without_noise(correlation, noise)),
            powers: (first..).map(|tap| tap as f64 * self.delay_step).zip(powers).collect(),
            noise_power: levels.noise,
            threshold: levels.threshold,
            rms_spread: (profile.rms_spread().powi(2) - widening).max(0.0).sqrt(),
            profile,
        })
    }

    /// The Doppler spectrum and the scattering function, for 8 or more responses a record, `time_step` > 0
    /// seconds apart and coherent in phase.
    pub fn dopplers(&self, time_step: f64, threshold: &Threshold) -> Result<DopplerEstimate> {
        check::positive("the time step", time_step)?;
        check::at_least("responses in a record", self.times, 8)?;
        let (tap_powers, first) = self.tap_powers();
        let tap_levels = threshold.in_delay(&tap_powers)?;
        // About seven segments, if the record allows that at a useful resolution.
        let bins = (self.times / 4).max(self.times.min(64)).min(1 << 14);
        let (fft, weights) = (FftPlanner::new().plan_fft_forward(bins), Window::Hann.weights(bins));
        let (mut scattering, mut correlator) =
            (Mat::<f64>::zeros(bins, self.taps), Correlator::new(self.times));
        let (records, mut total) = (
            self.impulses.chunks_exact(self.times * self.taps),
            Periodogram { powers: vec![0.0; bins] },
        );
        for (record, column) in
            records.clone().flat_map(|record| (0..self.taps).map(move |column| (record, column)))
        {
            let tap = (first + column as isize).rem_euclid(self.taps as isize) as usize;
            let (series, counts) = (
                Vec::from_iter(record[tap..].iter().step_by(self.taps).copied()),
                tap_levels.signal(tap_powers[column]) > 0.0,
            );
            for (bin, power) in
                Periodogram::with_plan(&series, &weights, &*fft).powers.into_iter().enumerate()
            {
                scattering[(bin, column)] += power / records.len() as f64;
                total.powers[bin] += f64::from(counts) * power / records.len() as f64;
            }
            if counts {
                correlator.add(&series);
            }
        }
        let levels = threshold.in_doppler(&total.powers)?;
        let signal = |f: &dyn Fn(f64) -> f64| {
            total
                .powers
                .iter()
                .enumerate()
                .map(|(bin, &power)| levels.signal(power) * f(total.frequency(bin)))
                .sum::<f64>()
        };
        let mean = signal(&|f| f) / signal(&|_| 1.0);
        let variance = signal(&|f| (f - mean).powi(2)) / signal(&|_| 1.0)
            - HANN_VARIANCE / (bins * bins) as f64;

        let correlation = without_noise(&correlator.finish(), levels.noise_share(&total.powers));
        let powers = total
            .powers
            .iter()
            .enumerate()
            .map(|(bin, &power)| (total.frequency(bin) / time_step, power))
            .collect();
        Ok(DopplerEstimate {
            powers,
            scattering,
            threshold: levels.threshold,
            mean_shift: mean / time_step,
            rms_spread: variance.max(0.0).sqrt() / time_step,
            correlation,
            time_step,
        })
    }
}

//! Measured responses, in both domains.

use fadekit_core_math::{Complex64, Error, MatrixBatch, Result, check};
use rustfft::FftPlanner;

use super::Window;
use super::correlation::Correlator;
use super::spectra::MAX_SIZE;

/// Records of a channel over time, each a run of responses; the records of different antennas or
/// snapshots are averaged over.
///
/// ```
/// use fadekit_core_math::{Complex64, MatrixBatch};
/// use fadekit_estimation::small_scale::{Responses, Threshold};
///
/// let echo = MatrixBatch::new((1, 1), [1.0, 0.0, 0.0, 0.0, 1.0].map(Complex64::from).to_vec())?;
/// let delays = Responses::from_impulse_responses(&echo, 1, 5, 10e-9)?.delays(&Threshold::default())?;
/// assert!((delays.rms_spread - 20e-9).abs() < 1e-20);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Responses {
    /// By record, time and tap.
    pub(super) impulses: Vec<Complex64>,
    pub(super) times: usize,
    pub(super) taps: usize,
    pub(super) delay_step: f64,
    /// The inverse of the band over which Hann's window lies, or 0 without one. Taps under it are periodic in delay.
    pub(super) window_width: f64,
    /// If the taps come from tones: the modulus of their correlation at each lag from 0.
    pub(super) tone_correlation: Option<Vec<f64>>,
    pub(super) k_factor: Option<f64>,
}

/// Greenstein, Michelson and Erceg's estimate, √(1 − v)/(1 − √(1 − v)) for the power's relative variance v.
///
/// The `gains` come in records of this `length`, which go through the antenna pairs of the `batch` in turn.
pub(super) fn k_factor(gains: &[Complex64], batch: &MatrixBatch, length: usize) -> Option<f64> {
    /// Powers whose relative variance is less do not vary but for the rounding of single precision.
    const LEAST_SCATTER: f64 = 1e-14;
    let pairs = batch.shape().0 * batch.shape().1;
    let count = (gains.len() / pairs) as f64;
    // The relative variance of one pair's power; a dead pair has none.
    let of_pair = |pair: usize| {
        let powers = || {
            gains.chunks_exact(length).skip(pair).step_by(pairs).flatten().map(Complex64::norm_sqr)
        };
        let level = powers().sum::<f64>() / count;
        (level > 0.0)
            .then(|| powers().map(|power| (power / level - 1.0).powi(2)).sum::<f64>() / count)
    };
    let scatter = crate::mean(&Vec::from_iter((0..pairs).filter_map(of_pair)));
    // Powers scatter less about their own mean. This takes the squared mean from products of different ones.
    let variance = scatter * count / (count - 1.0 - scatter).max(f64::EPSILON);
    let steady = (1.0 - variance).max(0.0).sqrt();
    (scatter > LEAST_SCATTER).then(|| steady * (1.0 + steady) / variance)
}

/// The K factor of a channel that shows the `measured` one, from 0, at this linear `snr` > 0.
///
/// Noise counts as diffuse power, so K = K′(S + 1)/(S − K′) for the measured K′ and the SNR S. It
/// is `None` where the noise explains all of the fading. A relative error in S comes back K′/(S − K′)
/// times over, so the result is rough once K nears S.
///
/// ```
/// // 10 parts are steady, 1 is diffuse and 1 is noise.
/// assert_eq!(fadekit_estimation::small_scale::k_factor_without_noise(5.0, 11.0)?, Some(10.0));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn k_factor_without_noise(measured: f64, snr: f64) -> Result<Option<f64>> {
    check::non_negative("the K factor", measured)?;
    check::positive("the linear SNR", snr)?;
    Ok((measured < snr)
        .then(|| measured * ((snr + 1.0) / (snr - measured)))
        .filter(|k| k.is_finite()))
}

/// The values by record, time and bin, each antenna pair of each sample being a record.
pub(super) fn records(batch: &MatrixBatch, times: usize, bins: usize) -> Result<Vec<Complex64>> {
    let each = times.saturating_mul(bins);
    let pairs = batch.shape().0 * batch.shape().1;
    let fits = batch.count().is_multiple_of(each);
    check::that(
        "the number of matrices",
        batch.count() as f64,
        fits,
        "a multiple of those in one sample",
    )?;
    let samples = batch.entries().chunks_exact(each * pairs);
    let values = Vec::from_iter(samples.flat_map(|sample| {
        (0..pairs).flat_map(|pair| sample[pair..].iter().step_by(pairs).copied())
    }));
    check_sizes(&values)?;
    Ok(values)
}

/// Refuses `values` whose squares might overflow, or that are all zeros.
pub(super) fn check_sizes(values: &[Complex64]) -> Result<()> {
    for z in values {
        check::within("a response's size", z.l1_norm(), 0.0, MAX_SIZE)?;
    }
    if values.iter().all(|z| z.norm_sqr() == 0.0) {
        return Err(Error::AllZero { name: "the measurement" });
    }
    Ok(())
}

/// Whether each of the `count` tones of these `spectra` lies in the band that was sounded. An oversampled
/// response is empty outside it, which is not fading.
pub(super) fn in_band(spectra: &[Complex64], count: usize) -> Vec<bool> {
    /// Powers are smoothed over this part of all tones to either side, so that a fade is not taken for the edge.
    const PART: usize = 16;
    /// About this many tones to either side stand for that part.
    const TERMS: usize = 32;
    /// The band ends 6 dB below its peak.
    const EDGE: f64 = 0.25;

    let power = |tone: usize| spectra[tone..].iter().step_by(count).map(Complex64::norm_sqr).sum();
    let powers: Vec<f64> = (0..count).map(power).collect();
    let reach = count / PART;
    let around = |tone: usize| {
        (0..=2 * reach)
            .step_by(1 + reach / TERMS)
            .map(|k| powers[(tone + count + k - reach) % count])
            .sum()
    };
    let smoothed: Vec<f64> = (0..count).map(around).collect();
    let edge = EDGE * smoothed.iter().copied().fold(0.0, f64::max);
    smoothed.iter().map(|&power| power >= edge).collect()
}

impl Responses {
    /// From matrices by sample, time and tap, with the taps `delay_step` > 0 seconds apart. A flat
    /// channel has one tap.
    pub fn from_impulse_responses(
        batch: &MatrixBatch,
        times: usize,
        taps: usize,
        delay_step: f64,
    ) -> Result<Self> {
        let values = records(batch, times, taps)?;
        let mut tones = values.clone();
        FftPlanner::new().plan_fft_forward(taps).process(&mut tones);
        let in_band = in_band(&tones, taps);
        let kept = in_band.iter().filter(|&&inside| inside).count();
        let mut verdicts = in_band.iter().cycle();
        tones.retain(|_| verdicts.next() == Some(&true));
        Ok(Self {
            impulses: values,
            times,
            taps,
            delay_step: check::positive("the delay step", delay_step)?,
            window_width: 0.0,
            tone_correlation: None,
            k_factor: k_factor(&tones, batch, times * kept),
        })
    }

    /// From matrices by sample, time and tone, with the tones `tone_spacing` > 0 Hz apart in ascending order.
    /// They are turned into taps under Hann's window.
    pub fn from_frequency_responses(
        batch: &MatrixBatch,
        times: usize,
        tones: usize,
        tone_spacing: f64,
    ) -> Result<Self> {
        let mut values = records(batch, times, tones)?;
        let k_factor = k_factor(&values, batch, times * tones);
        let weights = Window::Hann.weights(tones);
        let mut correlator = Correlator::new(tones);
        for response in values.chunks_exact(tones) {
            correlator.add(response);
        }
        let tone_correlation = Some(correlator.finish());
        for (z, weight) in values.iter_mut().zip(weights.iter().cycle()) {
            *z *= weight / tones as f64;
        }
        FftPlanner::new().plan_fft_inverse(tones).process(&mut values);
        let band = check::positive("the tone spacing", tone_spacing)? * tones as f64;
        let delay_step = check::positive("the delay step", band.recip())?;
        Ok(Self {
            impulses: values,
            times,
            taps: tones,
            delay_step,
            window_width: delay_step,
            tone_correlation,
            k_factor,
        })
    }

    /// The linear Rice factor of the narrowband gain over all times, tones and records, from its second and
    /// fourth moments; `None` if the gain does not vary. Each antenna pair counts against its own
    /// mean power; differences in level between samples lower it, and a record of only a few fades raises it.
    pub fn k_factor(&self) -> Option<f64> {
        self.k_factor
    }
}

//! Dense multipath: the diffuse tail that no list of paths can describe.
//!
//! It is fitted to the residual's delay profile by Whittle's likelihood, which takes the bins as
//! independent and exponentially distributed. A trial then costs one Fourier transform, where the
//! exact likelihood would factorise the covariance over the tones.

use std::f64::consts::TAU;

use fadekit_core_math::faer::linalg::triangular_inverse::invert_lower_triangular;
use fadekit_core_math::faer::{Par, Side};
use fadekit_core_math::linalg::product;
use fadekit_core_math::stats::quantiles;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check, minimise};

use crate::mean;
use crate::sounding::tones::Tones;

/// The gain in log-likelihood that three more parameters must bring.
const EVIDENCE: f64 = 20.0;
/// Fewer tones cannot show the shape of a tail, and the covariance of more would pass 256 MiB.
const LEAST_TONES: usize = 16;
const MOST_TONES: usize = 4096;
/// The noise is kept above this share of the tail, so that the covariance can be factorised.
const LEAST_NOISE: f64 = 1e-8;
/// Its power is corrected up to so many times, until it changes by less than 0.1 dB.
const NOISE_ROUNDS: usize = 8;
const NOISE_TOLERANCE: f64 = 0.02;
/// In resolution cells: a shorter tail would be a path.
const LEAST_DECAY: f64 = 2.0;
/// In resolution cells: the unit of the onset, which makes its steps like those in the logarithms.
const ONSET_UNIT: f64 = 4.0;
/// The natural logarithms of the powers over the profile's mean stay within −69 dB for the noise,
/// −130 dB for the tail and +22 dB, so that the search cannot drift where the likelihood is flat.
const LEAST_LN_NOISE: f64 = -16.0;
const LEAST_LN_POWER: f64 = -30.0;
const MOST_LN_POWER: f64 = 5.0;
/// The first simplex doubles each power; the search ends at this tolerance.
const SIMPLEX_STEP: f64 = 0.7;
const SIMPLEX_TOLERANCE: f64 = 1e-6;
/// A tail is looked for in stretches of one part in so many of the delays, from short to long,
const STRETCHES: [usize; 3] = [32, 8, 3];
/// and must stand so many deviations above the mean, since about 160 stretches are tried.
const TAIL_DEVIATIONS: f64 = 5.0;

/// Power that sets in at one delay and falls exponentially, independently at every antenna pair and cycle, as
/// in Richter's RiMAX. Its correlation over tones is P exp(−j2πΔfτ₀)/(1 + j2πΔfτ_d). [`Sage`](super::Sage) estimates it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct DenseMultipath {
    /// P, for each entry.
    pub power: f64,
    /// τ₀ in seconds.
    pub onset: f64,
    /// τ_d in seconds.
    pub decay: f64,
}

impl DenseMultipath {
    fn correlation(&self, offset: f64) -> Complex64 {
        Complex64::from_polar(self.power, -TAU * offset * self.onset)
            / Complex64::new(1.0, TAU * offset * self.decay)
    }
}

/// All that is not a path: a tail, and white noise.
#[derive(Clone, Copy)]
pub(crate) struct Background {
    pub tail: DenseMultipath,
    pub noise: f64,
}

impl Background {
    /// The one that fits the delay profile of `residual`; `None` if noise alone does.
    pub(super) fn fit(tones: &Tones, residual: MatRef<'_, Complex64>) -> Result<Option<Self>> {
        let Some(profile) = Profile::new(tones, residual) else { return Ok(None) };
        let misfit = |point: &[f64]| Ok(profile.misfit(&profile.background(point)));
        let (best, least) =
            minimise::simplex(misfit, &profile.start()?, SIMPLEX_STEP, SIMPLEX_TOLERANCE)?;
        // Noise alone has a misfit of 1. Under the window, about half the tones are independent.
        let evidence = (1.0 - least) * residual.nrows() as f64 * tones.count() as f64 / 2.0;
        Ok((evidence > EVIDENCE).then(|| profile.background(&best)))
    }

    /// The whitening of the tones. On the way the power of the noise is brought to its exact likelihood's
    /// maximum for `residual`, since gaps in the tones hide it in a delay profile.
    pub(super) fn whitening(
        &mut self,
        tones: &Tones,
        residual: MatRef<'_, Complex64>,
    ) -> Result<Mat<Complex64>> {
        let strongest_tone = tones.response.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
        let least = LEAST_NOISE * self.tail.power * strongest_tone;
        for _ in 0..NOISE_ROUNDS {
            // At the maximum, the mean of ‖R⁻¹y‖² over the rows y is tr R⁻¹.
            let w = self.inverse_root(tones)?;
            let seen =
                product(product(residual, w.transpose()).as_ref(), w.conjugate()).squared_norm_l2();
            let expected = residual.nrows() as f64 * w.squared_norm_l2();
            let next = (self.noise * seen / expected).max(least);
            if (next / self.noise - 1.0).abs() < NOISE_TOLERANCE {
                return Ok(w);
            }
            self.noise = next;
        }
        self.inverse_root(tones)
    }

    /// The inverse Cholesky factor of the covariance R over the tones.
    fn inverse_root(&self, tones: &Tones) -> Result<Mat<Complex64>> {
        let count = tones.count();
        check::at_most("the number of tones, with dense multipath,", count, MOST_TONES)?;
        let f = &tones.frequencies;
        let g = &tones.response;
        let mut covariance = Mat::from_fn(count, count, |i, k| {
            g[i] * g[k].conj() * self.tail.correlation(f[i] - f[k])
        });
        (0..count).for_each(|k| covariance[(k, k)] += self.noise);
        let factor = covariance
            .llt(Side::Lower)
            .map_err(|_| Error::Singular { name: "the covariance of the dense multipath" })?;
        let mut inverse = Mat::zeros(count, count);
        invert_lower_triangular(inverse.as_mut(), factor.L(), Par::Seq);
        Ok(inverse)
    }
}

/// The delay profile of a residual under Hann's window, with what a model of it needs.
struct Profile<'a> {
    tones: &'a Tones,
    /// In each searched bin, as a mean over the rows; and the mean of those.
    measured: Vec<f64>,
    mean: f64,
    /// What unit noise puts into each bin.
    noise_gain: f64,
    /// Over the lattice, of the weights that the channel itself passes through.
    autocorrelation: Vec<Complex64>,
    /// A resolution cell, in seconds.
    cell: f64,
}

impl<'a> Profile<'a> {
    /// `None` if it can show no tail.
    fn new(tones: &'a Tones, residual: MatRef<'_, Complex64>) -> Option<Self> {
        let window = tones.window();
        let mut measured = tones.profile(residual, &window);
        measured.iter_mut().for_each(|power| *power /= residual.nrows() as f64);
        let mean = mean(&measured);
        if tones.count() < LEAST_TONES || !mean.is_normal() {
            return None;
        }

        let length = tones.fft.len();
        let mut autocorrelation = vec![Complex64::ZERO; length];
        for ((&place, w), g) in tones.places.iter().zip(&window).zip(&tones.response) {
            autocorrelation[place] += w * g;
        }
        tones.fft.process(&mut autocorrelation);
        autocorrelation.iter_mut().for_each(|z| *z = (z.norm_sqr() / length as f64).into());
        tones.fft.process(&mut autocorrelation);

        let noise_gain = window.iter().map(Complex64::norm_sqr).sum();
        let cell = tones.delay_span() / (tones.cells_a_tone() * tones.count() as f64);
        Some(Self { tones, measured, mean, noise_gain, autocorrelation, cell })
    }

    /// What a `point` of the search stands for. Any point gives a valid one.
    fn background(&self, point: &[f64]) -> Background {
        let [ln_noise, ln_power, ln_decay, onset] = std::array::from_fn(|k| point[k]);
        let if_all_noise = self.mean / self.noise_gain;
        let if_all_tail = self.mean / self.autocorrelation[0].re;
        let tail = DenseMultipath {
            power: if_all_tail * ln_power.clamp(LEAST_LN_POWER, MOST_LN_POWER).exp(),
            onset: ONSET_UNIT * self.cell * onset,
            decay: (LEAST_DECAY * self.cell * (1.0 + ln_decay.exp())).min(self.tones.delay_span()),
        };
        Background {
            tail,
            noise: if_all_noise * ln_noise.clamp(LEAST_LN_NOISE, MOST_LN_POWER).exp(),
        }
    }

    /// A first point: noise at the level of the low bins, and the rest in a tail of some seven
    /// cells that sets in where the profile first comes near its peak.
    fn start(&self) -> Result<[f64; 4]> {
        /// The quantile of the bins that even a long tail leaves to the noise.
        const LOW: f64 = 0.2;
        /// These shares of the mean keep the two logarithms finite.
        const LEAST_FLOOR: f64 = 1e-6;
        const LEAST_TAIL: f64 = 0.01;
        /// Within 5 dB.
        const NEAR_PEAK: f64 = 3.0;

        let floor = quantiles(self.measured.clone(), &[LOW])?[0].max(LEAST_FLOOR * self.mean);
        let peak = self.measured.iter().copied().fold(0.0, f64::max);
        let first = self.measured.iter().position(|&power| power >= peak / NEAR_PEAK).unwrap_or(0);
        let ln_noise = (floor / self.mean).ln();
        let ln_power = (1.0 - floor / self.mean).max(LEAST_TAIL).ln();
        let ln_decay = 1.0;
        let onset = self.tones.delay(first) / (ONSET_UNIT * self.cell);
        Ok([ln_noise, ln_power, ln_decay, onset])
    }

    /// The mean over the bins of ln E + P/E, for the measured power P and the expected one E, both
    /// in units of the profile's mean.
    fn misfit(&self, background: &Background) -> f64 {
        let tones = self.tones;
        let mut lags = vec![Complex64::ZERO; tones.fft.len()];
        for (lag, value) in lags.iter_mut().enumerate().take(tones.fft.len() / 2) {
            // A negative lag is the conjugate of the positive one, and so doubles the real part.
            let sides = if lag == 0 { 1.0 } else { 2.0 };
            let correlation = background.tail.correlation(lag as f64 * tones.spacing);
            *value = self.autocorrelation[lag].re * correlation * sides;
        }
        tones.fft.process(&mut lags);
        let noise = background.noise * self.noise_gain;
        let expected = tones.searched(&Vec::from_iter(lags.iter().map(|z| z.re.max(0.0) + noise)));
        let terms = expected.iter().zip(&self.measured).map(|(e, p)| (e / self.mean).ln() + p / e);
        terms.sum::<f64>() / self.measured.len() as f64
    }
}

/// Whether some stretch of the matched delay profile of `residual` stands out from its mean.
///
/// In white noise a stretch of n independent values has a gamma distribution. After Wilson and
/// Hilferty, the cube root of its level is nearly Gaussian, with a deviation of 1/(3√n).
pub(super) fn has_tail(tones: &Tones, residual: MatRef<'_, Complex64>) -> bool {
    /// Each stretch begins one part in so many of its width after the last.
    const OVERLAPS: usize = 4;

    let profile = tones.matched_profile(residual);
    let mean = mean(&profile);
    // A stretch must be two resolution cells wide.
    STRETCHES.into_iter().filter(|parts| tones.count() >= 2 * parts).any(|parts| {
        let width = (profile.len() / parts).max(1);
        let independent = (residual.nrows() * tones.count() / parts) as f64;
        let limit = TAIL_DEVIATIONS / (3.0 * independent.sqrt());
        profile.windows(width).step_by(width.div_ceil(OVERLAPS)).any(|stretch| {
            let level = stretch.iter().sum::<f64>() / (width as f64 * mean);
            level.cbrt() - 1.0 > limit
        })
    })
}

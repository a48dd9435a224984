//! The delay profile of dense multipath.
//!
//! It is fitted to the residual's by Whittle's likelihood, which takes the bins as independent and
//! exponentially distributed. A trial then costs one Fourier transform, where the exact likelihood
//! would factorise the covariance over the tones.

use fadekit_core_math::stats::quantiles;
use fadekit_core_math::{Complex64, MatRef, Result, minimise};

use super::DenseMultipath;
use crate::mean;
use crate::sounding::tone_modes::one_sided;
use crate::sounding::tones::Tones;

/// The gain in log-likelihood that three more parameters must bring.
const EVIDENCE: f64 = 20.0;
/// Fewer tones cannot show the shape of a tail.
const LEAST_TONES: usize = 16;
/// In resolution cells: a shorter tail would be a path.
const LEAST_DECAY: f64 = 2.0;
/// In resolution cells: the unit of the onset, which makes its steps like those in the logarithms.
const ONSET_UNIT: f64 = 4.0;
/// The natural logarithms of the powers over the profile's mean stay within −69 dB for the noise,
/// −130 dB for the tail and +22 dB, so that the search cannot drift where the likelihood is flat.
const LEAST_LN_NOISE: f64 = -16.0;
const LEAST_LN_POWER: f64 = -30.0;
const MOST_LN_POWER: f64 = 5.0;
/// A tail with this many times the power of the whole residual is held to that power.
const TOO_MUCH: f64 = 1.2;
/// The first simplex doubles each power; the search ends at this tolerance.
const SIMPLEX_STEP: f64 = 0.7;
const SIMPLEX_TOLERANCE: f64 = 1e-6;

/// A tail without directions, and the power of the white noise.
pub(super) struct Levels {
    pub tail: DenseMultipath,
    pub noise: f64,
}

/// The delay profile of a residual under Hann's window, with what a model of it needs.
pub(super) struct Profile<'a> {
    pub tones: &'a Tones,
    /// Those of the residual that are not left out.
    rows: usize,
    /// In each searched bin, as a mean over the rows; and the mean of those.
    measured: Vec<f64>,
    mean: f64,
    /// What unit noise puts into each bin.
    noise_gain: f64,
    /// Over the lattice, of the weights that the channel itself passes through.
    autocorrelation: Vec<f64>,
    /// A resolution cell, in seconds.
    cell: f64,
}

impl<'a> Profile<'a> {
    /// `None` if it can show no tail.
    pub fn new(tones: &'a Tones, residual: MatRef<'_, Complex64>, rows: usize) -> Option<Self> {
        let window = tones.window();
        let mut measured = tones.profile(residual, &window);
        measured.iter_mut().for_each(|power| *power /= rows as f64);
        let mean = mean(&measured);
        if tones.count() < LEAST_TONES || !mean.is_normal() {
            return None;
        }

        let weights = window.iter().zip(&tones.response).map(|(w, g)| (w * g).re);
        let autocorrelation = tones.autocorrelation(tones.places.iter().copied().zip(weights));
        let noise_gain = window.iter().map(Complex64::norm_sqr).sum();
        let cell = tones.delay_span() / (tones.cells_a_tone() * tones.count() as f64);
        Some(Self { tones, rows, measured, mean, noise_gain, autocorrelation, cell })
    }

    /// The levels that fit it; `None` if noise alone does.
    pub fn fit(&self) -> Result<Option<Levels>> {
        let search = |most_ln_power: f64| {
            let misfit = |point: &[f64]| Ok(self.misfit(&self.levels(point, most_ln_power)));
            let found = minimise::simplex(misfit, &self.start()?, SIMPLEX_STEP, SIMPLEX_TOLERANCE);
            found.map(|(point, least)| (self.levels(&point, most_ln_power), least))
        };
        let (mut best, mut least) = search(MOST_LN_POWER)?;
        // Where single rays end a tail early, the likelihood buys a steeper decay with power that is not there.
        if best.tail.power > TOO_MUCH * self.mean / self.autocorrelation[0] {
            (best, least) = search(0.0)?;
        }
        // Noise alone has a misfit of 1. Under the window, about half the tones are independent.
        let evidence = (1.0 - least) * (self.rows * self.tones.count()) as f64 / 2.0;
        Ok((evidence > EVIDENCE).then_some(best))
    }

    /// What a `point` of the search stands for. Any point gives valid ones, with a tail
    /// whose power over the profile's mean has a logarithm of at most `most_ln_power`.
    fn levels(&self, point: &[f64], most_ln_power: f64) -> Levels {
        let [ln_noise, ln_power, ln_decay, onset] = std::array::from_fn(|k| point[k]);
        let if_all_noise = self.mean / self.noise_gain;
        let if_all_tail = self.mean / self.autocorrelation[0];
        let tail = DenseMultipath {
            power: if_all_tail * ln_power.clamp(LEAST_LN_POWER, most_ln_power).exp(),
            onset: ONSET_UNIT * self.cell * onset,
            decay: (LEAST_DECAY * self.cell * (1.0 + ln_decay.exp())).min(self.tones.delay_span()),
            arrival: None,
            departure: None,
            rays: 0,
        };
        Levels { tail, noise: if_all_noise * ln_noise.clamp(LEAST_LN_NOISE, MOST_LN_POWER).exp() }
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

    /// Whether a `tail` is within a tenth of the shortest that is tried.
    pub fn is_shortest(&self, tail: &DenseMultipath) -> bool {
        tail.decay < 1.1 * LEAST_DECAY * self.cell
    }

    /// What a `tail` puts into each searched bin.
    pub fn of_tail(&self, tail: &DenseMultipath) -> Vec<f64> {
        let tones = self.tones;
        let mut lags =
            one_sided(&self.autocorrelation, tones.spacing, |offset| tail.correlation(offset));
        lags.resize(tones.fft.len(), Complex64::ZERO);
        tones.fft.process(&mut lags);
        tones.searched(&Vec::from_iter(lags.iter().map(|z| z.re.max(0.0))))
    }

    /// What noise of this `power` puts into any.
    pub fn of_noise(&self, power: f64) -> f64 {
        power * self.noise_gain
    }

    /// The mean over the bins of ln E + P/E, for the measured power P and the expected one E, both
    /// in units of the profile's mean.
    fn misfit(&self, levels: &Levels) -> f64 {
        let noise = self.of_noise(levels.noise);
        let expected = self.of_tail(&levels.tail).into_iter().map(|tail| tail + noise);
        let terms = expected.zip(&self.measured).map(|(e, p)| (e / self.mean).ln() + p / e);
        terms.sum::<f64>() / self.measured.len() as f64
    }
}

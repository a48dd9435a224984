//! The skirts of paths that fall between taps.
//!
//! Taps that are the plain transform of a band show such a path as a sinc, whose power falls only
//! as 1/n². A spread weighs that by n², so every tap of it adds as much as the last. A window over
//! the band takes the skirts away, and leaves true taps standing.

use fadekit_core_math::{Complex64, Result};
use rustfft::FftPlanner;

use super::first_arrival::runs_where;
use super::{DelayEstimate, Responses, Threshold, Window};

/// With fewer taps, a window leaves too little resolution.
const FEWEST_TAPS: usize = 16;
/// A tone is outside the band 50 dB below the mean tone.
const OUTSIDE: f64 = 1e-5;
/// The window lowers a skirt by this factor from the third tap on, and true taps only by chance.
const SKIRT_FALL: f64 = 30.0;
/// A short skirt falls only by this factor. It shows by making up most of the spread.
const NEAR_SKIRT_FALL: f64 = 8.0;
/// What is left in its place may be this many times the noise floor.
const NOISE_MARGIN: f64 = 4.0;
/// So many such taps in a row are no chance.
const FEWEST_SKIRT_TAPS: usize = 3;
/// A window in the right place keeps at least this share of the power.
const LEAST_KEPT: f64 = 0.5;
/// The threshold follows the peak and the floor, which a window changes by less than this factor.
const MOST_RISE_OF_THRESHOLD: f64 = 4.0;
/// Skirts that add less to the spread are not worth the loss of resolution.
const LEAST_WIDENING: f64 = 1.05;
/// A window changes the spread of a few true taps by chance, but hardly by this factor.
const LEAST_WIDENING_BY_SHORT_SKIRTS: f64 = 1.5;

/// A run of tones, which may go on from the last to the first.
#[derive(Clone, Copy)]
struct Band {
    first: usize,
    tones: usize,
}

impl Responses {
    /// These impulse responses under Hann's window, if paths between their taps have skirts that
    /// widen the spread; `None` if they have not, or come from tones.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch};
    /// use fadekit_estimation::small_scale::{Responses, Threshold};
    ///
    /// // One path, midway between two taps.
    /// let sinc = |x: f64| Complex64::from(x.sin() / x);
    /// let taps = (0..128).map(|n| sinc(std::f64::consts::PI * (f64::from(n) - 60.5))).collect();
    /// let plain = Responses::from_impulse_responses(&MatrixBatch::new((1, 1), taps)?, 1, 128, 10e-9)?;
    /// let threshold = Threshold::default();
    /// assert!(plain.delays(&threshold)?.rms_spread > 10e-9);
    /// assert!(plain.without_skirts(&threshold)?.unwrap().delays(&threshold)?.rms_spread < 2e-9);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn without_skirts(&self, threshold: &Threshold) -> Result<Option<Self>> {
        if self.is_windowed() || self.taps < FEWEST_TAPS {
            return Ok(None);
        }
        let plain = self.delays(threshold)?;
        let mut tones = self.impulses.clone();
        FftPlanner::new().plan_fft_forward(self.taps).process(&mut tones);
        for band in bands(&tones, self.taps) {
            let windowed = self.windowed(tones.clone(), band);
            let Ok(cured) = windowed.delays(threshold) else { continue };
            if (Profiles { plain: &plain, cured: &cured, remaining: windowed.mean_powers() })
                .show_skirts()
            {
                return Ok(Some(windowed));
            }
        }
        Ok(None)
    }

    /// From the `tones` of these responses, under Hann's window over a `band`.
    fn windowed(&self, mut tones: Vec<Complex64>, band: Band) -> Self {
        let mut weights = Window::Hann.weights(band.tones);
        weights.resize(self.taps, 0.0);
        weights.rotate_right(band.first);
        for (z, weight) in tones.iter_mut().zip(weights.iter().cycle()) {
            *z *= weight / self.taps as f64;
        }
        FftPlanner::new().plan_fft_inverse(self.taps).process(&mut tones);
        Self {
            impulses: tones,
            window_width: self.delay_step * self.taps as f64 / band.tones as f64,
            tone_correlation: None,
            ..*self
        }
    }
}

/// One profile before the window and after it.
struct Profiles<'a> {
    plain: &'a DelayEstimate,
    cured: &'a DelayEstimate,
    /// The cured powers in the plain ones' order.
    remaining: Vec<f64>,
}

impl Profiles<'_> {
    fn show_skirts(&self) -> bool {
        let taps = Vec::from_iter(0..self.remaining.len());
        let total: f64 = taps.iter().map(|&tap| self.power(tap)).sum();
        if self.remaining.iter().sum::<f64>() < LEAST_KEPT * total {
            return false;
        }
        // Taps that only a higher threshold takes away are no skirts.
        if self.cured.threshold > MOST_RISE_OF_THRESHOLD * self.plain.threshold {
            return false;
        }
        let widens_by = |factor: f64| self.plain.rms_spread > factor * self.cured.rms_spread;
        if self.has_wrapped_skirt(total) && widens_by(LEAST_WIDENING_BY_SHORT_SKIRTS) {
            return true;
        }
        let runs = runs_where(&taps, |tap| self.falls_by(tap, SKIRT_FALL));
        let has_long_skirt = runs.iter().any(|run| run.len() >= FEWEST_SKIRT_TAPS);
        let has_short_skirts =
            self.share_of_spread(|tap| self.falls_by(tap, NEAR_SKIRT_FALL)) > 0.5;
        self.has_leading_skirt()
            && (has_long_skirt && widens_by(LEAST_WIDENING)
                || has_short_skirts && widens_by(LEAST_WIDENING_BY_SHORT_SKIRTS))
    }

    fn power(&self, tap: usize) -> f64 {
        self.plain.powers[tap].1
    }

    fn counts(&self, tap: usize) -> bool {
        self.power(tap) >= self.plain.threshold
    }

    /// Whether a tap that counts is lowered by this `factor`, or down to the noise.
    fn falls_by(&self, tap: usize, factor: f64) -> bool {
        let noise = NOISE_MARGIN * self.cured.noise_power.unwrap_or(0.0);
        self.counts(tap)
            && factor * (self.remaining[tap] - noise) < self.power(tap)
            && self.remaining[tap] < self.power(tap) / 2.0
    }

    /// Whether a path at the very start has put a little of the `total` power into the last taps.
    fn has_wrapped_skirt(&self, total: f64) -> bool {
        /// That of the skirt of a path midway between the first two taps.
        const MOST_SHARE: f64 = 0.1;
        let taps = self.remaining.len();
        let at_end: f64 = (taps - taps / 4..taps)
            .filter(|&tap| self.counts(tap))
            .map(|tap| self.power(tap))
            .sum();
        self.plain.looks_wrapped()
            && self.power(0) > self.power(taps - 1)
            && at_end < MOST_SHARE * total
    }

    /// Whether the window takes away taps ahead of the first path. It would rather add to true ones.
    fn has_leading_skirt(&self) -> bool {
        let taps = self.remaining.len() as isize;
        let first = self.cured.powers.iter().find(|&&(_, power)| power >= self.cured.threshold);
        first.is_some_and(|&(delay, _)| {
            let first = (delay / self.plain.resolution).round() as isize;
            (first - taps / 4..first).any(|tap| self.counts(tap.rem_euclid(taps) as usize))
        })
    }

    /// The share that the `chosen` taps have in the plain profile's variance of delay.
    fn share_of_spread(&self, chosen: impl Fn(usize) -> bool) -> f64 {
        let counted = || (0..self.remaining.len()).filter(|&tap| self.counts(tap));
        let total: f64 = counted().map(|tap| self.power(tap)).sum();
        let mean = counted().map(|tap| tap as f64 * self.power(tap)).sum::<f64>() / total;
        let moment = |tap: usize| (tap as f64 - mean).powi(2) * self.power(tap);
        counted().filter(|&tap| chosen(tap)).map(moment).sum::<f64>()
            / counted().map(moment).sum::<f64>()
    }
}

/// The bands that responses of so many `taps` may have had, from their `tones`.
fn bands(tones: &[Complex64], taps: usize) -> Vec<Band> {
    let power = |tone: usize| tones[tone..].iter().step_by(taps).map(Complex64::norm_sqr).sum();
    let powers: Vec<f64> = (0..taps).map(power).collect();
    let outside = OUTSIDE * crate::mean(&powers);
    // Twice around, for the guard that wraps.
    let guards = runs_where(&powers.repeat(2), |power| power < outside);
    match guards.iter().max_by_key(|guard| guard.len()) {
        Some(guard) if guard.len() > 1 && guard.len() + 2 < taps => {
            vec![Band { first: guard.end % taps, tones: taps - guard.len() }]
        }
        // Around zero, or from zero up, as when ascending tones went straight into the transform.
        _ => [taps.div_ceil(2), 0].map(|first| Band { first, tones: taps }).to_vec(),
    }
}

//! The trait of every Doppler spectrum.

use std::f64::consts::TAU;

use fadekit_core_math::quadrature::integrate;
use fadekit_core_math::{Complex64, Result, check};

use super::envelope;
use crate::small_scale::coherence::first_fall;

/// The moments are integrated from this many even panels, to these relative tolerances.
const PANELS: u32 = 64;
const MEAN_TOLERANCE: f64 = 1e-9;
const VARIANCE_TOLERANCE: f64 = 1e-7;
/// If the lines leave less of the power than this, it is only their rounding.
const ROUNDING: f64 = 1e-14;

/// A specular component: steady in amplitude, with a random phase.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Line {
    /// Its Doppler shift.
    pub frequency: f64,
    /// Its share of the power.
    pub power: f64,
}

/// The power spectrum of a fading gain h(t) of unit power: a diffuse, Gaussian part, and perhaps lines.
///
/// ```
/// use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Jakes};
///
/// let jakes = Jakes::new(100.0)?;
/// assert!((jakes.autocorrelation(1e-3)?.re - 0.904).abs() < 0.0005);
/// assert!((jakes.coherence_time(0.5)?.unwrap() - 2.42e-3).abs() < 5e-6);
/// assert!((jakes.level_crossing_rate(1.0)? - 92.2).abs() < 0.05);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub trait DopplerSpectrum: Send + Sync {
    /// The density of the diffuse part, in 1/Hz. It may be infinite at an edge.
    fn density(&self, frequency: f64) -> Result<f64>;

    /// The diffuse power at and below `frequency`.
    fn cumulative(&self, frequency: f64) -> Result<f64>;

    /// The lowest and the highest shift, lines included. Their difference is the total Doppler spread.
    fn support(&self) -> (f64, f64);

    /// R(τ) = E[h(t + τ) h(t)*] at a finite `lag`, lines included.
    fn autocorrelation(&self, lag: f64) -> Result<Complex64>;

    /// The specular components.
    fn lines(&self) -> Vec<Line> {
        Vec::new()
    }

    /// The mean shift and the RMS Doppler spread.
    fn moments(&self) -> Result<(f64, f64)> {
        // By parts, since the cumulative power is bounded where the density is not.
        let (low, high) = self.support();
        let diffuse = diffuse_power(self);
        let points: Vec<f64> =
            (0..=PANELS).map(|k| low + (high - low) * f64::from(k) / f64::from(PANELS)).collect();
        let of_lines = |f: &dyn Fn(f64) -> f64| {
            self.lines().iter().map(|line| line.power * f(line.frequency)).sum::<f64>()
        };
        let mean = high * diffuse
            - integrate(|f| self.cumulative(f), &points, MEAN_TOLERANCE)?.value
            + of_lines(&|f| f);
        let mut points = [&points[..], &[mean.clamp(low, high)]].concat();
        points.sort_by(f64::total_cmp);
        let beyond = |f: f64| {
            let step = if f > mean { diffuse } else { 0.0 };
            Ok(2.0 * (f - mean) * (step - self.cumulative(f)?))
        };
        let variance = integrate(beyond, &points, VARIANCE_TOLERANCE)?.value
            + of_lines(&|f| (f - mean).powi(2));
        Ok((mean, variance.max(0.0).sqrt()))
    }

    /// (E[I(t + τ) I(t)], E[Q(t + τ) I(t)]) for h = I + jQ: half the real and the imaginary part of R. Q has I's autocorrelation.
    fn iq_correlation(&self, lag: f64) -> Result<(f64, f64)> {
        self.autocorrelation(lag).map(|r| (r.re / 2.0, r.im / 2.0))
    }

    /// The autocovariance of |h|²: |R|² less the squared power of each line. Add 1 for the autocorrelation.
    fn power_autocovariance(&self, lag: f64) -> Result<f64> {
        Ok(self.autocorrelation(lag)?.norm_sqr()
            - self.lines().iter().map(|line| line.power.powi(2)).sum::<f64>())
    }

    /// The exact autocovariance of |h|, for a diffuse part and up to two lines.
    fn envelope_autocovariance(&self, lag: f64) -> Result<f64> {
        envelope::autocovariance(&self.lines(), diffuse_autocorrelation(self, lag)?, lag)
    }

    /// The first lag at which |R| falls to `level`, from 0.001 to below 1; `None` if it does not.
    fn coherence_time(&self, level: f64) -> Result<Option<f64>> {
        let (_, spread) = self.moments()?;
        first_fall(|lag| self.autocorrelation(lag), spread, level)
    }

    /// The distance covered in that time, at the `speed` in m/s that causes this spectrum.
    fn coherence_distance(&self, level: f64, speed: f64) -> Result<Option<f64>> {
        let speed = check::positive("the speed", speed)?;
        Ok(self.coherence_time(level)?.map(|time| time * speed))
    }

    /// Upward crossings a second of the amplitude `level` ≥ 0, relative to the RMS; for a diffuse part and up to three lines.
    fn level_crossing_rate(&self, level: f64) -> Result<f64> {
        envelope::crossing_rate(&self.lines(), self.moments()?, level)
    }

    /// The mean time for which the amplitude stays below `level` > 0.
    fn fade_duration(&self, level: f64) -> Result<f64> {
        check::representable(
            "the fade duration",
            envelope::cdf(&self.lines(), level)? / self.level_crossing_rate(level)?,
        )
    }
}

pub(in crate::small_scale) fn diffuse_power(spectrum: &(impl DopplerSpectrum + ?Sized)) -> f64 {
    let power = 1.0 - spectrum.lines().iter().map(|line| line.power).sum::<f64>();
    if power > ROUNDING { power } else { 0.0 }
}

#[doc(hidden)]
pub fn diffuse_autocorrelation(
    spectrum: &(impl DopplerSpectrum + ?Sized),
    lag: f64,
) -> Result<Complex64> {
    Ok(spectrum.autocorrelation(lag)?
        - spectrum
            .lines()
            .iter()
            .map(|line| Complex64::from_polar(line.power, TAU * line.frequency * lag))
            .sum::<Complex64>())
}

pub(super) fn check_doppler(max_doppler: f64) -> Result<f64> {
    check::within("the Doppler frequency", max_doppler, 0.0, 1e15)
}

/// `frequency` in units of `scale`. With a scale of zero, all power lies just at and below zero.
pub(super) fn relative(frequency: f64, scale: f64) -> Result<f64> {
    // `min` turns the NaN of 0/0 into ∞.
    Ok((check::number("the frequency", frequency)? / scale).min(f64::INFINITY))
}

/// A density in units of `scale`, brought to 1/Hz.
pub(super) fn per_hertz(density: f64, scale: f64) -> f64 {
    if density == 0.0 { 0.0 } else { density / scale }
}

/// 2π f τ.
pub(super) fn phase(frequency: f64, lag: f64) -> Result<f64> {
    check::finite("the phase over the lag", TAU * frequency * check::finite("the lag", lag)?)
}

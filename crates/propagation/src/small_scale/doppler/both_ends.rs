//! Transmitter and receiver both moving.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use fadekit_core_math::quadrature::integrate;
use fadekit_core_math::{Complex64, Result, check};

use super::DopplerSpectrum;

/// The relative tolerance of the convolution.
const TOLERANCE: f64 = 1e-5;
/// An overlap below this share of the narrow end's width counts as none.
const SLIVER: f64 = 1e-7;

/// Independent shifts at the two ends add, so the spectra convolve and the autocorrelations multiply (Akki and Haber).
///
/// ```
/// use std::sync::Arc;
/// use fadekit_propagation::small_scale::doppler::{BothEnds, DopplerSpectrum, Jakes};
///
/// let vehicles = BothEnds::new(Arc::new(Jakes::new(30.0)?), Arc::new(Jakes::new(40.0)?))?;
/// assert_eq!(vehicles.support(), (-70.0, 70.0));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct BothEnds {
    narrow: Arc<dyn DopplerSpectrum>,
    wide: Arc<dyn DopplerSpectrum>,
}

fadekit_core_math::opaque_debug!(BothEnds);

impl BothEnds {
    /// From the spectrum that each end's motion would cause alone. They have no lines: add a line of
    /// sight with a [`Mixture`](super::Mixture).
    pub fn new(rx: Arc<dyn DopplerSpectrum>, tx: Arc<dyn DopplerSpectrum>) -> Result<Self> {
        let lines = tx.lines().len() + rx.lines().len();
        check::that(
            "the number of lines in the spectra of the two ends",
            lines as f64,
            lines == 0,
            "0",
        )?;
        let width = |end: &dyn DopplerSpectrum| {
            let (low, high) = end.support();
            high - low
        };
        let (narrow, wide) = if width(&*tx) <= width(&*rx) { (tx, rx) } else { (rx, tx) };
        Ok(Self { narrow, wide })
    }

    /// The mean of `of_wide`(frequency − x) over the narrow end's shift x, and the share of x that leaves the wide end's support below.
    fn convolve(&self, frequency: f64, of_wide: impl Fn(f64) -> Result<f64>) -> Result<(f64, f64)> {
        let (low, high) = self.narrow.support();
        let (wide_low, wide_high) = self.wide.support();
        if low == high {
            return Ok((of_wide(frequency - low)?, 0.0));
        }
        let (from, to) = (
            (check::number("the frequency", frequency)? - wide_high).clamp(low, high),
            (frequency - wide_low).clamp(low, high),
        );
        // The sine crowds the nodes to the ends, where a density may have a pole of order ½.
        let at = |u: f64| {
            let x = from.midpoint(to) + (to - from) / 2.0 * u.sin();
            let value =
                self.narrow.density(x)? * of_wide(frequency - x)? * (to - from) / 2.0 * u.cos();
            Ok(if value.is_finite() { value } else { 0.0 })
        };
        let inside = if to - from > SLIVER * (high - low) {
            integrate(at, &[-FRAC_PI_2, 0.0, FRAC_PI_2], TOLERANCE)?.value
        } else {
            0.0
        };
        Ok((inside, self.narrow.cumulative(from)?))
    }
}

impl DopplerSpectrum for BothEnds {
    fn density(&self, frequency: f64) -> Result<f64> {
        self.convolve(frequency, |f| self.wide.density(f)).map(|(inside, _)| inside)
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        self.convolve(frequency, |f| self.wide.cumulative(f))
            .map(|(inside, below)| (inside + below).min(1.0))
    }

    fn support(&self) -> (f64, f64) {
        let (low, high) = self.narrow.support();
        let (wide_low, wide_high) = self.wide.support();
        (low + wide_low, high + wide_high)
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        Ok(self.narrow.autocorrelation(lag)? * self.wide.autocorrelation(lag)?)
    }

    fn moments(&self) -> Result<(f64, f64)> {
        let (mean, spread) = self.narrow.moments()?;
        let (wide_mean, wide_spread) = self.wide.moments()?;
        Ok((mean + wide_mean, spread.hypot(wide_spread)))
    }
}

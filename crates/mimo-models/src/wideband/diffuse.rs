//! A Doppler spectrum without its lines.

use fadekit_core_math::{Complex64, Result};
use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, diffuse_autocorrelation};

/// The diffuse part of `spectrum`, which has this share of its `power`, scaled to unit power.
pub(super) struct Diffuse<'a> {
    pub spectrum: &'a dyn DopplerSpectrum,
    pub power: f64,
}

impl DopplerSpectrum for Diffuse<'_> {
    fn density(&self, frequency: f64) -> Result<f64> {
        Ok(self.spectrum.density(frequency)? / self.power)
    }

    fn cumulative(&self, frequency: f64) -> Result<f64> {
        Ok(self.spectrum.cumulative(frequency)? / self.power)
    }

    fn support(&self) -> (f64, f64) {
        self.spectrum.support()
    }

    fn autocorrelation(&self, lag: f64) -> Result<Complex64> {
        Ok(diffuse_autocorrelation(self.spectrum, lag)? / self.power)
    }
}

//! Doppler spectra by name, for options and model files.

use std::sync::Arc;

use fadekit_propagation::small_scale::doppler::{
    Bell, Cost207, DopplerSpectrum, Flat, Gaussian, Jakes, Specular,
};

use crate::choice::choice;
use crate::error::{Error, Result, usage};
use crate::text::significant;

choice! {
    /// The shape of a Doppler spectrum.
    pub enum Spectrum {
        /// Isotropic scattering in the plane
        Jakes = "jakes",
        /// Even within the Doppler frequency
        Flat = "flat",
        /// The Doppler frequency is its RMS spread
        Gaussian = "gaussian",
        /// IEEE 802.11n; 10 dB down at the Doppler frequency
        Bell = "bell",
        /// COST 207's GAUS1
        Gaus1 = "gaus1",
        /// COST 207's GAUS2
        Gaus2 = "gaus2",
        /// COST 207's RICE
        Rice = "rice",
        /// One steady wave at the Doppler frequency
        Specular = "specular",
    }
}

impl Spectrum {
    pub(crate) fn build(self, doppler_hz: f64) -> Result<Arc<dyn DopplerSpectrum>> {
        Ok(match self {
            Self::Jakes => Arc::new(Jakes::new(doppler_hz)?),
            Self::Flat => Arc::new(Flat::new(doppler_hz)?),
            Self::Gaussian => Arc::new(Gaussian::new(0.0, doppler_hz)?),
            Self::Bell => Arc::new(Bell::new(doppler_hz)?),
            Self::Gaus1 => Arc::new(Cost207::Gaus1.spectrum(doppler_hz)?),
            Self::Gaus2 => Arc::new(Cost207::Gaus2.spectrum(doppler_hz)?),
            Self::Rice => Arc::new(Cost207::Rice.spectrum(doppler_hz)?),
            Self::Specular => Arc::new(Specular::new(doppler_hz)?),
        })
    }
}

/// Why a channel cannot be started at `rate_hz`. A spectrum may reach far beyond the Doppler
/// frequency that was given, so a shift that is too large is explained.
pub(crate) fn refused_start(error: fadekit_core_math::Error, rate_hz: f64) -> Error {
    match error {
        fadekit_core_math::Error::Parameter { name: "the Doppler shift", value, .. } => {
            usage(format!(
                "the Doppler spectrum reaches {} Hz with its tails, but must end within half the \
                 sample rate, {} Hz; lower --doppler-hz, or raise --sample-rate-hz",
                significant(value.abs(), 4),
                rate_hz / 2.0
            ))
        }
        other => usage(other),
    }
}

//! Doppler spectra and generators by name, for flags and model files.

use std::sync::Arc;

use anyhow::Result;
use fadekit_propagation::small_scale::FadingMethod;
use fadekit_propagation::small_scale::doppler::{
    Bell, Cost207, DopplerSpectrum, Flat, Gaussian, Jakes, Specular,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Spectrum {
    /// Isotropic scattering in the plane
    #[default]
    Jakes,
    /// Even within the Doppler frequency
    Flat,
    /// The Doppler frequency is its RMS spread
    Gaussian,
    /// IEEE 802.11n; 10 dB down at the Doppler frequency
    Bell,
    /// COST 207's GAUS1
    Gaus1,
    /// COST 207's GAUS2
    Gaus2,
    /// COST 207's RICE
    Rice,
    /// One steady wave at the Doppler frequency
    Specular,
}

impl Spectrum {
    pub fn build(self, doppler: f64) -> Result<Arc<dyn DopplerSpectrum>> {
        Ok(match self {
            Self::Jakes => Arc::new(Jakes::new(doppler)?),
            Self::Flat => Arc::new(Flat::new(doppler)?),
            Self::Gaussian => Arc::new(Gaussian::new(0.0, doppler)?),
            Self::Bell => Arc::new(Bell::new(doppler)?),
            Self::Gaus1 => Arc::new(Cost207::Gaus1.spectrum(doppler)?),
            Self::Gaus2 => Arc::new(Cost207::Gaus2.spectrum(doppler)?),
            Self::Rice => Arc::new(Cost207::Rice.spectrum(doppler)?),
            Self::Specular => Arc::new(Specular::new(doppler)?),
        })
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum MethodName {
    /// Filtered noise, by Fourier transforms
    Spectral,
    /// Filtered noise, by an autoregression
    Autoregressive,
    /// A sum of sinusoids
    Sinusoids,
    /// Jakes' own simulator: a historical baseline, deterministic and with correlated I and Q
    JakesClassic,
}

impl MethodName {
    /// `None` for Jakes' classic method, which takes no spectrum.
    pub fn with_order(self, order: Option<usize>) -> Option<FadingMethod> {
        match self {
            Self::Spectral => Some(FadingMethod::Spectral),
            Self::Autoregressive => Some(FadingMethod::Autoregressive(order.unwrap_or(256))),
            Self::Sinusoids => Some(FadingMethod::Sinusoids(order.unwrap_or(64))),
            Self::JakesClassic => None,
        }
    }
}

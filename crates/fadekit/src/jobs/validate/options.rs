//! The options of a validation.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::input::ArrayOptions;
use crate::reporting::Reporting;
use crate::require;

/// The options of [`validate`](crate::validate), which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ValidateOptions {
    /// The mean SNR at a receive antenna; by default 20.
    pub snr_db: f64,
    /// The draws from each model, at least 2; by default 200,000, and fewer for large arrays.
    pub draws: Option<u64>,
    /// The seed of those draws.
    pub seed: u64,
    /// Write each fitted model to `NAME.toml` in this folder.
    pub save_models: Option<PathBuf>,
    /// For the report's spectra, the spacing of the linear receive array; by default 0.5.
    pub rx_spacing_wavelengths: f64,
    /// Likewise, of the transmit array.
    pub tx_spacing_wavelengths: f64,
    /// The diagonal loading of Capon's spectrum, as a share of the mean power; by default 0.001.
    pub loading: f64,
    /// How to read the data.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for ValidateOptions {
    fn default() -> Self {
        Self {
            snr_db: 20.0,
            draws: None,
            seed: 0,
            save_models: None,
            rx_spacing_wavelengths: 0.5,
            tx_spacing_wavelengths: 0.5,
            loading: 0.001,
            array: ArrayOptions::default(),
            reporting: Reporting::default(),
        }
    }
}

impl ValidateOptions {
    pub(super) fn check(&self) -> Result<()> {
        require::level_db("--snr-db", [self.snr_db])?;
        require::at_least_one("--draws", self.draws)?;
        require::positive("--rx-spacing-wavelengths", [self.rx_spacing_wavelengths])?;
        require::positive("--tx-spacing-wavelengths", [self.tx_spacing_wavelengths])?;
        require::non_negative("--loading", [self.loading])
    }
}

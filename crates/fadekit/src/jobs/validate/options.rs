//! The options of a validation.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::choice::choice;
use crate::error::{Result, usage};
use crate::input::ArrayOptions;
use crate::jobs::noise::MeasurementSnr;
use crate::model::fitted_kinds;
use crate::reporting::Reporting;
use crate::require;
use crate::text::joined;

choice! {
    /// What makes a scenario of [`validate_each`](crate::validate_each).
    pub enum Each {
        /// Each file
        File = "file",
        /// Each index of the sample axis
        Sample = "sample",
        /// Each index of the time axis
        Time = "time",
        /// Each tone
        Freq = "freq",
        /// Each tap
        Delay = "delay",
    }
}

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
    /// Take the measurement's own noise out of the correlations, the fits and the measured figures.
    pub measurement_snr_db: Option<MeasurementSnr>,
    /// The names of the models to fit; by default all that can be estimated.
    pub models: Vec<String>,
    /// Write the figures as a CSV, with a row for each scenario.
    pub output: Option<PathBuf>,
    /// Write each fitted model to `NAME.toml` in this folder, or in a folder within it for each scenario.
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
            measurement_snr_db: None,
            models: Vec::new(),
            output: None,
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
        require::non_negative("--loading", [self.loading])?;
        MeasurementSnr::check(self.measurement_snr_db)?;
        self.named_models().map(drop)
    }

    /// As the registry spells them; none if the choice is left to the job.
    pub(super) fn named_models(&self) -> Result<Vec<&'static str>> {
        let find = |name: &String| {
            fitted_kinds().find(|kind| kind.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
                let kinds = joined(fitted_kinds(), ", ");
                usage(format!("--models has '{name}', but the models are {kinds}"))
            })
        };
        self.models.iter().map(find).collect()
    }
}

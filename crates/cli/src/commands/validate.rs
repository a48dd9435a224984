//! `fadekit validate`.

use std::path::PathBuf;

use fadekit::Data;
use fadekit::options::{Each, MeasurementSnr, ValidateOptions};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::ArrayFlags;
use crate::flags::values::{choice, measurement_snr, number, whole};

const SPECTRA: &str = "Spectra in the report";

/// Fit the analytical MIMO models to measured matrices, and rank them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit validate --report validation.html --save-models models"
)]
pub struct Validate {
    /// Measured channel matrices; several files make one ensemble [default: a synthetic indoor
    /// scene]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Mean SNR at a receive antenna
    #[arg(long, value_parser = number, allow_hyphen_values = true)]
    #[arg(default_value_t = ValidateOptions::default().snr_db)]
    snr_db: f64,
    /// Draws from each model [default: 200000, fewer for large arrays]
    #[arg(short = 'n', long, value_name = "COUNT", value_parser = whole)]
    draws: Option<u64>,
    /// The measurement's own SNR in one entry, or auto: takes its noise out of the fits and figures
    #[arg(long, value_name = "S|auto", value_parser = measurement_snr, allow_hyphen_values = true)]
    measurement_snr_db: Option<MeasurementSnr>,
    /// The models to fit, as kronecker,weichselberger [default: all that can be estimated]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    models: Vec<String>,
    /// Validate each file, or each index of this axis, as its own scenario
    #[arg(long, value_name = "file|AXIS", value_parser = choice::<Each>(), ignore_case = true)]
    each: Option<Each>,
    /// Write the figures as a CSV, with a row for each scenario
    #[arg(short, long, value_name = "TABLE")]
    output: Option<PathBuf>,
    /// Write each fitted model to DIR/NAME.toml
    #[arg(long, value_name = "DIR")]
    save_models: Option<PathBuf>,
    /// Element spacing of the linear receive array
    #[arg(long, value_name = "D", value_parser = number, help_heading = SPECTRA)]
    #[arg(default_value_t = ValidateOptions::default().rx_spacing_wavelengths)]
    rx_spacing_wavelengths: f64,
    /// Element spacing of the linear transmit array
    #[arg(long, value_name = "D", value_parser = number, help_heading = SPECTRA)]
    #[arg(default_value_t = ValidateOptions::default().tx_spacing_wavelengths)]
    tx_spacing_wavelengths: f64,
    /// Diagonal loading of Capon's spectrum, as a share of the mean power
    #[arg(long, value_name = "SHARE", value_parser = number, help_heading = SPECTRA)]
    #[arg(default_value_t = ValidateOptions::default().loading)]
    loading: f64,
    #[command(flatten)]
    array: ArrayFlags,
}

impl Validate {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = ValidateOptions::default();
        options.snr_db = self.snr_db;
        options.draws = self.draws;
        options.seed = common.seed;
        options.models = self.models;
        options.output = self.output;
        options.save_models = self.save_models;
        options.rx_spacing_wavelengths = self.rx_spacing_wavelengths;
        options.tx_spacing_wavelengths = self.tx_spacing_wavelengths;
        options.loading = self.loading;
        options.measurement_snr_db = self.measurement_snr_db;
        options.array = self.array.options();
        options.reporting = common.reporting();
        let data = if self.files.is_empty() {
            Data::IndoorScene { seed: common.seed }
        } else {
            Data::Files(self.files)
        };
        match self.each {
            Some(each) => common.show(fadekit::validate_each(data, each, &options)),
            None => common.show(fadekit::validate(data, &options)),
        }
    }
}

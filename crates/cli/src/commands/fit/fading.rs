//! `fadekit fit fading`.

use std::path::PathBuf;

use fadekit::Data;
use fadekit::options::{FitFadingOptions, MeasurementSnr, Unit};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{choice, measurement_snr};
use crate::flags::{ArrayFlags, TableFlags};

/// Fit the fading laws to amplitudes, complex gains or levels in dB, and rank them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit fit fading gains.npy --report fading.html")]
pub struct Fading {
    /// A table or an array; all of an array's values form one record
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The laws to try [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    laws: Vec<String>,
    /// Add 95 % intervals from this many resamples, each of which repeats every fit
    #[arg(long, value_name = "COUNT")]
    bootstrap: Option<usize>,
    /// The measurement's own SNR in one entry, or auto: takes its noise out of the K factors
    #[arg(long, value_name = "S|auto", value_parser = measurement_snr, allow_hyphen_values = true)]
    measurement_snr_db: Option<MeasurementSnr>,
    /// The column of a table, by header or number
    #[arg(long, value_name = "COL")]
    column: Option<String>,
    /// What real values are [default: as the header's unit says, or amplitudes]
    #[arg(long, value_parser = choice::<Unit>(), ignore_case = true)]
    unit: Option<Unit>,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    array: ArrayFlags,
}

impl Fading {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = FitFadingOptions::default();
        options.laws = self.laws;
        options.bootstrap = self.bootstrap;
        options.seed = common.seed;
        options.column = self.column;
        options.unit = self.unit;
        options.decimal = self.table.options().decimal;
        options.measurement_snr_db = self.measurement_snr_db;
        options.array = self.array.options();
        options.reporting = common.reporting();
        common.show(fadekit::fit_fading(Data::Files(self.files), &options))
    }
}

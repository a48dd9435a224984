//! `fadekit fit fading`.

use std::path::PathBuf;

use fadekit::Data;
use fadekit::options::{FitFadingOptions, MeasurementSnr, Unit};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{choice, measurement_snr, number};
use crate::flags::{ArrayFlags, TableFlags};

/// Fit the fading laws to amplitudes, complex gains or levels in dB, and rank them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit fit fading gains.npy --report fading.html")]
pub struct Fading {
    /// A table or an array; all of an array's values are fitted together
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
    /// Take out path loss and shadowing: the mean power over N samples around each, along a record
    #[arg(long, value_name = "N")]
    local_mean: Option<usize>,
    /// Take out each packet's own gain: the mean power of each time over tones and antennas
    #[arg(long)]
    align: bool,
    /// Also give the level, K and m of each window of N samples, and their distribution
    #[arg(long, value_name = "N")]
    window: Option<usize>,
    /// The step that real values are rounded to, in their unit; 0 for exact [default: detected]
    #[arg(long, value_name = "S", value_parser = number)]
    step: Option<f64>,
    /// Also fit the rows of each value of this column by themselves
    #[arg(long, value_name = "COL")]
    group_by: Option<String>,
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
        options.local_mean = self.local_mean;
        options.align = self.align;
        options.window = self.window;
        options.step = self.step;
        options.group_by = self.group_by;
        options.table = self.table.options();
        options.measurement_snr_db = self.measurement_snr_db;
        options.array = self.array.options();
        options.reporting = common.reporting();
        common.show(fadekit::fit_fading(Data::Files(self.files), &options))
    }
}

//! `fadekit capacity`.

use std::path::PathBuf;

use fadekit::Data;
use fadekit::options::{CapacityOptions, MeasurementSnr};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{Sweep, measurement_snr, number, sweep};
use crate::flags::{ArrayFlags, DrawFlags, ModelFlags};

/// Mutual information, outage, capacity and bounds, of measured matrices or of a model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit capacity --model kronecker --rx 4 --tx 4 \
                        --rx-corr 0.7 --snr-db 0:5:30 --outage 0.01")]
pub struct Capacity {
    /// Measured channel matrices; they get one factor, to unit mean power
    #[arg(value_name = "FILE", required_unless_present = "model")]
    #[arg(conflicts_with_all = ["model", "DrawFlags"])]
    files: Vec<PathBuf>,
    /// Mean SNRs at a receive antenna, as 0,10,20 or 0:5:30
    #[arg(long, value_name = "LIST", value_parser = sweep, allow_hyphen_values = true)]
    #[arg(default_value_t = Sweep(CapacityOptions::default().snr_db))]
    snr_db: Sweep,
    /// Probabilities of falling short, as 0.01,0.1
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = number)]
    #[arg(allow_hyphen_values = true)]
    outage: Vec<f64>,
    /// Add the capacity when the transmitter knows each matrix
    #[arg(long)]
    waterfilling: bool,
    /// Add the capacity when the transmitter knows only the statistics
    #[arg(long)]
    statistical: bool,
    /// Add the best outage rate over subsets of the transmit antennas (optimal only by conjecture)
    #[arg(long)]
    outage_capacity: bool,
    /// Add the supremum, fading and multiplexing terms that make up the rate at high SNR
    #[arg(long)]
    high_snr_terms: bool,
    /// The measurement's own SNR in one entry, or auto: takes its noise out of the figures
    #[arg(long, value_name = "S|auto", value_parser = measurement_snr, allow_hyphen_values = true)]
    measurement_snr_db: Option<MeasurementSnr>,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    draws: DrawFlags,
    #[command(flatten)]
    array: ArrayFlags,
}

impl Capacity {
    pub fn execute(self, common: &Common) -> Result<()> {
        let Sweep(snr_db) = self.snr_db;
        let mut options = CapacityOptions::default();
        options.snr_db = snr_db;
        options.outage = self.outage;
        options.waterfilling = self.waterfilling;
        options.statistical = self.statistical;
        options.outage_capacity = self.outage_capacity;
        options.high_snr_terms = self.high_snr_terms;
        options.draws = self.draws.draws;
        options.start = self.draws.start.unwrap_or(0);
        options.seed = common.seed;
        options.measurement_snr_db = self.measurement_snr_db;
        options.array = self.array.options();
        options.reporting = common.reporting();
        if self.files.is_empty() {
            common.show(fadekit::capacity(&self.model.model()?, &options))
        } else {
            self.model.refuse_beside_file()?;
            common.show(fadekit::capacity(Data::Files(self.files), &options))
        }
    }
}

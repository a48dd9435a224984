//! `fadekit estimate paths`.

use std::path::PathBuf;

use fadekit::options::{ArrayModelChoice, Choice, EstimatePathsOptions, GeometryOptions};
use fadekit::{Data, SounderFile};

use super::flags::{SearchFlags, SnapshotFlags};
use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{choice, number, position};

/// Delays, angles, Doppler shifts and gains of the paths in each snapshot, by SAGE
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit estimate paths data.npy --sounder sounder.toml \
                        -o found.csv --report paths.html --show-snapshots 0,5")]
pub struct Paths {
    /// Write the paths as a CSV, which --model takes back
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The number of paths [default: from the data]
    #[arg(long, value_name = "N", conflicts_with = "max_paths")]
    paths: Option<usize>,
    /// The signal model
    #[arg(long, value_name = "MODEL", value_parser = choice::<ArrayModelChoice>(), ignore_case = true)]
    #[arg(default_value = EstimatePathsOptions::default().array_model.name())]
    array_model: ArrayModelChoice,
    /// Estimate each element's gain and phase with the paths, over all snapshots
    #[arg(long)]
    calibrate: bool,
    /// Do so, and write them as a CSV for the sounder file's calibration_file
    #[arg(long, value_name = "FILE")]
    save_calibration: Option<PathBuf>,
    /// The snapshots whose paths are listed and plotted, such as 0,40,80 [default: the first with
    /// an estimate]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    show_snapshots: Vec<usize>,
    #[command(flatten)]
    search: SearchFlags,
    #[command(flatten)]
    data: SnapshotFlags,
    #[command(flatten)]
    geometry: GeometryFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Positions and mechanisms")]
struct GeometryFlags {
    /// Where the receiver stands, along the axes of the sounder file, with the ground at Z = 0
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    rx_position_m: Option<[f64; 3]>,
    /// Where the transmitter stands
    #[arg(long, value_name = "X,Y,Z", value_parser = position, allow_hyphen_values = true)]
    tx_position_m: Option<[f64; 3]>,
    /// What must be added to a measured delay to give the time of flight
    #[arg(long, value_name = "NS", value_parser = number, allow_hyphen_values = true)]
    delay_offset_ns: Option<f64>,
    /// Instead, take the earliest path of each snapshot as the line of sight
    #[arg(long)]
    first_path_is_los: bool,
    /// The RMS error that the arrays' descriptions add to each angle [default: 0]
    #[arg(long, value_name = "DEG", value_parser = number, allow_hyphen_values = true)]
    angle_error_deg: Option<f64>,
    /// The height of the buildings around the lower terminal, to tell diffraction from reflection
    #[arg(long, value_name = "M", value_parser = number, allow_hyphen_values = true)]
    building_height_m: Option<f64>,
}

impl GeometryFlags {
    fn options(self) -> GeometryOptions {
        let mut options = GeometryOptions::default();
        options.rx_position_m = self.rx_position_m;
        options.tx_position_m = self.tx_position_m;
        options.delay_offset_ns = self.delay_offset_ns;
        options.first_path_is_los = self.first_path_is_los;
        options.angle_error_deg = self.angle_error_deg;
        options.building_height_m = self.building_height_m;
        options
    }
}

impl Paths {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = EstimatePathsOptions::default();
        options.output = self.output;
        options.paths = self.paths;
        options.search = self.search.options();
        options.array_model = self.array_model;
        options.calibrate = self.calibrate;
        options.save_calibration = self.save_calibration;
        options.geometry = self.geometry.options();
        options.show_snapshots = self.show_snapshots;
        options.array = self.data.array.options();
        options.reporting = common.reporting();
        let sounder = SounderFile::load(self.data.sounder)?;
        common.show(fadekit::estimate_paths(Data::Files(self.data.files), &sounder, &options))
    }
}

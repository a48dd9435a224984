//! `fadekit fit pathloss`.

use std::path::PathBuf;

use fadekit::options::{DriveTestColumns, FitPathLossOptions};

use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::{Sweep, number, sweep};
use crate::flags::{SiteFlags, TableFlags};

/// Fit path loss and shadowing to a drive test; with --carrier-hz, rank the standard models too
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit fit pathloss drive.csv --distance distance \
                        --loss loss --report fit.html")]
pub struct PathLoss {
    /// A table with a row for each reading; columns are named by header or number
    file: PathBuf,
    /// The number of slopes, whose breakpoints are then estimated
    #[arg(long, value_name = "COUNT", default_value_t = FitPathLossOptions::default().slopes)]
    slopes: usize,
    /// Fixed distances at which the slope changes
    #[arg(long, value_name = "LIST", value_parser = sweep, conflicts_with = "slopes")]
    breakpoints_m: Option<Sweep>,
    /// The level of the confidence intervals
    #[arg(long, value_name = "P", value_parser = number)]
    #[arg(default_value_t = FitPathLossOptions::default().confidence)]
    confidence: f64,
    /// Also fit the rows of each value of this column by themselves
    #[arg(long, value_name = "COL")]
    group_by: Option<String>,
    #[command(flatten)]
    columns: ColumnFlags,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    site: SiteFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Columns", group = clap::ArgGroup::new("reading").required(true))]
struct ColumnFlags {
    /// Distance from the base; in metres unless its header says otherwise
    #[arg(long, value_name = "COL")]
    distance: Option<String>,
    /// Path loss in dB
    #[arg(long, value_name = "COL", group = "reading")]
    loss: Option<String>,
    /// Received power; in dBm unless its header says otherwise
    #[arg(long, value_name = "COL", group = "reading")]
    power: Option<String>,
    /// Transmit power and gains, which turn --power into a loss
    #[arg(long, value_name = "P", value_parser = number, allow_hyphen_values = true)]
    tx_power_dbm: Option<f64>,
    /// Treat missing powers, and those at this or below, as lost below it
    #[arg(long, value_name = "P", value_parser = number, allow_hyphen_values = true)]
    sensitivity_dbm: Option<f64>,
    /// Treat missing losses, and those at this or above, as lost beyond it
    #[arg(long, value_name = "L", value_parser = number)]
    max_loss_db: Option<f64>,
    /// Further columns, such as wall counts, whose loss a unit is fitted
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    extra: Vec<String>,
    /// Latitude in degrees
    #[arg(long, value_name = "COL")]
    latitude: Option<String>,
    /// Longitude in degrees
    #[arg(long, value_name = "COL")]
    longitude: Option<String>,
    /// The base's position, which gives the distance
    #[arg(long, value_name = "LAT,LON", value_parser = position, allow_hyphen_values = true)]
    site_deg: Option<(f64, f64)>,
    /// Position along x, or along the route, for the shadowing's correlation
    #[arg(long, value_name = "COL")]
    x: Option<String>,
    /// Position along y
    #[arg(long, value_name = "COL")]
    y: Option<String>,
    /// First average the power over stretches of this length, to remove fast fading
    #[arg(long, value_name = "W", value_parser = number)]
    local_mean_m: Option<f64>,
}

fn position(text: &str) -> std::result::Result<(f64, f64), &'static str> {
    let (latitude, longitude) = text.split_once(',').unwrap_or_default();
    let position = number(latitude).ok().zip(number(longitude).ok());
    position.ok_or("expected latitude and longitude in degrees, such as 48.2,16.37")
}

impl ColumnFlags {
    fn columns(self) -> DriveTestColumns {
        let mut columns = DriveTestColumns::default();
        columns.distance = self.distance;
        columns.loss = self.loss;
        columns.power = self.power;
        columns.tx_power_dbm = self.tx_power_dbm;
        columns.sensitivity_dbm = self.sensitivity_dbm;
        columns.max_loss_db = self.max_loss_db;
        columns.extra = self.extra;
        columns.latitude = self.latitude;
        columns.longitude = self.longitude;
        columns.site_deg = self.site_deg;
        columns.x = self.x;
        columns.y = self.y;
        columns.local_mean_m = self.local_mean_m;
        columns
    }
}

impl PathLoss {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = FitPathLossOptions::default();
        options.slopes = self.slopes;
        options.breakpoints_m = Sweep::values(self.breakpoints_m);
        options.confidence = self.confidence;
        options.columns = self.columns.columns();
        options.table = self.table.options();
        options.group_by = self.group_by;
        options.site = self.site.site();
        options.reporting = common.reporting();
        common.show(fadekit::fit_path_loss(self.file, &options))
    }
}

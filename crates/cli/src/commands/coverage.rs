//! `fadekit coverage`.

use fadekit::options::CoverageOptions;

use crate::common::Common;
use crate::failure::Result;
use crate::flags::PathLossFlags;
use crate::flags::values::{Sweep, number, sweep};

/// Reliability, cell radius, fade margin and interference outage under shadowing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit coverage --exponent 4 --sigma-db 8 \
                        --area-reliability 0.95 --reuse-ratio 4.58 --threshold-db 18")]
pub struct Coverage {
    /// Standard deviation of the shadowing
    #[arg(long, value_name = "S", value_parser = number, allow_hyphen_values = true)]
    sigma_db: f64,
    /// The wanted reliability at the cell's edge
    #[arg(long, value_name = "P", value_parser = number)]
    edge_reliability: Option<f64>,
    /// The wanted reliability over the cell's area
    #[arg(long, value_name = "P", value_parser = number)]
    area_reliability: Option<f64>,
    /// The cell's radius, whose reliability is wanted
    #[arg(long, value_name = "R", value_parser = number)]
    radius_m: Option<f64>,
    /// The link budget: transmit power and gains less the sensitivity
    #[arg(long, value_name = "L", value_parser = number)]
    max_loss_db: Option<f64>,
    /// D/R of the six co-channel cells of a hexagonal grid
    #[arg(long, value_name = "Q", value_parser = number)]
    reuse_ratio: Option<f64>,
    /// Median levels of the interferers against the wanted signal, as -20,-23
    #[arg(long, value_name = "LIST", value_parser = sweep, allow_hyphen_values = true)]
    interferers_db: Option<Sweep>,
    /// The signal-to-interference ratio that the link needs
    #[arg(long, value_name = "T", value_parser = number, allow_hyphen_values = true)]
    threshold_db: Option<f64>,
    #[command(flatten)]
    model: PathLossFlags,
}

impl Coverage {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = CoverageOptions::default();
        options.sigma_db = Some(self.sigma_db);
        options.edge_reliability = self.edge_reliability;
        options.area_reliability = self.area_reliability;
        options.radius_m = self.radius_m;
        options.max_loss_db = self.max_loss_db;
        options.reuse_ratio = self.reuse_ratio;
        options.interferers_db = Sweep::values(self.interferers_db);
        options.threshold_db = self.threshold_db;
        options.path_loss = self.model.parameters();
        options.seed = common.seed;
        options.reporting = common.reporting();
        common.show(fadekit::coverage(&options))
    }
}

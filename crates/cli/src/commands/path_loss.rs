//! `fadekit pathloss`.

use fadekit::options::PathLossOptions;

use crate::common::Common;
use crate::failure::Result;
use crate::flags::PathLossFlags;
use crate::flags::values::{Sweep, sweep};

/// Evaluate a path loss model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit pathloss --model hata --carrier-hz 900e6 \
                        --base-height-m 40 --distance-m 1000:1000:10000")]
pub struct PathLoss {
    /// Ground distances, as 100,500 or 100:100:1000
    #[arg(long, value_name = "LIST", value_parser = sweep, allow_hyphen_values = true)]
    distance_m: Sweep,
    #[command(flatten)]
    model: PathLossFlags,
}

impl PathLoss {
    pub fn execute(self, common: &Common) -> Result<()> {
        let Sweep(distance_m) = self.distance_m;
        let mut options = PathLossOptions::default();
        options.distance_m = distance_m;
        options.path_loss = self.model.parameters();
        options.reporting = common.reporting();
        common.show(fadekit::path_loss(&options))
    }
}

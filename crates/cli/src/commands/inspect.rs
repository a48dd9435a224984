//! `fadekit inspect`.

use std::path::PathBuf;

use fadekit::options::InspectOptions;

use crate::common::Common;
use crate::failure::Result;
use crate::flags::TableFlags;

/// Show what a file holds, and the command that would use it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit inspect channels.npy")]
pub struct Inspect {
    /// The file to look into
    file: PathBuf,
    #[command(flatten)]
    table: TableFlags,
}

impl Inspect {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = InspectOptions::default();
        options.table = self.table.options();
        options.reporting = common.reporting();
        common.show(fadekit::inspect(self.file, &options))
    }
}

//! `fadekit generate shadowing`.

use std::path::PathBuf;

use fadekit::options::GenerateShadowingOptions;

use crate::common::Common;
use crate::failure::Result;
use crate::flags::values::number;

/// A shadowing map in dB, with the axes (y, x), or (site, y, x) for several base stations
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fadekit generate shadowing --sigma-db 8 --correlation-m 50 \
                        --cell-m 5 --size 256x256 -o map.npy")]
pub struct Shadowing {
    /// The file to write: .npy, .mat or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The standard deviation
    #[arg(long, value_name = "S", value_parser = number, allow_hyphen_values = true)]
    sigma_db: f64,
    /// The distance at which the correlation is 1/e
    #[arg(long, value_name = "D", value_parser = number, allow_hyphen_values = true)]
    correlation_m: f64,
    /// From one point of the map to the next
    #[arg(long, value_name = "C", value_parser = number, allow_hyphen_values = true)]
    cell_m: f64,
    /// The shape of the array
    #[arg(long, value_name = "ROWSxCOLUMNS", value_parser = size)]
    size: (usize, usize),
    /// Make a map for each of this many base stations
    #[arg(long, value_name = "COUNT")]
    sites: Option<usize>,
    /// The correlation between any two of their maps
    #[arg(long, value_name = "R", value_parser = number, allow_hyphen_values = true)]
    #[arg(default_value_t = 0.0)]
    site_correlation: f64,
}

/// A single number is a square.
fn size(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let (rows, columns) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    rows.parse().ok().zip(columns.parse().ok()).ok_or("expected a size such as 1024x1024")
}

impl Shadowing {
    pub fn execute(self, common: &Common) -> Result<()> {
        let mut options = GenerateShadowingOptions::default();
        options.sigma_db = Some(self.sigma_db);
        options.correlation_m = Some(self.correlation_m);
        options.cell_m = Some(self.cell_m);
        options.size = Some(self.size);
        options.sites = self.sites;
        options.site_correlation = self.site_correlation;
        options.seed = common.seed;
        options.reporting = common.reporting();
        common.show(fadekit::generate_shadowing(self.output, &options))
    }
}

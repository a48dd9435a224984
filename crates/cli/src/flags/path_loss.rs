//! The flags of a path loss model and its site.

use clap::builder::PossibleValuesParser;
use fadekit::options::{PathLossParameters, Site};

use super::values::{Sweep, number, sweep};

#[derive(clap::Args)]
#[command(next_help_heading = "Site")]
pub struct SiteFlags {
    /// The carrier frequency
    #[arg(long, value_name = "F", value_parser = number)]
    carrier_hz: Option<f64>,
    /// Height of the base antenna [default: that of a TR 38.901 scenario]
    #[arg(long, value_name = "H", value_parser = number)]
    base_height_m: Option<f64>,
    /// Height of the mobile antenna
    #[arg(long, value_name = "H", value_parser = number, default_value_t = Site::default().mobile_height_m)]
    mobile_height_m: f64,
    /// Height of the buildings [default for RMa: 5]
    #[arg(long, value_name = "H", value_parser = number)]
    roof_height_m: Option<f64>,
    /// From one row of buildings to the next
    #[arg(long, value_name = "B", value_parser = number)]
    building_spacing_m: Option<f64>,
    /// Width of the streets [default: half the spacing; for RMa 20]
    #[arg(long, value_name = "W", value_parser = number)]
    street_width_m: Option<f64>,
    /// Angle between the street and the path
    #[arg(long, value_name = "A", value_parser = number, default_value_t = Site::default().street_angle_deg)]
    street_angle_deg: f64,
}

impl SiteFlags {
    pub fn site(self) -> Site {
        let mut site = Site::default();
        site.carrier_hz = self.carrier_hz;
        site.base_height_m = self.base_height_m;
        site.mobile_height_m = self.mobile_height_m;
        site.roof_height_m = self.roof_height_m;
        site.building_spacing_m = self.building_spacing_m;
        site.street_width_m = self.street_width_m;
        site.street_angle_deg = self.street_angle_deg;
        site
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Path loss model")]
pub struct PathLossFlags {
    /// The model
    #[arg(long, value_name = "NAME", ignore_case = true)]
    #[arg(value_parser = PossibleValuesParser::new(PathLossParameters::names()))]
    model: Option<String>,
    /// Use the model outside its range of validity
    #[arg(long)]
    extrapolate: bool,
    /// The loss at 1 m [default: that of free space]
    #[arg(long, value_name = "L", value_parser = number, allow_hyphen_values = true)]
    intercept_db: Option<f64>,
    /// The path loss exponent; for piecewise, one for each stretch
    #[arg(long, value_name = "N", value_parser = sweep)]
    exponent: Option<Sweep>,
    /// Where the stretches of piecewise meet
    #[arg(long, value_name = "LIST", value_parser = sweep)]
    breakpoints_m: Option<Sweep>,
    /// An exponential tail from the last breakpoint on
    #[arg(long, value_name = "A", value_parser = number)]
    tail_db_per_m: Option<f64>,
    /// From the base to the knife edge
    #[arg(long, value_name = "D", value_parser = number)]
    edge_distance_m: Option<f64>,
    /// Height of the knife edge above the direct line
    #[arg(long, value_name = "H", value_parser = number, allow_hyphen_values = true)]
    edge_height_m: Option<f64>,
    #[command(flatten)]
    site: SiteFlags,
}

impl PathLossFlags {
    pub fn parameters(self) -> PathLossParameters {
        let mut parameters = PathLossParameters::default();
        parameters.model = self.model;
        parameters.extrapolate = self.extrapolate;
        parameters.intercept_db = self.intercept_db;
        parameters.exponent = Sweep::values(self.exponent);
        parameters.breakpoints_m = Sweep::values(self.breakpoints_m);
        parameters.tail_db_per_m = self.tail_db_per_m;
        parameters.edge_distance_m = self.edge_distance_m;
        parameters.edge_height_m = self.edge_height_m;
        parameters.site = self.site.site();
        parameters
    }
}

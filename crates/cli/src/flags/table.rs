//! The flags that say how to read a table.

use fadekit::options::{Decimal, TableOptions};

use super::values::choice;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading tables")]
pub struct TableFlags {
    /// The decimal mark of a table, where its numbers do not show it
    #[arg(long, value_name = "MARK", value_parser = choice::<Decimal>(), ignore_case = true)]
    decimal: Option<Decimal>,
    /// The sheet of a workbook, by name or number; or a vector or matrix of a .mat, .npz or HDF5 file
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Give a column another header first, as d=distance_km, whose unit counts; once for each
    #[arg(long, value_name = "COL=NEW")]
    rename: Vec<String>,
    /// Keep the rows that meet this, as cell=a or 'distance>100'; also != < <= >=; once for each
    #[arg(long, value_name = "CONDITION")]
    r#where: Vec<String>,
    /// A value that stands for a missing reading, as -140 or rsrp=-140; once for each
    #[arg(long, value_name = "[COL=]VALUE", allow_hyphen_values = true)]
    placeholder: Vec<String>,
    /// Take values such as -999, or a 0 among weak levels, as readings
    #[arg(long)]
    keep_placeholders: bool,
    /// Take rows of totals or means as readings
    #[arg(long)]
    keep_totals: bool,
}

impl TableFlags {
    pub fn options(self) -> TableOptions {
        let mut options = TableOptions::default();
        options.decimal = self.decimal;
        options.sheet = self.sheet;
        options.rename = self.rename;
        options.r#where = self.r#where;
        options.placeholder = self.placeholder;
        options.keep_placeholders = self.keep_placeholders;
        options.keep_totals = self.keep_totals;
        options
    }
}

//! Reading text tables on the command line.

use std::path::Path;

use anyhow::{Result, bail};
use fadekit_io::{DecimalMark, Table};

use crate::run::Run;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

#[derive(clap::Args)]
pub struct TableFlags {
    /// The decimal mark of a table, where its numbers do not show it
    #[arg(long, value_name = "MARK", ignore_case = true)]
    decimal: Option<Decimal>,
}

impl TableFlags {
    pub fn open(&self, path: &Path, run: &mut Run) -> Result<Table> {
        let mark = self.decimal.map(|mark| match mark {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        Ok(Table::open(run.input(path)?, mark)?)
    }
}

/// "line 7", or "lines 7, 9, 12 and 30 more".
pub fn name_lines(table: &Table, rows: &[usize]) -> String {
    const SHOWN: usize = 10;
    let lines = Vec::from_iter(
        rows.iter().take(SHOWN).filter_map(|&row| table.line(row)).map(|line| line.to_string()),
    )
    .join(", ");
    match rows.len() {
        1 => format!("line {lines}"),
        ..=SHOWN => format!("lines {lines}"),
        count => format!("lines {lines} and {} more", count - SHOWN),
    }
}

/// A column of lengths in metres, whatever unit its header has.
pub fn metres(table: &Table, name: &str) -> Result<Vec<Option<f64>>> {
    let column = table.column(name)?;
    let factor = match column.unit.as_deref().map(str::to_lowercase).as_deref() {
        None | Some("m" | "meter" | "meters" | "metre" | "metres") => 1.0,
        Some("km" | "kilometer" | "kilometers" | "kilometre" | "kilometres") => 1e3,
        Some("cm") => 1e-2,
        Some("mm") => 1e-3,
        Some("ft" | "feet") => 0.3048,
        Some("mi" | "mile" | "miles") => 1609.344,
        Some(unit) => bail!(
            "the column '{}' has the unit '{unit}', but a length is in m, km, cm, mm, ft or mi",
            column.name
        ),
    };
    Ok(column.values.into_iter().map(|value| value.map(|value| value * factor)).collect())
}

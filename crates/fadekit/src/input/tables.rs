//! Users' text tables.

use std::path::Path;

use fadekit_io::{DecimalMark, Table};

use crate::choice::choice;
use crate::error::{Result, bail};
use crate::job::Job;
use crate::text::joined;

choice! {
    /// The decimal mark of a table whose numbers do not show it.
    pub enum Decimal {
        /// 1,234.5
        Point = "point",
        /// 1.234,5
        Comma = "comma",
    }
}

pub fn open_table(path: &Path, decimal: Option<Decimal>, job: &mut Job) -> Result<Table> {
    let mark = decimal.map(|decimal| match decimal {
        Decimal::Point => DecimalMark::Point,
        Decimal::Comma => DecimalMark::Comma,
    });
    Ok(Table::open(job.input(path)?, mark)?)
}

/// "line 7", or "lines 7, 9, 12 and 30 more".
pub fn name_lines(table: &Table, rows: &[usize]) -> String {
    const SHOWN: usize = 10;
    let lines = joined(rows.iter().take(SHOWN).filter_map(|&row| table.line(row)), ", ");
    match rows.len() {
        1 => format!("line {lines}"),
        ..=SHOWN => format!("lines {lines}"),
        count => format!("lines {lines} and {} more", count - SHOWN),
    }
}

/// A column of lengths in metres, whatever unit its header has.
pub fn metres(table: &Table, name: &str) -> Result<Vec<Option<f64>>> {
    let column = table.column(name)?;
    let unit_m = match column.unit.as_deref().map(str::to_lowercase).as_deref() {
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
    Ok(column.values.into_iter().map(|value| value.map(|value| value * unit_m)).collect())
}

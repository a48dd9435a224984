//! Reading text tables on the command line.

use std::path::Path;

use anyhow::Result;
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

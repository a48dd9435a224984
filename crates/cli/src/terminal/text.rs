//! A report as plain text, without its plots.

use fadekit::report::{Block, Report, Table};

use super::writing::printable;

/// One long cell must not pad every other row.
const WIDEST_COLUMN: usize = 200;

pub fn text(report: &Report) -> String {
    let blocks = report.blocks().iter().filter_map(|block| match block {
        Block::Note(text) => Some(printable(text) + "\n"),
        Block::Listing(text) => Some(text.clone()),
        Block::Table(table) => Some(aligned(table)),
        _ => None,
    });
    Vec::from_iter(blocks).join("\n")
}

/// Words are set flush left, and numbers flush right.
fn aligned(table: &Table) -> String {
    let rows = || [table.header()].into_iter().chain(table.rows().iter().map(Vec::as_slice));
    let width = |column: usize| rows().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = Vec::from_iter((0..table.header().len()).map(|k| width(k).min(WIDEST_COLUMN)));
    let word_columns = table.word_columns();

    let mut text = String::new();
    for row in rows() {
        let pad = |(column, cell): (usize, &String)| {
            let width = widths[column];
            let cell = printable(cell);
            if word_columns[column] { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        };
        text += Vec::from_iter(row.iter().enumerate().map(pad)).join("  ").trim_end();
        text += "\n";
    }
    text
}

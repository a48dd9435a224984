//! Users' tables. Every job opens them here, so the same flags work for all.

mod classes;
mod conditions;
mod groups;
mod options;
mod placeholders;
mod units;

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

pub use classes::{Classes, classes};
pub use conditions::{labels, list_distinct};
use fadekit_io::{Format, Table, TableFormat};
pub use groups::{Group, each_group, group_table};
pub use options::{Decimal, TableOptions};
use placeholders::Placeholders;
pub use placeholders::leave_out_placeholders;
pub use units::{IMPOSSIBLE_ANGLE, doubts_of_radians, metres_in_unit, rename_flag};

use crate::error::{Context, Result, ensure};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::joined;

/// The rows of a table that its user means, under the names that they gave to its columns.
#[derive(Clone)]
pub struct UserTable {
    rows: Arc<Table>,
    /// Shared with its groups, so that all agree on them.
    placeholders: Arc<Placeholders>,
    /// The numbers of the columns that have a condition.
    conditioned: Vec<usize>,
}

impl UserTable {
    /// The table of these `rows` alone.
    pub fn only(&self, rows: &[usize]) -> Self {
        Self { rows: Arc::new(self.with_rows(rows)), ..self.clone() }
    }

    /// The table of all but these ascending `rows`.
    pub fn without(&self, rows: &[usize]) -> Self {
        self.only(&Vec::from_iter((0..self.rows()).filter(|row| rows.binary_search(row).is_err())))
    }

    /// Whether `--where` has chosen rows by the column of this `number`.
    pub fn is_conditioned(&self, number: usize) -> bool {
        self.conditioned.contains(&number)
    }
}

impl Deref for UserTable {
    type Target = Table;

    fn deref(&self) -> &Table {
        &self.rows
    }
}

/// Whether the file is a table whatever the flags say. Vectors in a file of arrays are one only if
/// a column is asked for.
pub fn is_table(path: &Path) -> Result<bool> {
    Ok(match TableFormat::of(path)? {
        TableFormat::Text => Format::of(path)? == Format::Text,
        format => format != TableFormat::Arrays,
    })
}

/// Reads the table, renames its columns, and keeps the rows that meet the conditions and are no
/// totals.
pub fn open_table(path: &Path, options: &TableOptions, job: &mut Job) -> Result<UserTable> {
    options.check()?;
    let table = open_sheet(job.input(path)?, options, job)?;
    let table = table.renamed(&options.new_headers()?)?;

    let mut rows = Vec::from_iter(0..table.rows());
    let mut conditioned = Vec::new();
    for condition in options.conditions()? {
        conditioned.push(table.column_number(condition.column)?);
        check_filled(&table, condition.column, job)?;
        rows = condition.rows_among(&table, &rows)?;
    }
    if !options.keep_totals {
        leave_out_totals(&table, &mut rows, job).within(path.display())?;
    }
    let rows = Arc::new(table.with_rows(&rows));
    let placeholders = Arc::new(Placeholders::new(rows.clone(), options)?);
    Ok(UserTable { rows, placeholders, conditioned })
}

fn open_sheet(path: &Path, options: &TableOptions, job: &mut Job) -> Result<Table> {
    let mark = options.decimal.map(Decimal::mark);
    let table = match &options.sheet {
        Some(sheet) => Table::open_sheet(path, sheet, mark)?,
        None => Table::open(path, mark)?,
    };
    if let (Some(sheet), others @ [_, ..]) = (table.sheet(), table.other_sheets()) {
        let message = format!(
            "{}: taking the table of '{sheet}'; --sheet picks another of {}",
            path.display(),
            list_distinct(others.iter().map(|name| format!("'{name}'")))
        );
        job.notice(NoticeCode::GuessedSheet, message);
    }
    Ok(table)
}

/// Of a `column` that chooses or groups rows. A merged cell has its value in its first row alone.
fn check_filled(table: &Table, column: &str, job: &mut Job) -> Result<()> {
    let texts = table.texts(column)?;
    let empty = texts.iter().filter(|text| text.is_empty()).count();
    if 2 * empty >= texts.len() && texts.first().is_some_and(|text| !text.is_empty()) {
        let message = format!(
            "{}: '{column}' is empty in {empty} of {} rows, which --where and --group-by take as a \
             value of its own; if its cells are merged or stand for the rows below, fill them in",
            table.path().display(),
            texts.len()
        );
        job.notice(NoticeCode::SparseColumn, message);
    }
    Ok(())
}

fn leave_out_totals(table: &Table, rows: &mut Vec<usize>, job: &mut Job) -> Result<()> {
    let all_totals = table.total_rows();
    let totals = Vec::from_iter(rows.extract_if(.., |row| all_totals.binary_search(row).is_ok()));
    if totals.is_empty() {
        return Ok(());
    }
    ensure!(!rows.is_empty(), "only rows of totals or means are left; --keep-totals keeps them");
    let message = format!(
        "{}: left out {} of totals or means, which would count as readings: {}; \
         --keep-totals keeps such rows",
        table.path().display(),
        count_rows(totals.len()),
        name_lines(table, &totals)
    );
    job.notice(NoticeCode::TotalRows, message);
    Ok(())
}

/// "1 row", or "12 rows".
pub fn count_rows(count: usize) -> String {
    if count == 1 { "1 row".into() } else { format!("{count} rows") }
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

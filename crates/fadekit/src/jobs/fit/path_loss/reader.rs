//! The numbers of a drive test's columns, without their placeholders.

use std::collections::{BTreeMap, BTreeSet};

use fadekit_io::{Column, Quantity};

use super::line::Line;
use crate::error::Result;
use crate::input::{UserTable, count_rows, metres_in_unit};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::quote;

/// Parts of the header of a column that counts. A `floor` may be the basement, −1.
const COUNT_WORDS: [&str; 6] = ["wall", "door", "floors", "obstacle", "obstruction", "count"];

/// Reads the columns of a table without their placeholders.
pub struct Reader<'a> {
    pub table: &'a UserTable,
    pub job: &'a mut Job,
    /// The rows that had one, of which there has been a notice.
    pub placeholder_rows: BTreeSet<usize>,
}

/// Distances or losses, of which some seem to be placeholders.
#[derive(Default)]
pub struct Marked {
    /// In metres or dB, and without those.
    pub values: Vec<Option<f64>>,
    pub marks: Vec<Mark>,
    source: Option<Source>,
}

/// The column as it was read.
struct Source {
    name: String,
    column: Column<f64>,
    quantity: Quantity,
}

/// One value that seems to be a placeholder.
pub struct Mark {
    pub rows: Vec<usize>,
    /// What it is as a reading; `None` if it cannot be one, or `--placeholder` names it.
    reading: Option<f64>,
}

impl Marked {
    pub fn plain(values: Vec<Option<f64>>) -> Self {
        Self { values, ..Self::default() }
    }

    /// The values, if all marks that can be readings are.
    fn at_face_value(&self) -> Vec<Option<f64>> {
        let mut values = self.values.clone();
        for mark in &self.marks {
            mark.rows.iter().for_each(|&row| values[row] = mark.reading);
        }
        values
    }

    /// Takes a mark as a reading if it `fits` the `partners` in all of its rows. A partner that is a
    /// mark too counts only where there is no other.
    fn restore(&mut self, partners: &Self, fits: impl Fn(f64, f64) -> bool) {
        let at_face_value = partners.at_face_value();
        let is_real = |mark: &mut Mark| {
            let among =
                |all: &[Option<f64>]| Vec::from_iter(mark.rows.iter().filter_map(|&row| all[row]));
            let mut others = among(&partners.values);
            if others.is_empty() {
                others = among(&at_face_value);
            }
            let fits_all = |own: f64| others.iter().all(|&other| fits(own, other));
            !others.is_empty() && mark.reading.is_some_and(fits_all)
        };
        for mark in self.marks.extract_if(.., is_real) {
            mark.rows.iter().for_each(|&row| self.values[row] = mark.reading);
        }
    }
}

impl Reader<'_> {
    pub fn numbers(&mut self, name: &str, quantity: Quantity) -> Result<Column<f64>> {
        let mut column = self.table.column(name)?;
        self.leave_out_placeholders(name, &mut column, quantity)?;
        Ok(column)
    }

    /// Coordinates in metres, whatever unit their header has.
    pub fn coordinates(&mut self, name: &str) -> Result<Vec<Option<f64>>> {
        let column = self.numbers(name, Quantity::Position)?;
        let unit_m = metres_in_unit(&column)?;
        Ok(column.values.into_iter().map(|value| value.map(|value| value * unit_m)).collect())
    }

    /// A column of `--extra`. In a count, −1 stands for "unknown".
    pub fn extra(&mut self, name: &str) -> Result<Column<f64>> {
        let header = self.table.names()[self.table.column_number(name)? - 1].to_lowercase();
        let is_count = COUNT_WORDS.iter().any(|word| header.contains(word));
        let column =
            self.numbers(name, if is_count { Quantity::Magnitude } else { Quantity::Other })?;
        let values = || column.values.iter().flatten();
        let could_count = values().all(|&value| value >= -1.0 && value.fract() == 0.0)
            && values().any(|&value| value > 1.0);
        let unknown = values().filter(|&&value| value == -1.0).count();
        if !is_count && could_count && unknown > 0 {
            let message = format!(
                "'{}' looks like a count, but has -1 in {}, which is kept; if that means unknown, \
                 its loss is wrong: give --placeholder {}",
                column.name,
                count_rows(unknown),
                quote(&format!("{name}=-1"))
            );
            self.job.notice(NoticeCode::FailedAssumption, message);
        }
        Ok(column)
    }

    /// The `column` that was read as `name`, through `convert`. [`settle`](Self::settle) gives the
    /// notices.
    pub fn marked(
        &self,
        name: &str,
        column: Column<f64>,
        quantity: Quantity,
        convert: impl Fn(f64) -> Option<f64>,
    ) -> Result<Marked> {
        let mut rest = column.clone();
        let mut rows_by_bits: BTreeMap<u64, Vec<usize>> = BTreeMap::new();
        let silent = &mut Job::default();
        for row in self.table.leave_out_placeholders(name, &mut rest, quantity, silent)? {
            let value = column.values[row].unwrap_or_default();
            rows_by_bits.entry(value.to_bits()).or_default().push(row);
        }
        let mut marks = Vec::new();
        for (bits, rows) in rows_by_bits {
            let value = f64::from_bits(bits);
            let is_stated = self.table.is_stated_placeholder(name, value)?;
            marks.push(Mark { rows, reading: convert(value).filter(|_| !is_stated) });
        }
        let values = rest.values.into_iter().map(|value| value.and_then(&convert)).collect();
        Ok(Marked { values, marks, source: Some(Source { name: name.into(), column, quantity }) })
    }

    /// Keeps the marks that lie on the line through the other readings, such as 999 m, −99 dBm, or
    /// the 0 from which levels count, and gives notice of the rest.
    pub fn settle(&mut self, distances: &mut Marked, losses: &mut Marked) -> Result<()> {
        let has_marks = !distances.marks.is_empty() || !losses.marks.is_empty();
        if has_marks && let Some(line) = Line::through(&distances.values, &losses.values) {
            distances.restore(losses, |metres, loss_db| line.passes(metres, loss_db));
            losses.restore(distances, |loss_db, metres| line.passes(metres, loss_db));
        }
        for marked in [distances, losses] {
            let Some(Source { name, mut column, quantity }) = marked.source.take() else {
                continue;
            };
            for (cell, value) in column.values.iter_mut().zip(&marked.values) {
                cell.take_if(|_| value.is_some());
            }
            self.leave_out_placeholders(&name, &mut column, quantity)?;
        }
        Ok(())
    }

    fn leave_out_placeholders(
        &mut self,
        name: &str,
        column: &mut Column<f64>,
        quantity: Quantity,
    ) -> Result<()> {
        let rows = self.table.leave_out_placeholders(name, column, quantity, self.job)?;
        self.placeholder_rows.extend(rows);
        Ok(())
    }
}

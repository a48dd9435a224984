//! Leaves the placeholders out of a column, and says so.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use fadekit_core_math::Complex64;
use fadekit_io::{Column, Quantity, Table, placeholders};

use super::{TableOptions, UserTable, count_rows, name_lines};
use crate::error::{Result, ensure_usage, usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::exact;

// Why a value is left out.
const AS_STATED: &str = "as --placeholder says";
const AS_FOUND: &str =
    "since it seems to be a placeholder for a missing value; --keep-placeholders keeps it";

/// One entry of `--placeholder`.
pub struct Stated {
    /// `None` for every column.
    column: Option<String>,
    value: f64,
}

impl Stated {
    pub fn parse(text: &str) -> Result<Self> {
        let (column, value) = match text.rsplit_once('=') {
            Some((column, value)) => (Some(column.to_owned()), value),
            None => (None, text),
        };
        match value.trim().parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Self { column, value }),
            _ => Err(usage(format!("--placeholder has '{text}'; write it as -140 or rsrp=-140"))),
        }
    }

    /// A file in single precision has −99.9 only to that precision.
    fn matches(&self, value: f64) -> bool {
        value == self.value || value == f64::from(self.value as f32)
    }
}

/// The placeholders of a table's columns. They are judged on all of its rows, since a group alone
/// may hold nothing else.
pub struct Placeholders {
    table: Arc<Table>,
    stated: Vec<Stated>,
    are_kept: bool,
    /// By the column's number, and what it holds.
    found: Mutex<HashMap<(usize, Quantity), Vec<f64>>>,
}

impl Placeholders {
    pub fn new(table: Arc<Table>, options: &TableOptions) -> Result<Self> {
        let stated = options.stated_placeholders()?;
        for column in stated.iter().filter_map(|stated| stated.column.as_deref()) {
            table.column_number(column)?;
        }
        Ok(Self { table, stated, are_kept: options.keep_placeholders, found: Mutex::default() })
    }

    fn stated_for(&self, number: usize) -> Vec<&Stated> {
        let is_column = |name: &str| self.table.column_number(name).is_ok_and(|own| own == number);
        self.stated.iter().filter(|stated| stated.column.as_deref().is_none_or(is_column)).collect()
    }

    fn found_in(&self, number: usize, quantity: Quantity) -> Result<Vec<f64>> {
        if self.are_kept {
            return Ok(Vec::new());
        }
        let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(values) = found.get(&(number, quantity)) {
            return Ok(values.clone());
        }
        let stated = self.stated_for(number);
        let column = self.table.complex_column(&number.to_string())?;
        let real_parts = column.values.into_iter().flatten().map(|value| value.re);
        let others = real_parts.filter(|&value| !stated.iter().any(|it| it.matches(value)));
        let values = placeholders(&Vec::from_iter(others), quantity);
        found.insert((number, quantity), values.clone());
        Ok(values)
    }
}

impl UserTable {
    /// Whether `--placeholder` names this `value` for the column `name`.
    pub fn is_stated_placeholder(&self, name: &str, value: f64) -> Result<bool> {
        let stated = self.placeholders.stated_for(self.column_number(name)?);
        Ok(stated.iter().any(|stated| stated.matches(value)))
    }

    /// The rows in which any column has a value that `--placeholder` names.
    pub fn rows_with_stated_placeholders(&self) -> Result<Vec<usize>> {
        let mut rows = BTreeSet::new();
        for number in self.numeric_columns() {
            for stated in self.placeholders.stated_for(number) {
                let values = self.column(&number.to_string())?.values;
                let has_it = |&row: &usize| values[row].is_some_and(|value| stated.matches(value));
                rows.extend((0..self.rows()).filter(has_it));
            }
        }
        Ok(rows.into_iter().collect())
    }

    /// Empties the cells of a `column` that hold placeholders, with a notice for each value, and
    /// gives their rows in ascending order. The column was read as `name`, and is still in its own
    /// unit.
    pub fn leave_out_placeholders<T: Copy + Into<Complex64>>(
        &self,
        name: &str,
        column: &mut Column<T>,
        quantity: Quantity,
        job: &mut Job,
    ) -> Result<Vec<usize>> {
        let number = self.column_number(name)?;
        let found = self.placeholders.found_in(number, quantity)?;
        let stated = self.placeholders.stated_for(number);

        let mut all_rows = Vec::new();
        let mut leave_out = |value: f64, matches: &dyn Fn(f64) -> bool, reason: &str| {
            let is_hit = |z: &mut T| (*z).into().im == 0.0 && matches((*z).into().re);
            let cells = column.values.iter_mut().enumerate();
            let rows = Vec::from_iter(cells.filter_map(|(row, z)| z.take_if(is_hit).map(|_| row)));
            if !rows.is_empty() {
                let message = format!(
                    "{}: left out the value {} of '{}' in {} ({}), {reason}",
                    self.path().display(),
                    exact(value),
                    column.name,
                    count_rows(rows.len()),
                    name_lines(self, &rows)
                );
                job.notice(NoticeCode::Placeholders, message);
            }
            all_rows.extend(rows);
        };
        for stated in stated {
            leave_out(stated.value, &|value| stated.matches(value), AS_STATED);
        }
        for placeholder in found {
            leave_out(placeholder, &|value| value == placeholder, AS_FOUND);
        }
        all_rows.sort_unstable();
        Ok(all_rows)
    }
}

/// Turns the placeholders among an array's `values` into NaN, with a notice for each. Only those of
/// real values are found; a complex array loses just those that the `options` state.
pub fn leave_out_placeholders(
    values: &mut [Complex64],
    quantity: Quantity,
    options: &TableOptions,
    job: &mut Job,
) -> Result<()> {
    /// No logger has more. They are then readings on a scale as large as that of fill values.
    const MOST_MARKS: usize = 8;

    let mut leave_out = |values: &mut [Complex64], mark: Stated, reason: &str| {
        let mut count = 0;
        for z in values.iter_mut().filter(|z| z.im == 0.0 && mark.matches(z.re)) {
            z.re = f64::NAN;
            count += 1;
        }
        if count > 0 {
            let message =
                format!("left out the value {} {count} times, {reason}", exact(mark.value));
            job.notice(NoticeCode::Placeholders, message);
        }
    };
    for stated in options.stated_placeholders()? {
        ensure_usage!(
            stated.column.is_none(),
            "an array has no columns; give --placeholder a value alone"
        );
        leave_out(values, stated, AS_STATED);
    }
    if !options.keep_placeholders && values.iter().all(|z| z.im == 0.0) {
        let found = placeholders(&Vec::from_iter(values.iter().map(|z| z.re)), quantity);
        if found.len() <= MOST_MARKS {
            for value in found {
                leave_out(values, Stated { column: None, value }, AS_FOUND);
            }
        }
    }
    Ok(())
}

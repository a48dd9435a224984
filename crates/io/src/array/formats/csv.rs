//! A matrix as text, perhaps under a line that gives it more axes.

use crate::array::variable::{count_elements, describe_shape};
use crate::array::{Remark, RemarkKind, Variable};
use crate::error::{Outcome, mismatch};
use crate::table::{Grid, read_grid};

/// So many random numbers rise throughout once in 3.6 million columns.
const MIN_RISING_ROWS: usize = 10;
/// Steps count as even if they are within this share of their mean, which leaves room for jitter.
const STEP_TOLERANCE: f64 = 0.2;

/// The first line of a text that holds an array of this `shape`, the last axis running fastest.
pub(crate) fn shape_line(shape: &[usize]) -> String {
    format!("# shape: {}\n", Vec::from_iter(shape.iter().map(usize::to_string)).join(" "))
}

pub(super) fn stated_shape(text: &str) -> Option<Vec<usize>> {
    // A spreadsheet may have put quotes around the line, and empty cells after it.
    let line = text
        .trim_start()
        .split(['\n', '\r'])
        .next()?
        .trim_matches(['"', ',', ';', '\t', ' '])
        .to_lowercase();
    line.strip_prefix('#')?
        .trim_start()
        .strip_prefix("shape:")?
        .split_whitespace()
        .map(|length| length.parse().ok())
        .collect()
}

pub(super) fn list(text: &str) -> Outcome<Variable> {
    let stated = stated_shape(text);
    let grid = read_grid(text, stated.is_some())?;
    let count = grid.rows * grid.columns;
    let remark = coordinate_column(&grid).filter(|_| stated.is_none());
    let shape = stated.unwrap_or(vec![grid.rows, grid.columns]);
    if count_elements(&shape)? != count {
        return mismatch(format!(
            "it has {count} values, but its first line states the shape {}; is it cut off (truncated)?",
            describe_shape(&shape)
        ));
    }
    let mut variable = Variable::in_memory("array", shape, grid.complex, grid.numbers)?;
    variable.stated.remarks.extend(remark);
    Ok(variable)
}

/// A remark if the first column rises throughout, and is either real beside complex ones or evenly
/// spaced. A slow channel may rise too, but then the next column is as smooth.
fn coordinate_column(grid: &Grid) -> Option<Remark> {
    if grid.rows < MIN_RISING_ROWS || grid.columns < 2 {
        return None;
    }
    let parts = if grid.complex { 2 } else { 1 };
    let numbers_at = |place: usize| {
        Vec::from_iter(grid.numbers[place..].iter().step_by(parts * grid.columns).copied())
    };
    let is_even = |column: &[f64]| {
        let step = (column[grid.rows - 1] - column[0]) / (grid.rows - 1) as f64;
        column.array_windows().all(|[a, b]| ((b - a) / step - 1.0).abs() < STEP_TOLERANCE)
    };
    let first = numbers_at(0);
    let stands_out = if grid.complex {
        numbers_at(1).iter().all(|&imaginary| imaginary == 0.0)
    } else {
        is_even(&first) && !is_even(&numbers_at(1))
    };
    (stands_out && first.is_sorted_by(|a, b| a < b)).then(|| {
        let seen = format!(
            "the first column rises from {} to {}, as times or frequencies do, but is read as values",
            first[0],
            first[grid.rows - 1]
        );
        Remark::new(RemarkKind::CoordinateColumn, seen)
    })
}

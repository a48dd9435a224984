//! A matrix as text, perhaps under a line that gives it more axes.

use crate::array::Variable;
use crate::array::variable::{count_elements, describe_shape};
use crate::error::{Outcome, mismatch};
use crate::table::read_grid;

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
    let shape = stated.unwrap_or(vec![grid.rows, grid.columns]);
    if count_elements(&shape)? != count {
        return mismatch(format!(
            "it has {count} values, but its first line states the shape {}; is it cut off (truncated)?",
            describe_shape(&shape)
        ));
    }
    Variable::in_memory("array", shape, grid.complex, grid.numbers)
}

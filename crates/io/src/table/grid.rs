//! A text that is all numbers, read a block of lines at a time.

use super::cells::Cells;
use super::number::{DecimalMark, Evidence, any_number, is_numeric};
use crate::error::{Outcome, mismatch};

const BLOCK_BYTES: usize = 1 << 18;

pub(crate) struct Grid {
    pub rows: usize,
    pub columns: usize,
    pub complex: bool,
    /// Row by row, with two to a complex value.
    pub numbers: Vec<f64>,
}

/// Whole lines of about [`BLOCK_BYTES`].
fn blocks(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text
            .bytes()
            .skip(BLOCK_BYTES)
            .position(|byte| byte == b'\n')
            .map_or(text.len(), |more| BLOCK_BYTES + more + 1);
        let block;
        (block, text) = text.split_at(end);
        Some(block).filter(|block| !block.is_empty())
    })
}

/// Rows of words above the numbers are passed over, and with `titled` the first line too. Any other cell that
/// is no number is an error, since leaving it out would shift the rest.
pub(crate) fn read_grid(text: &str, titled: bool) -> Outcome<Grid> {
    let (mut lines_before, text) = match text.trim_start().split_once('\n').filter(|_| titled) {
        Some((_, rest)) => (text[..text.len() - rest.len()].matches('\n').count() as u64, rest),
        None => (0, text),
    };
    let sample = Cells::split(blocks(text).next().unwrap_or_default(), None)?;
    let evidence = Evidence::of((0..sample.rows()).flat_map(|row| sample.row(row)));
    // Nobody groups the thousands of a matrix.
    let comma = evidence.point.is_none()
        && (evidence.comma.is_some() || matches!(evidence.doubtful, Some((_, DecimalMark::Comma))));
    let mark = if comma { DecimalMark::Comma } else { DecimalMark::Point };
    let mut grid = Grid { rows: 0, columns: 0, complex: false, numbers: Vec::new() };
    for block in blocks(text) {
        let cells = Cells::with(block, sample.separator)?;
        for row in 0..cells.rows() {
            let line = lines_before + cells.line(row);
            if grid.rows == 0 {
                if !cells.row(row).all(|cell| any_number(cell, mark).is_some())
                    && !cells.row(row).any(is_numeric)
                {
                    continue;
                }
                grid.columns = cells.width(row);
            } else if cells.width(row) != grid.columns {
                return mismatch(format!(
                    "line {line} has {} values, but the rows above have {}",
                    cells.width(row),
                    grid.columns
                ));
            }
            let more = 2 * grid.columns + if grid.complex { 0 } else { grid.numbers.len() };
            grid.numbers.try_reserve(more).map_err(|_| fadekit_core_math::Error::OutOfMemory {
                bytes: 16 * grid.numbers.len() as u128,
            })?;
            for (k, cell) in cells.row(row).enumerate() {
                let Some((re, im)) = any_number(cell, mark) else {
                    let cell: String = cell.chars().take(40).collect();
                    return mismatch(format!(
                        "'{cell}' in column {} of line {line} is not a number; an array has numbers only",
                        k + 1
                    ));
                };
                if im.is_some() && !grid.complex {
                    (grid.numbers, grid.complex) =
                        (grid.numbers.iter().flat_map(|&re| [re, 0.0]).collect(), true);
                }
                grid.numbers.push(re);
                grid.numbers.extend(grid.complex.then_some(im.unwrap_or(0.0)));
            }
            grid.rows += 1;
        }
        lines_before += block.matches('\n').count() as u64;
    }
    if grid.rows == 0 { mismatch("it holds no rows of numbers") } else { Ok(grid) }
}

//! A text that is all numbers, read a block of lines at a time.

use super::cells::Cells;
use super::number::{DecimalMark, Evidence, any_number};
use crate::error::{Outcome, mismatch};

const BLOCK_BYTES: usize = 1 << 18;
/// A first column that counts up is an index only if it has this many rows; fewer could do so by chance.
const MIN_INDEX_ROWS: usize = 3;
/// A message quotes no more characters of a cell.
const MOST_QUOTED: usize = 40;

pub(crate) struct Grid {
    pub rows: usize,
    pub columns: usize,
    pub complex: bool,
    /// Row by row, with two to a complex value.
    pub numbers: Vec<f64>,
}

impl Grid {
    /// Appends a value. The first with an imaginary part makes all before it complex too.
    fn push(&mut self, re: f64, im: Option<f64>) {
        if im.is_some() && !self.complex {
            self.numbers = self.numbers.iter().flat_map(|&re| [re, 0.0]).collect();
            self.complex = true;
        }
        self.numbers.push(re);
        if self.complex {
            self.numbers.push(im.unwrap_or(0.0));
        }
    }
}

/// Whole lines of about [`BLOCK_BYTES`].
fn blocks(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let end = text
            .bytes()
            .skip(BLOCK_BYTES)
            .position(|byte| byte == b'\n')
            .map_or(text.len(), |more| BLOCK_BYTES + more + 1);
        let (block, rest) = text.split_at(end);
        text = rest;
        Some(block).filter(|block| !block.is_empty())
    })
}

/// The rows above the values, the columns before them, and all columns.
struct Frame {
    header: usize,
    index: usize,
    width: usize,
}

impl Frame {
    /// A header is words, or the 0, 1, 2, … with which pandas numbers its columns; and so is its index. A text
    /// that is `titled` with its shape has neither.
    fn of(sample: &Cells, mark: DecimalMark, titled: bool) -> Self {
        // A row that only looks like numbers is an error to report, and no header.
        let like_number = |cell: &str| {
            cell.trim_start_matches(['(', '+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
        };
        let is_words = |row: &usize| {
            !sample.row(*row).all(|cell| any_number(cell, mark).is_some())
                && !sample.row(*row).any(like_number)
        };
        let mut header = (0..sample.rows()).take_while(is_words).count();
        if header == sample.rows() {
            return Self { header, index: 0, width: 0 };
        }
        let counts_up = |cells: Vec<&str>, from: usize, least: usize| {
            !titled
                && cells.len() >= least
                && cells.iter().zip(from..).all(|(cell, k)| *cell == k.to_string())
        };
        let labels =
            Vec::from_iter(sample.row(header).skip(usize::from(sample.get(header, 0).is_empty())));
        let whole = header + 1 == sample.rows()
            || sample.row(header + 1).all(|cell| cell.parse::<i64>().is_ok());
        header += usize::from(!whole && counts_up(labels, 0, 1));
        let width = (header..sample.rows()).map(|row| sample.width(row)).max().unwrap_or(0);
        let first = || Vec::from_iter((header..sample.rows()).map(|row| sample.get(row, 0)));
        let unnamed = header > 0 && sample.get(header - 1, 0).is_empty();
        let numbered = |from| counts_up(first(), from, MIN_INDEX_ROWS);
        let has_index = width > 1 && (unnamed || numbered(0) || numbered(1));
        Self { header, index: usize::from(has_index), width }
    }
}

/// A header and an index are passed over, and with `titled` the first line. Any other cell that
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
    let Frame { header, index, width } = Frame::of(&sample, mark, titled);
    let mut grid = Grid { rows: 0, columns: width - index, complex: false, numbers: Vec::new() };
    for (number, block) in blocks(text).enumerate() {
        let later = (number > 0).then(|| Cells::with(block, sample.separator)).transpose()?;
        let cells = later.as_ref().unwrap_or(&sample);
        let first_row = if number == 0 { header } else { 0 };
        for row in first_row..cells.rows() {
            let line = lines_before + cells.line(row);
            // Empty cells at the end are missing values, if their separators are there.
            if cells.width(row) > width
                || cells.width(row) < width
                    && (cells.separator == b' ' || (cells.fields[row] as usize) < width)
            {
                return mismatch(format!(
                    "line {line} has {} values, but other rows have {width}",
                    cells.width(row)
                ));
            }
            // Room for this row, even if it turns the grid complex.
            let more = 2 * grid.columns + if grid.complex { 0 } else { grid.numbers.len() };
            grid.numbers.try_reserve(more).map_err(|_| fadekit_core_math::Error::OutOfMemory {
                bytes: 2 * size_of::<f64>() as u128 * grid.numbers.len() as u128,
            })?;
            for (k, cell) in (index..width).map(|k| (k, cells.get(row, k))) {
                let Some((re, im)) = any_number(cell, mark) else {
                    let cell: String = cell.chars().take(MOST_QUOTED).collect();
                    return mismatch(format!(
                        "'{cell}' in column {} of line {line} is not a number; an array has numbers only",
                        k + 1
                    ));
                };
                grid.push(re, im);
            }
            grid.rows += 1;
        }
        lines_before += block.matches('\n').count() as u64;
    }
    if grid.rows == 0 { mismatch("it holds no rows of numbers") } else { Ok(grid) }
}

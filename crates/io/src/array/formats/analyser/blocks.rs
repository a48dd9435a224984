//! Finds each header, and the rows under it. Keysight writes one block for each channel, between
//! `BEGIN` and `END`.

use super::heading::{self, Heading, TraceName};
use crate::array::PortPair;
use crate::array::units::hertz_in;
use crate::error::{Outcome, mismatch};
use crate::table::{Grid, read_grid};

/// No header of an analyser is longer: 64 ports have 8192 columns.
const LONGEST_HEADER: usize = 1 << 18;

pub(super) struct Block<'a> {
    /// The number of the header's line.
    pub line: usize,
    pub headings: Vec<Heading>,
    /// Whether the header is Keysight's `Formatted Data`, which does not say what the numbers are.
    pub is_formatted_data: bool,
    /// Whether it has a `BEGIN`.
    pub is_framed: bool,
    /// Whether it has that, but no `END`.
    pub is_cut: bool,
    /// With the numbers of their lines.
    rows: Vec<(usize, &'a str)>,
}

/// What the comments above a header say of it.
#[derive(Default)]
struct Preamble {
    /// Anritsu's `!PARAMETER:` line, with one for each trace.
    parameters: Vec<PortPair>,
    has_begun: bool,
}

/// Without the quotes, comment marks and empty cells around it.
fn bare(line: &str) -> &str {
    line.trim_matches(|c: char| c.is_whitespace() || "\"'!#%,;|".contains(c))
}

fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = bare(line).split_at_checked(keyword.len())?;
    let is_whole_word = !rest.starts_with(char::is_alphanumeric);
    (start.eq_ignore_ascii_case(keyword) && is_whole_word).then_some(rest)
}

fn is_comment(line: &str) -> bool {
    line.trim_start_matches(['"', ' ', '\t']).starts_with(['!', '#', '%']) || bare(line).is_empty()
}

fn starts_as_number(line: &str) -> bool {
    bare(line).trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
}

impl Block<'_> {
    /// If the `text` is a header, with a frequency and a trace.
    fn under(text: &str, line: usize, preamble: &Preamble) -> Option<Self> {
        if text.len() > LONGEST_HEADER {
            return None;
        }
        // A FieldFox has the header in the comment `! DATA Freq,S21`.
        let cells = heading::split(after(text, "DATA").unwrap_or(text));
        let mut headings = Vec::from_iter(cells.iter().map(|cell| Heading::of(cell)));
        let has_frequency = headings.iter().any(Heading::is_frequency);
        let is_formatted_data = text.contains("Formatted Data");
        let has_trace =
            headings.iter().any(|each| matches!(each, Heading::Trace { .. } | Heading::Derived(_)));
        if !has_frequency || !(has_trace || is_formatted_data) {
            return None;
        }
        for heading in &mut headings {
            if let Heading::Trace { name, .. } = heading
                && let TraceName::Number(number @ 1..) = *name
                && let Some(&pair) = preamble.parameters.get(number - 1)
            {
                *name = TraceName::Parameter(pair);
            }
        }
        let is_framed = preamble.has_begun;
        Some(Self {
            line,
            headings,
            is_formatted_data,
            is_framed,
            is_cut: is_framed,
            rows: Vec::new(),
        })
    }

    fn begin(&mut self) {
        self.is_framed = true;
        self.is_cut = true;
    }

    /// A FieldFox states this in a comment below its header.
    fn take_frequency_unit(&mut self, unit: &str) {
        for heading in &mut self.headings {
            if let Heading::Frequency(hertz) = heading {
                *hertz = hertz_in(bare(unit));
            }
        }
    }

    /// Likewise, with one unit for all traces or one for each.
    fn take_data_units(&mut self, units: &str) {
        let traces = self.headings.iter_mut().filter(|each| matches!(each, Heading::Derived(_)));
        for (heading, unit) in traces.zip(units.split(',').cycle()) {
            if let Heading::Derived(pair) = *heading {
                *heading = Heading::of(&format!("{pair} {unit}"));
            }
        }
    }

    /// Of the rows, after a `change` to each. The last row of a cut block may have lost digits.
    fn grid(&self, change: impl Fn(&str) -> String) -> Outcome<Grid> {
        let whole = &self.rows[..self.rows.len().saturating_sub(self.is_cut.into())];
        // Under a title, and each on its own line, which is the one that messages will name.
        let mut text = String::from("title");
        let mut lines = 1;
        for &(line, row) in whole {
            text.extend(std::iter::repeat_n('\n', line - lines));
            text += &change(row);
            lines = line;
        }
        read_grid(&(text + "\n"), true)
    }

    /// The `row` with 0 in each column that is no part of the sweep, and so may hold words or nothing.
    fn without_notes(&self, row: &str) -> String {
        let mut cells = heading::split(row);
        cells.resize(cells.len().max(self.headings.len()), "");
        for (cell, heading) in cells.iter_mut().zip(&self.headings) {
            if *heading == Heading::Unknown {
                *cell = "0";
            }
        }
        cells.join(";")
    }

    /// One list of numbers for each heading.
    pub fn columns(&self) -> Outcome<Vec<Vec<f64>>> {
        let mut grid = self.grid(str::to_owned);
        let is_whole = grid.as_ref().is_ok_and(|grid| grid.columns == self.headings.len());
        if !is_whole && self.headings.contains(&Heading::Unknown) {
            grid = self.grid(|row| self.without_notes(row));
        }
        let grid = grid?;
        if grid.complex || grid.columns != self.headings.len() {
            return mismatch(format!(
                "the header on line {} has {} columns of real numbers, but the rows under it have {} numbers",
                self.line,
                self.headings.len(),
                grid.numbers.len() / grid.rows
            ));
        }
        let column = |k: usize| grid.numbers[k..].iter().step_by(grid.columns).copied().collect();
        Ok((0..grid.columns).map(column).collect())
    }
}

pub(super) fn find(text: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut preamble = Preamble::default();
    // The block whose rows come next.
    let mut open: Option<Block<'_>> = None;
    for (line, number) in text.lines().zip(1..) {
        if !is_comment(line) && starts_as_number(line) {
            open.iter_mut().for_each(|block| block.rows.push((number, line)));
        } else if after(line, "BEGIN").is_some() {
            preamble.has_begun = true;
            open.iter_mut().filter(|block| block.rows.is_empty()).for_each(Block::begin);
        } else if after(line, "END").is_some_and(str::is_empty) {
            preamble.has_begun = false;
            blocks.extend(open.take().map(|block| Block { is_cut: false, ..block }));
        } else if let Some(list) = after(line, "PARAMETER") {
            preamble.parameters = heading::parameters(list);
        } else if let Some(unit) = after(line, "FREQ UNIT") {
            open.iter_mut().for_each(|block| block.take_frequency_unit(unit));
        } else if let Some(units) = after(line, "DATA UNIT") {
            open.iter_mut().for_each(|block| block.take_data_units(units));
        } else if let Some(block) = Block::under(line, number, &preamble) {
            blocks.extend(open.replace(block));
        } else if !is_comment(line) {
            // Words among the rows are an error, which the grid will name.
            open.iter_mut().for_each(|block| block.rows.push((number, line)));
        }
    }
    blocks.extend(open);
    blocks.retain(|block| block.rows.iter().any(|(_, row)| starts_as_number(row)));
    blocks
}

//! The cells of a table: split from a text at the separator that it shows, or given as values.

use std::fmt::Write;

use fadekit_core_math::Complex64;

use super::DecimalMark;
use super::number::is_numeric;
use crate::error::{Outcome, damaged};

/// The separator is judged on this many lines.
const SAMPLE_LINES: usize = 300;

/// Stands for "no separator": text has no such character.
const SINGLE: u8 = 0;

/// A quoted cell may run over this many further lines; a quote that never closes would swallow the rest.
const MAX_CONTINUED_LINES: usize = 100;

#[derive(Clone, Copy, Debug)]
struct Row {
    line: u64,
    first_cell: usize,
    width: usize,
}

/// A cell of a file that keeps numbers apart from text.
#[derive(Clone)]
pub(super) enum Cell {
    Number(Complex64),
    #[cfg_attr(not(feature = "spreadsheets"), expect(dead_code))]
    Text(String),
}

impl Cell {
    #[cfg(feature = "spreadsheets")]
    pub fn text_length(&self) -> usize {
        if let Self::Text(text) = self { text.len() } else { 0 }
    }
}

/// Appends the fewest digits that give the `value` back.
fn write_number(value: f64, text: &mut String) {
    const PLAIN: std::ops::Range<f64> = 1e-5..1e16;
    // Writing to a string cannot fail.
    let _ = if value == 0.0 || PLAIN.contains(&value.abs()) {
        write!(text, "{value}")
    } else {
        write!(text, "{value:e}")
    };
}

/// The trimmed cells of every row that has any, without the empty ones at its end.
#[derive(Debug)]
pub(super) struct Cells {
    pub separator: u8,
    text: String,
    /// Cell k is `text[ends[k]..ends[k + 1]]`.
    ends: Vec<usize>,
    /// For each cell, whether its file holds it as a number. Empty for a text.
    typed: Vec<bool>,
    rows: Vec<Row>,
    /// For each row, its number of cells with the empty ones.
    pub fields: Vec<u32>,
    /// The last comment above the first row, where NumPy puts its header.
    pub comment: Vec<String>,
}

impl Cells {
    /// None yet; [`push_values`](Self::push_values) adds them.
    pub fn of_values() -> Self {
        Self {
            separator: SINGLE,
            text: String::new(),
            ends: vec![0],
            typed: Vec::new(),
            rows: Vec::new(),
            fields: Vec::new(),
            comment: Vec::new(),
        }
    }

    /// Adds a row. Its numbers become text with a decimal point, which reads back exactly.
    pub fn push_values(&mut self, line: u64, row: impl IntoIterator<Item = Cell>) {
        let first_cell = self.ends.len() - 1;
        let mut width = 0;
        for (column, cell) in row.into_iter().enumerate() {
            let start = self.text.len();
            self.typed.push(matches!(cell, Cell::Number(_)));
            match cell {
                Cell::Text(text) => self.text += trim(&text),
                Cell::Number(value) => {
                    write_number(value.re, &mut self.text);
                    if value.im != 0.0 {
                        self.text += if value.im < 0.0 { "-" } else { "+" };
                        write_number(value.im.abs(), &mut self.text);
                        self.text += "i";
                    }
                }
            }
            self.ends.push(self.text.len());
            if self.text.len() > start {
                width = column + 1;
            }
        }
        if width > 0 {
            self.rows.push(Row { line, first_cell, width });
        }
    }

    /// Whether the cell was a number in its file, and so has a decimal point whatever others have.
    pub fn is_typed(&self, row: usize, column: usize) -> bool {
        let Row { first_cell, width, .. } = self.rows[row];
        column < width && self.typed.get(first_cell + column) == Some(&true)
    }

    pub fn split(text: &str, decimal: Option<DecimalMark>) -> Outcome<Self> {
        // A first line such as `sep=;` is Excel's way to state the separator.
        let first = text.lines().next().unwrap_or_default().trim_matches('"');
        if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] = first.as_bytes() {
            return Self::with(&text[text.find('\n').unwrap_or(text.len())..], *separator);
        }
        let sample = &text[..text.split_inclusive('\n').take(SAMPLE_LINES).map(str::len).sum()];
        let mut best = SINGLE;
        let mut best_score = 0;
        for separator in [b'\t', b';', b',', b'|', b' ', SINGLE] {
            let (cells, open_quote) = Self::up_to_open_quote(sample, separator);
            // Digits that end up in numbers: the right separator frees the most, and an earlier one wins a tie.
            let numeric =
                |row: usize| Vec::from_iter(cells.row(row).filter(|cell| is_numeric(cell)));
            let data: Vec<usize> =
                (0..cells.rows()).filter(|&row| !numeric(row).is_empty()).collect();
            let digits = data
                .iter()
                .flat_map(|&row| numeric(row))
                .flat_map(str::bytes)
                .filter(u8::is_ascii_digit)
                .count();
            let splits = 2 * data.iter().filter(|&&row| cells.width(row) > 1).count() > data.len();
            // Under a header of one word, `1,5` is one number and not two.
            let widest = (0..cells.rows()).map(|row| cells.width(row)).max();
            let one_heading = data.first().is_some_and(|&row| row > 0 && cells.width(row - 1) == 1);
            let decimal_comma = separator == b','
                && widest == Some(2)
                && (one_heading || decimal == Some(DecimalMark::Comma));
            let score = 2 * digits - usize::from(decimal_comma && digits > 0);
            // A quote that cut the sample short is an error to report, not a reason for another separator.
            if splits && best_score == 0 && open_quote.is_some() {
                return Self::with(text, separator);
            }
            if (splits || separator == SINGLE) && score > best_score {
                best = separator;
                best_score = score;
            }
        }
        Self::with(text, best)
    }

    pub fn with(text: &str, separator: u8) -> Outcome<Self> {
        match Self::up_to_open_quote(text, separator) {
            (cells, None) => Ok(cells),
            (_, Some(line)) => {
                damaged(format!("the quotation mark on line {line} is never closed"))
            }
        }
    }

    /// The cells, and the line of a quote that stops them.
    fn up_to_open_quote(text: &str, separator: u8) -> (Self, Option<u64>) {
        let mut cells = Self { separator, ..Self::of_values() };
        let mut lines = text.split_inclusive('\n').zip(1..);
        let mut offset = 0;
        let mut fields = Vec::new();
        while let Some((line, number)) = lines.next() {
            let start = offset;
            offset += line.len();
            // A header may begin with "#" or "%" as a word of its own.
            let comment = line
                .trim_start()
                .strip_prefix(['#', '%', '!'])
                .filter(|rest| separator == b' ' || rest.as_bytes().first() != Some(&separator))
                .filter(|rest| !SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error)));
            if let Some(comment) = comment {
                if cells.rows.is_empty() && split_record(comment.trim(), separator, &mut fields) {
                    cells.comment = fields.iter().map(|field| field.trim().to_owned()).collect();
                }
                continue;
            }
            for continued in 0.. {
                if split_record(&text[start..offset], separator, &mut fields) {
                    break;
                }
                match lines.next() {
                    Some((line, _)) if continued < MAX_CONTINUED_LINES => offset += line.len(),
                    _ => return (cells, Some(number)),
                }
            }
            cells.push(number, &fields);
        }
        (cells, None)
    }

    fn push(&mut self, line: u64, fields: &[std::borrow::Cow<'_, str>]) {
        let Some(last) = fields.iter().rposition(|field| !trim(field).is_empty()) else { return };
        self.rows.push(Row { line, first_cell: self.ends.len() - 1, width: last + 1 });
        self.fields.push(fields.len() as u32);
        for field in &fields[..=last] {
            self.text += trim(field);
            self.ends.push(self.text.len());
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> u64 {
        self.rows[row].line
    }

    pub fn width(&self, row: usize) -> usize {
        self.rows[row].width
    }

    pub fn row(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.get(row, column))
    }

    /// Empty beyond the row's end.
    pub fn get(&self, row: usize, column: usize) -> &str {
        let Row { first_cell, width, .. } = self.rows[row];
        if column < width {
            &self.text[self.ends[first_cell + column]..self.ends[first_cell + column + 1]]
        } else {
            ""
        }
    }
}

fn trim(field: &str) -> &str {
    field.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}')
}

/// Splits one record as RFC 4180 does, but lets spaces stand around quotes and a run of spaces
/// count as one separator, which the `csv` crate cannot. False if a quote is still open.
fn split_record<'a>(
    record: &'a str,
    separator: u8,
    fields: &mut Vec<std::borrow::Cow<'a, str>>,
) -> bool {
    let is_separator = |c: char| {
        if separator == b' ' { c.is_ascii_whitespace() } else { c == char::from(separator) }
    };
    fields.clear();
    let mut rest = record;
    loop {
        rest = rest.trim_start_matches(|c: char| c == ' ' || separator == b' ' && is_separator(c));
        let mut quoted_end = 0;
        while rest[quoted_end..].starts_with('"') {
            let Some(length) = rest[quoted_end + 1..].find('"') else { return false };
            quoted_end += length + 2;
        }
        let end =
            rest[quoted_end..].find(is_separator).map_or(rest.len(), |length| quoted_end + length);
        fields.push(match quoted_end {
            0 => rest[..end].into(),
            _ => (rest[1..quoted_end - 1].replace("\"\"", "\"") + &rest[quoted_end..end]).into(),
        });
        match rest.get(end + 1..) {
            Some(next) => rest = next,
            None => return true,
        }
    }
}

/// After a "#", these begin a row of data and no comment.
const SPREADSHEET_ERRORS: [&str; 7] = ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!"];

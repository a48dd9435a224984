//! Finds the header, and the names and units in it.

use super::cells::Cells;
use super::number::{is_missing_mark, is_numeric, is_unit};
use crate::error::{Outcome, mismatch};

/// Columns are judged on this many rows.
const SAMPLE_ROWS: usize = 2000;
/// This many rows of numbers, one after another, are no longer part of a title.
const STEADY_ROWS: usize = 3;
/// A unit that is joined to a name leaves at least this many characters of it.
const SHORTEST_NAME: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub text: String,
    pub name: String,
    pub unit: Option<String>,
    pub numeric: bool,
}

impl Heading {
    pub fn new(text: String, numeric: bool) -> Self {
        let (name, unit) = split_unit(&text);
        Self { name: name.into(), unit: unit.map(Into::into), numeric, text }
    }
}

/// What is compared when a column is looked up: letters and digits, in lower case.
pub(super) fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_word(cell: &str) -> bool {
    !cell.is_empty() && !is_numeric(cell) && !is_missing_mark(cell)
}

fn unbracketed(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']'])
}

/// For each column, whether it has more numbers than words in these `rows`.
fn numeric_columns(cells: &Cells, rows: &[usize]) -> Vec<bool> {
    let mut balances: Vec<i64> = Vec::new();
    for &row in rows {
        balances.resize(balances.len().max(cells.width(row)), 0);
        for (balance, cell) in balances.iter_mut().zip(cells.row(row)) {
            *balance += i64::from(is_numeric(cell)) - i64::from(is_word(cell));
        }
    }
    balances.into_iter().map(|balance| balance > 0).collect()
}

/// Tells the kinds of row apart by what they hold in the `columns` of numbers.
struct RowKinds<'a> {
    cells: &'a Cells,
    columns: Vec<usize>,
}

impl RowKinds<'_> {
    fn count(&self, row: usize, test: impl Fn(&str) -> bool) -> usize {
        let present = self.columns.iter().take_while(|&&k| k < self.cells.width(row));
        present.filter(|&&k| test(self.cells.get(row, k))).count()
    }

    fn numbers(&self, row: usize) -> usize {
        self.count(row, is_numeric)
    }

    fn words(&self, row: usize) -> usize {
        self.count(row, is_word)
    }

    fn is_heading(&self, row: usize) -> bool {
        self.numbers(row) == 0 && 2 * self.words(row) >= self.columns.len().max(1)
    }

    fn is_data(&self, row: usize) -> bool {
        self.words(row) == 0 && 2 * self.numbers(row) > self.columns.len()
    }

    fn all_words_are_units(&self, row: usize) -> bool {
        self.count(row, |cell| is_word(cell) && !is_unit(unbracketed(cell))) == 0
    }

    fn is_units(&self, row: usize) -> bool {
        // A dash stands under a name that has its unit already, or none.
        let is_dashes = self.cells.row(row).all(|cell| cell.chars().all(|c| c == '-'));
        is_dashes || self.numbers(row) == 0 && self.words(row) > 0 && self.all_words_are_units(row)
    }
}

/// A `name` with the `unit` from the row below it, unless that adds nothing.
fn with_unit(name: &str, unit: &str) -> String {
    let (_, own) = split_unit(name);
    let repeated = own.is_some_and(|own| own.eq_ignore_ascii_case(unit));
    if unit.chars().all(|c| c == '-') || is_missing_mark(unit) || repeated {
        name.to_owned()
    } else {
        format!("{name} ({unit})")
    }
}

/// The headings, and the first row of data.
pub(super) fn find(cells: &Cells) -> Outcome<(Vec<Heading>, usize)> {
    let sample = 0..cells.rows().min(SAMPLE_ROWS);
    let data: Vec<usize> = sample.clone().filter(|&row| cells.row(row).any(is_numeric)).collect();
    let Some(&first_numbers) = data.first() else {
        return mismatch("it holds no rows of numbers");
    };
    // The later half is clear of any title, even one that has numbers in it.
    let body = &data[data.len() / 2..];
    let numeric = numeric_columns(cells, body);
    let kinds = RowKinds { cells, columns: (0..numeric.len()).filter(|&k| numeric[k]).collect() };

    // The header is the last row of words above the first steady run of data.
    let begins_run =
        |&row: &usize| (row..cells.rows().min(row + STEADY_ROWS)).all(|row| kinds.is_data(row));
    let steady = sample.into_iter().find(begins_run).unwrap_or(body[0]);
    // A stray row of words among the first data must not pass for it: the fullest such row is taken.
    let header = (0..steady).filter(|&row| kinds.is_heading(row)).max_by_key(|&row| {
        (kinds.words(row), !kinds.all_words_are_units(row), row <= first_numbers, row)
    });
    let (mut names, first) = match header {
        Some(row) if row + 1 < cells.rows() && kinds.is_units(row + 1) => {
            let name = |k| with_unit(cells.get(row, k), unbracketed(cells.get(row + 1, k)));
            ((0..cells.width(row)).map(name).collect(), row + 2)
        }
        Some(row) => (cells.row(row).map(str::to_owned).collect(), row + 1),
        None if cells.comment.len() == numeric.len() => (cells.comment.clone(), first_numbers),
        None => (Vec::new(), first_numbers),
    };
    // Only a header bounds the width, and a comma as separator is the one that can split a number.
    if names.is_empty() || cells.separator != b',' {
        names.resize(names.len().max(numeric.len()), String::new());
    }
    let heading = |(k, text): (usize, String)| {
        let text = if text.is_empty() {
            (k + 1).to_string()
        } else {
            Vec::from_iter(text.split_whitespace()).join(" ")
        };
        Heading::new(text, numeric.get(k) == Some(&true))
    };
    Ok((names.into_iter().enumerate().map(heading).collect(), first))
}

/// `Distance (km)`, `Distance [km]`, `distance_km`, `d / km`, `Distance in km`, `DistanceKm` and `km` all have the unit km.
fn split_unit(text: &str) -> (&str, Option<&str>) {
    let bracketed = [('(', ')'), ('[', ']')]
        .into_iter()
        .find_map(|(open, close)| text.strip_suffix(close)?.rsplit_once(open));
    let trailing =
        || text.rsplit_once(['_', ' ', '/', ',', '-', '.']).filter(|(_, unit)| is_unit(unit));
    // A single letter, or a short name, would too often be a unit by chance.
    let spelt_out = |unit: &str| unit.len() > 1 && is_unit(unit);
    let ends_no_word = |unit: &str| unit == "km" || unit.starts_with("db") || unit.ends_with("hz");
    let joined = || {
        let mut splits =
            text.char_indices().skip(SHORTEST_NAME).map(|(place, _)| text.split_at(place));
        splits.find(|(name, unit)| {
            spelt_out(unit)
                && (ends_no_word(&unit.to_lowercase())
                    || name.ends_with(char::is_lowercase) && unit.starts_with(char::is_uppercase))
        })
    };
    match bracketed
        .or_else(trailing)
        .or_else(|| spelt_out(text).then_some((text, text)))
        .or_else(joined)
    {
        Some((name, unit)) if !name.trim().is_empty() => {
            let name = name.trim_end_matches([' ', '/', ',', '_', '-']);
            (name.strip_suffix(" in").unwrap_or(name), Some(unit.trim()))
        }
        _ => (text, None),
    }
}

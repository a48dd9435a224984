//! Finds the header, and the names and units in it.

use super::cells::Cells;
use super::number::{is_missing_mark, is_numeric, is_unit};
use crate::error::{Outcome, mismatch};

/// Columns are judged on this many rows.
const SAMPLE_ROWS: usize = 2000;

#[derive(Debug)]
pub(super) struct Heading {
    pub text: String,
    pub name: String,
    pub unit: Option<String>,
    pub numeric: bool,
}

/// What is compared when a column is looked up: letters and digits, in lower case.
pub(super) fn key(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The headings, and the first row of data.
pub(super) fn find(cells: &Cells) -> Outcome<(Vec<Heading>, usize)> {
    let sample = 0..cells.rows().min(SAMPLE_ROWS);
    let numbers_in =
        |row: usize| (0..cells.width(row)).filter(|&k| is_numeric(cells.get(row, k))).count();
    let data: Vec<usize> = sample.clone().filter(|&row| numbers_in(row) > 0).collect();
    if data.is_empty() {
        return mismatch("it holds no rows of numbers");
    }
    // The later half is clear of any title, even one that has numbers in it.
    let body = &data[data.len() / 2..];
    let is_word = |cell: &str| !cell.is_empty() && !is_numeric(cell) && !is_missing_mark(cell);
    let mut numeric: Vec<i64> = Vec::new();
    for &row in body {
        numeric.resize(numeric.len().max(cells.width(row)), 0);
        for (k, balance) in numeric.iter_mut().enumerate().take(cells.width(row)) {
            *balance +=
                i64::from(is_numeric(cells.get(row, k))) - i64::from(is_word(cells.get(row, k)));
        }
    }
    let columns: Vec<usize> = (0..numeric.len()).filter(|&k| numeric[k] > 0).collect();
    let count = |row: usize, test: &dyn Fn(&str) -> bool| {
        columns
            .iter()
            .take_while(|&&k| k < cells.width(row))
            .filter(|&&k| test(cells.get(row, k)))
            .count()
    };
    let is_heading = |row: usize| {
        count(row, &is_numeric) == 0 && 2 * count(row, &is_word) >= columns.len().max(1)
    };
    let is_data =
        |row: usize| count(row, &is_word) == 0 && 2 * count(row, &is_numeric) > columns.len();
    let is_units = |row: usize| {
        count(row, &|cell| is_word(cell) && !is_unit(cell.trim_matches(['(', ')', '[', ']']))) == 0
    };

    // The header is the last row of words above the first steady run of data.
    let steady = sample
        .clone()
        .find(|&row| (row..cells.rows().min(row + 3)).all(is_data))
        .unwrap_or(body[0]);
    let texts =
        |row: usize| Vec::from_iter((0..cells.width(row)).map(|k| cells.get(row, k).to_owned()));
    // A stray row of words among the first data must not pass for it: the fullest such row is taken.
    let header = (0..steady).filter(|&row| is_heading(row)).max_by_key(|&row| {
        (count(row, &is_word), !is_units(row), data.partition_point(|&each| each < row) == 0, row)
    });
    let (mut names, first) = match header {
        Some(row)
            if row + 1 < cells.rows()
                && count(row + 1, &is_numeric) == 0
                && count(row + 1, &is_word) > 0
                && is_units(row + 1) =>
        {
            let with_unit = |(k, name): (usize, String)| match cells
                .get(row + 1, k)
                .trim_matches(['(', ')', '[', ']'])
            {
                unit if unit.is_empty()
                    || is_missing_mark(unit)
                    || split_unit(&name).1.is_some_and(|own| own.eq_ignore_ascii_case(unit)) =>
                {
                    name
                }
                unit => format!("{name} ({unit})"),
            };
            (texts(row).into_iter().enumerate().map(with_unit).collect(), row + 2)
        }
        Some(row) => (texts(row), row + 1),
        None if cells.comment.len() == numeric.len() => (cells.comment.clone(), data[0]),
        None => (Vec::new(), data[0]),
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
        let (name, unit) = split_unit(&text);
        Heading {
            name: name.into(),
            unit: unit.map(Into::into),
            numeric: numeric.get(k).is_some_and(|&balance| balance > 0),
            text,
        }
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
        let mut splits = text.char_indices().skip(3).map(|(place, _)| text.split_at(place));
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

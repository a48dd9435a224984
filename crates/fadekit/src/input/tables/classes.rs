//! The columns that may tell populations apart, such as cells or antennas.

use fadekit_io::Table;
use indexmap::IndexSet;

use super::labels;
use crate::error::Result;

/// Words in the header of a column of numbers that names a population. A count of walls also
/// explains the residuals, but is no reason to fit apart.
const CLASS_WORDS: [&str; 16] = [
    "cell",
    "cellid",
    "pci",
    "eci",
    "site",
    "sector",
    "bs",
    "tx",
    "ap",
    "los",
    "nlos",
    "state",
    "band",
    "freq",
    "frequency",
    "earfcn",
];
/// A column of more values is a list of names or times.
const MOST_CLASSES: usize = 32;
/// These name one only as the whole header, or before `id`: `rx` does, but `rx_power` does not.
const CLASS_NAMES: [&str; 9] =
    ["ant", "antenna", "rx", "port", "chain", "ch", "channel", "pol", "run"];

pub struct Classes {
    /// Of the column, from 1.
    pub number: usize,
    /// The class of each row, counted from 0.
    pub of_rows: Vec<usize>,
}

/// Of each column of text, or with the name of a class, that has a few values in these `rows`.
pub fn classes(table: &Table, rows: &[usize]) -> Result<Vec<Classes>> {
    let numeric = table.numeric_columns();
    let mut found = Vec::new();
    for (name, number) in table.names().into_iter().zip(1..) {
        let name = name.to_lowercase();
        let mut words = name.split(|c: char| !c.is_alphabetic());
        let stem = name.trim_end_matches("id").trim_end_matches(['_', ' ']);
        let is_class = words.any(|word| CLASS_WORDS.contains(&word)) || CLASS_NAMES.contains(&stem);
        if numeric.contains(&number) && !is_class {
            continue;
        }
        let labels = labels(table, &number.to_string())?;
        let mut seen = IndexSet::new();
        let class = |&row: &usize| seen.insert_full(labels[row].to_lowercase()).0;
        let of_rows = Vec::from_iter(rows.iter().map(class));
        if (2..=MOST_CLASSES).contains(&seen.len()) {
            found.push(Classes { number, of_rows });
        }
    }
    Ok(found)
}

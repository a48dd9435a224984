//! The conditions of `--where`, and the values that they and `--group-by` compare.

use std::cmp::Ordering;

use fadekit_io::Table;
use indexmap::IndexSet;

use crate::error::{Result, bail, usage};
use crate::text::{exact, joined};

/// From here on a double skips whole numbers, so long identifiers are compared as text.
const LEAST_INEXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

/// Each sign, and the orders that meet it. A sign stands before any that it begins with.
const SIGNS: [(&str, &[Ordering]); 7] = [
    ("!=", &[Ordering::Less, Ordering::Greater]),
    ("<=", &[Ordering::Less, Ordering::Equal]),
    (">=", &[Ordering::Greater, Ordering::Equal]),
    ("==", &[Ordering::Equal]),
    ("=", &[Ordering::Equal]),
    ("<", &[Ordering::Less]),
    (">", &[Ordering::Greater]),
];

/// The text of each cell of a column, with each number written in one way: 1.0 and 1,00 are `1`.
pub fn labels(table: &Table, column: &str) -> Result<Vec<String>> {
    let texts = table.texts(column)?;
    // What cannot be read as numbers still tells rows apart.
    let numbers = table.column(column).map_or(vec![None; texts.len()], |column| column.values);
    let label = |(text, number): (&str, Option<f64>)| match number {
        Some(number) if number.abs() < LEAST_INEXACT => exact(number),
        _ => text.to_owned(),
    };
    Ok(texts.into_iter().zip(numbers).map(label).collect())
}

/// "a, b, c and 4 more".
pub fn list_distinct(labels: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let distinct = IndexSet::<String>::from_iter(labels);
    let shown = joined(distinct.iter().take(SHOWN), ", ");
    match distinct.len() {
        ..=SHOWN => shown,
        count => format!("{shown} and {} more", count - SHOWN),
    }
}

pub struct Condition<'a> {
    text: &'a str,
    pub column: &'a str,
    orders: &'static [Ordering],
    value: &'a str,
}

impl<'a> Condition<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let (column, rest) = text.split_at(text.find(['!', '<', '>', '=']).unwrap_or(0));
        let found = SIGNS.iter().find(|(sign, _)| rest.starts_with(sign));
        let Some(&(sign, orders)) = found.filter(|_| !column.trim().is_empty()) else {
            return Err(usage(format!(
                "--where has '{text}'; write it as cell=a or 'distance>100', in quotes if it has < or >"
            )));
        };
        Ok(Self { text, column, orders, value: rest[sign.len()..].trim() })
    }

    /// Those of the `rows` that meet it. None is an error.
    pub fn rows_among(&self, table: &Table, rows: &[usize]) -> Result<Vec<usize>> {
        let labels = labels(table, self.column)?;
        let meets = self.test_rows(table, &labels)?;
        let kept = Vec::from_iter(rows.iter().copied().filter(|&row| meets[row]));
        if kept.is_empty() {
            bail!(
                "{}: no row is left by --where {}; that column has {}",
                table.path().display(),
                self.text,
                list_distinct(rows.iter().map(|&row| labels[row].clone()))
            );
        }
        Ok(kept)
    }

    fn test_rows(&self, table: &Table, labels: &[String]) -> Result<Vec<bool>> {
        let number = self.value.parse().ok().filter(|number: &f64| number.is_finite());
        let is_bound =
            self.orders.contains(&Ordering::Less) != self.orders.contains(&Ordering::Greater);
        if is_bound {
            if let Some(bound) = number {
                let meets = |value: f64| self.allows(value.partial_cmp(&bound));
                let values = table.column(self.column)?.values;
                return Ok(values.into_iter().map(|value| value.is_some_and(meets)).collect());
            }
            // As text, 900 would come after 1km.
            if table.numeric_columns().contains(&table.column_number(self.column)?) {
                let Self { text, value, .. } = self;
                return Err(usage(format!(
                    "--where {text} compares numbers with '{value}'; \
                     give a plain number, with a decimal point and in the column's unit"
                )));
            }
        }
        let value = self.value.to_lowercase();
        // A workbook's truth values are read as 1 and 0.
        let number = number.or(value.parse::<bool>().ok().map(f64::from));
        let as_number = number.filter(|number| number.abs() < LEAST_INEXACT).map(exact);
        let texts = table.texts(self.column)?;
        let meets = |(label, text): (&String, &str)| {
            let is_same_number = as_number.as_ref() == Some(label);
            let order =
                if is_same_number { Ordering::Equal } else { text.to_lowercase().cmp(&value) };
            self.allows(Some(order)) && !(is_bound && text.is_empty())
        };
        Ok(labels.iter().zip(texts).map(meets).collect())
    }

    fn allows(&self, order: Option<Ordering>) -> bool {
        order.is_some_and(|order| self.orders.contains(&order))
    }
}

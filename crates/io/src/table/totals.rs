//! Rows that sum up other rows, as people add them in a spreadsheet.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::{Table, TableFormat};

/// Words that mark a row of sums wherever it stands.
const SUM_WORDS: &[&str] = &[
    "total",
    "totals",
    "subtotal",
    "sum",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "somme",
    "suma",
    "totale",
    "totaal",
    "итого",
    "合计",
    "总计",
    "合計",
];
/// Labels that could also be a class of readings, as "average" is between "good" and "poor".
const STATISTICS: &[&str] = &[
    "mean",
    "average",
    "avg",
    "median",
    "min",
    "minimum",
    "max",
    "maximum",
    "std",
    "stdev",
    "stddev",
    "std dev",
    "sd",
    "standard deviation",
    "variance",
    "count",
    "mittelwert",
    "moyenne",
    "media",
    "promedio",
    "среднее",
    "平均",
    "平均值",
];
/// A label is no longer than this, in bytes. It spares the search through remarks.
const LONGEST_LABEL: usize = 40;
/// Where more than one row in this many has the word of a sum, it names a kind of reading.
const ROWS_FOR_A_SUM: usize = 3;
/// Of fewer rows, one is too often the sum or the mean of the others by design.
const FEWEST_SUMMED: usize = 5;
/// Rows without a label are looked for among this many at the end.
const MOST_UNLABELLED: usize = 2;
/// No more columns are added up; a row of totals shows in these if in any.
const MOST_COLUMNS: usize = 32;
/// The greatest chance that a row of readings agrees so well with the sums or means.
const CHANCE: f64 = 1e-4;
/// No reading lies so many deviations from the mean, and equals the sum too.
const FAR_DEVIATIONS: f64 = 10.0;
/// What a sum of doubles may be off by, relative to its size.
const SUM_ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
enum Label {
    Sum,
    Statistic,
}

impl Label {
    /// Of a cell such as `Total:`, `Grand total` or `Std. dev.`.
    fn of(cell: &str) -> Option<Self> {
        if cell.len() > LONGEST_LABEL || !cell.starts_with(char::is_alphabetic) {
            return None;
        }
        let cell = cell.to_lowercase();
        let words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let words = Vec::from_iter(words);
        if SUM_WORDS.contains(words.last()?) {
            Some(Self::Sum)
        } else {
            // "Total of cell 3" may be a sum, and "Total station" a place.
            let begins_so =
                SUM_WORDS.contains(&words[0]) || ["mean", "average"].contains(&words[0]);
            (begins_so || STATISTICS.contains(&words.join(" ").as_str())).then_some(Self::Statistic)
        }
    }
}

impl Table {
    /// The rows of a text or a sheet that hold totals, means or the like of other rows, in ascending order.
    ///
    /// They are known by a label such as `Total` or `Mean`. The first row and the last two are also
    /// known by their values, if these are the sums or means of the rest beyond any chance.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("walk.csv");
    /// std::fs::write(&path, "point,loss\nA,80\nB,90\nC,94\nMean,88\n")?;
    /// assert_eq!(fadekit_io::Table::open(&path, None)?.total_rows(), [3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn total_rows(&self) -> Vec<usize> {
        if !matches!(self.format(), TableFormat::Text | TableFormat::Xlsx | TableFormat::Ods) {
            return Vec::new();
        }
        let numeric = self.numeric_columns().into_iter().take(MOST_COLUMNS);
        let columns = numeric.filter_map(|number| self.column(&number.to_string()).ok());
        let columns = Vec::from_iter(columns.map(|column| column.values));

        let mut totals = BTreeSet::new();
        for index in 0..self.headings.len().min(MOST_COLUMNS) {
            totals.extend(self.labelled_rows(index, &columns));
        }
        let end = (0..self.rows()).rfind(|row| !totals.contains(row)).map_or(0, |row| row + 1);
        if totals.range(..end).next().is_none() {
            totals.extend(unlabelled_rows(&columns, end));
        }
        totals.into_iter().collect()
    }

    /// Those with their label in the column at `index`.
    fn labelled_rows(&self, index: usize, columns: &[Vec<Option<f64>>]) -> Vec<usize> {
        let cells = Vec::from_iter(self.cells_of(index));
        let labels = Vec::from_iter(cells.iter().map(|cell| Label::of(cell)));
        let Some(first_plain) = labels.iter().position(Option::is_none) else { return Vec::new() };
        let last_plain = labels.iter().rposition(Option::is_none).unwrap_or(first_plain);
        let mut uses: HashMap<&str, usize> = HashMap::new();
        for (cell, _) in cells.iter().zip(&labels).filter(|(_, label)| label.is_some()) {
            *uses.entry(cell).or_default() += 1;
        }

        let mut rows = Vec::new();
        let mut block_start = 0;
        for (row, label) in labels.iter().enumerate() {
            let Some(label) = *label else { continue };
            let uses = uses[cells[row]];
            let is_at_edge = row < first_plain || row > last_plain;
            let is_rare_sum = label == Label::Sum && ROWS_FOR_A_SUM * uses < cells.len();
            if is_rare_sum || is_at_edge && uses == 1 || sums_up(columns, row, block_start..row) {
                rows.push(row);
            }
            block_start = row + 1;
        }
        rows
    }
}

/// Those at either end of the rows before `end`.
fn unlabelled_rows(columns: &[Vec<Option<f64>>], end: usize) -> Range<usize> {
    for count in (1..=MOST_UNLABELLED.min(end)).rev() {
        let first = end - count;
        if (first..end).all(|row| sums_up(columns, row, 0..first)) {
            return first..end;
        }
    }
    if end > 0 && sums_up(columns, 0, 1..end) { 0..1 } else { 0..0 }
}

/// Whether most numbers of the `row` are the sums or means of the `others`, and not by chance.
fn sums_up(columns: &[Vec<Option<f64>>], row: usize, others: Range<usize>) -> bool {
    let mut compared = 0;
    let mut agreeing = 0;
    let mut chance = 1.0;
    for column in columns {
        let values = Vec::from_iter(column[others.clone()].iter().flatten().copied());
        let varies = values.iter().any(|&value| value != values[0]);
        let Some(value) = column[row].filter(|_| varies && values.len() >= FEWEST_SUMMED) else {
            continue;
        };
        compared += 1;
        if let Some(own_chance) = chance_of_agreement(value, &values) {
            agreeing += 1;
            chance *= own_chance;
        }
    }
    2 * agreeing > compared && chance < CHANCE
}

/// If `value` is the sum or the mean of the `others`, roughly how often a reading would be too.
fn chance_of_agreement(value: f64, others: &[f64]) -> Option<f64> {
    let count = others.len() as f64;
    let sum: f64 = others.iter().sum();
    let mean = sum / count;
    let deviation = (others.iter().map(|other| (other - mean).powi(2)).sum::<f64>() / count).sqrt();
    let own_rounding = last_place(value) / 2.0 + SUM_ROUNDING * value.abs();
    // A sheet adds its cells before it rounds them. Each is off by a place over √12, so this allows
    // for 3.5 deviations of their sum.
    let finest = others.iter().take(FEWEST_SUMMED).map(|&other| last_place(other));
    let sum_rounding = finest.fold(1.0, f64::min) * count.sqrt();

    let agrees = |exact: f64, rounding: f64| (value - exact).abs() <= rounding;
    if agrees(sum, own_rounding + sum_rounding) {
        let is_far = (value - mean).abs() > FAR_DEVIATIONS * deviation;
        Some(if is_far { 0.0 } else { ((own_rounding + sum_rounding) / deviation).min(1.0) })
    } else {
        let rounding = own_rounding + sum_rounding / count;
        agrees(mean, rounding).then(|| (rounding / deviation).min(1.0))
    }
}

/// What its last decimal is worth: 0.01 for 3.25, and 1 for a whole number.
fn last_place(value: f64) -> f64 {
    let text = value.to_string();
    let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    0.1f64.powi(decimals as i32)
}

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
const MOST_UNLABELLED: usize = 6;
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
        let has_word = cell.starts_with(char::is_alphabetic) || cell.ends_with(char::is_alphabetic);
        if cell.len() > LONGEST_LABEL || !has_word {
            return None;
        }
        let cell = cell.to_lowercase();
        let words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        let words = Vec::from_iter(words);
        if SUM_WORDS.contains(words.last()?) {
            Some(Self::Sum)
        } else {
            // "Total of cell 3" may be a sum, and "Total station" a place.
            let is_mean = |word: &str| ["mean", "average"].contains(&word);
            let says_so =
                SUM_WORDS.contains(&words[0]) || is_mean(words[0]) || is_mean(words.last()?);
            (says_so || STATISTICS.contains(&words.join(" ").as_str())).then_some(Self::Statistic)
        }
    }
}

impl Table {
    /// The rows of a text or a sheet that hold totals, means or the like of other rows, in ascending order.
    ///
    /// They are known by a label such as `Total` or `Mean`. The first row and the last six are also
    /// known by their values, if these are the sums, means or deviations of the rest beyond any
    /// chance, or stand beside such a row and are medians, extremes or counts.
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
        // A spreadsheet labels the subtotal of the rows of `a` as `a Average`, `a Max` and so on.
        let is_subtotal = |row: usize| {
            let rest = row.checked_sub(1).and_then(|above| cells[row].strip_prefix(cells[above]));
            rest.is_some_and(|rest| rest.starts_with(' ') && Label::of(rest.trim()).is_some())
        };
        let label =
            |row: usize| Label::of(cells[row]).or(is_subtotal(row).then_some(Label::Statistic));
        let labels = Vec::from_iter((0..cells.len()).map(label));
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
            if is_rare_sum
                || (is_at_edge || is_subtotal(row)) && uses == 1
                || sums_up(&summaries(columns, block_start..row), row)
            {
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
        let above = summaries(columns, 0..first);
        if (first..end).any(|row| sums_up(&above, row))
            && (first..end).all(|row| sums_up(&above, row) || describes(&above, row))
        {
            return first..end;
        }
    }
    if end > 0 && sums_up(&summaries(columns, 1..end), 0) { 0..1 } else { 0..0 }
}

/// Some rows of a column.
struct Summary<'a> {
    /// With all its rows.
    column: &'a [Option<f64>],
    rows: Range<usize>,
    count: f64,
    sum: f64,
    deviation: f64,
    /// What their sum may be off by, if they were rounded after it was taken.
    sum_rounding: f64,
}

/// Of these `rows`, for each column in which they are enough and vary.
fn summaries(columns: &[Vec<Option<f64>>], rows: Range<usize>) -> Vec<Summary<'_>> {
    let mut summaries = Vec::new();
    for column in columns {
        let values = Vec::from_iter(column[rows.clone()].iter().flatten().copied());
        if values.len() < FEWEST_SUMMED || values.iter().all(|&value| value == values[0]) {
            continue;
        }
        let count = values.len() as f64;
        let sum: f64 = values.iter().sum();
        let squares: f64 = values.iter().map(|value| (value - sum / count).powi(2)).sum();
        let deviation = (squares / count).sqrt();
        // A sheet adds its cells before it rounds them. Each is off by a place over √12, so this
        // allows for 3.5 deviations of their sum.
        let finest = values.iter().take(FEWEST_SUMMED).map(|&value| last_place(value));
        let sum_rounding = finest.fold(1.0, f64::min) * count.sqrt();
        summaries.push(Summary { column, rows: rows.clone(), count, sum, deviation, sum_rounding });
    }
    summaries
}

/// Whether most numbers of the `row` are the sums, means or deviations of the `others`, and not by chance.
fn sums_up(others: &[Summary<'_>], row: usize) -> bool {
    let compared = others.iter().filter_map(|it| Some(it.chance_of_agreement(it.column[row]?)));
    let compared = Vec::from_iter(compared);
    let chances = || compared.iter().flatten();
    2 * chances().count() > compared.len() && chances().product::<f64>() < CHANCE
}

/// Whether all its numbers are statistics of the `others`, which a reading may well be by chance.
fn describes(others: &[Summary<'_>], row: usize) -> bool {
    others.iter().all(|it| it.column[row].is_none_or(|value| it.has_statistic(value)))
}

impl Summary<'_> {
    /// As a spreadsheet's `STDEV` has it.
    fn sample_deviation(&self) -> f64 {
        self.deviation * (self.count / (self.count - 1.0)).sqrt()
    }

    /// If `value` is their sum, mean or deviation, roughly how often a reading would be too.
    fn chance_of_agreement(&self, value: f64) -> Option<f64> {
        let mean = self.sum / self.count;
        let agrees = |exact: f64, rounding: f64| (value - exact).abs() <= rounding;
        let rounding = own_rounding(value) + self.sum_rounding;
        if agrees(self.sum, rounding) {
            let is_far = (value - mean).abs() > FAR_DEVIATIONS * self.deviation;
            return Some(if is_far { 0.0 } else { (rounding / self.deviation).min(1.0) });
        }
        let rounding = own_rounding(value) + self.sum_rounding / self.count;
        let statistics = [mean, self.deviation, self.sample_deviation()];
        let agrees_with_any = statistics.into_iter().any(|exact| agrees(exact, rounding));
        agrees_with_any.then(|| (rounding / self.deviation).min(1.0))
    }

    /// Whether `value` is one of those, or their median, an extreme, their count or their variance.
    fn has_statistic(&self, value: f64) -> bool {
        let mut sorted = Vec::from_iter(self.column[self.rows.clone()].iter().flatten().copied());
        sorted.sort_unstable_by(f64::total_cmp);
        let last = sorted.len() - 1;
        let median = sorted[last / 2].midpoint(sorted[last.div_ceil(2)]);
        let variance = self.sample_deviation().powi(2);
        let agrees = |exact: &f64| (value - exact).abs() <= own_rounding(value);
        self.chance_of_agreement(value).is_some()
            || [median, sorted[0], sorted[last], self.count, variance].iter().any(agrees)
    }
}

fn own_rounding(value: f64) -> f64 {
    last_place(value) / 2.0 + SUM_ROUNDING * value.abs()
}

/// What its last decimal is worth: 0.01 for 3.25, and 1 for a whole number.
fn last_place(value: f64) -> f64 {
    let text = value.to_string();
    let decimals = text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    0.1f64.powi(decimals as i32)
}

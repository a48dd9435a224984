//! Tables of numbers as people and spreadsheets save them.

mod cells;
mod formats;
mod grid;
mod header;
mod number;
mod placeholders;
mod totals;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use cells::Cells;
use fadekit_core_math::Complex64;
use formats::Content;
pub use formats::TableFormat;
pub(crate) use grid::{Grid, read_grid};
use header::Heading;
pub use number::DecimalMark;
use number::{Evidence, Reading};
pub use placeholders::{Quantity, placeholders};

use crate::error::{Outcome, at, mismatch};
use crate::{Result, Unstated};

/// A message lists no more columns than this.
const MOST_LISTED: usize = 60;
/// From an ASCII sign to its full-width form, in Unicode.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

/// A table in any [`TableFormat`], such as text separated by commas, semicolons, tabs, bars or spaces.
///
/// The encoding, the separator, the header and the decimal mark are found from the content. A title
/// above the header, comment lines and empty rows are passed over. Where a number could be read in
/// two ways, the column is refused.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("walk.csv");
/// std::fs::write(&path, "Walk test\nDistance (km);Loss [dB]\n0,5;91,2\n\n0,7;NP\n")?;
/// let table = fadekit_io::Table::open(&path, None)?;
/// let loss = table.column("loss")?;
/// assert_eq!((loss.unit.as_deref(), &loss.values[..]), (Some("dB"), &[Some(91.2), None][..]));
/// assert_eq!(table.line(1), Some(5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    source: Arc<Source>,
    cells: Arc<Cells>,
    headings: Vec<Heading>,
    /// The first row of data.
    first: usize,
    /// The rows of the cells that are in use.
    kept: Vec<usize>,
    decimal: Option<DecimalMark>,
    /// For each column, from all rows of the file: a few alone may not show the decimal mark.
    evidence: Arc<[OnceLock<Evidence>]>,
}

#[derive(Debug)]
struct Source {
    path: PathBuf,
    format: TableFormat,
    sheet: Option<String>,
    other_sheets: Vec<String>,
}

/// One column of a [`Table`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column<T> {
    /// Its header without the unit, or its number from 1 if it has none.
    pub name: String,
    /// The unit in its header, or beside its numbers.
    pub unit: Option<String>,
    /// A value for each row; `None` where the cell is empty, a mark such as `NP` or `n/a`, or other text.
    pub values: Vec<Option<T>>,
}

/// East Asian keyboards type full-width forms of the ASCII signs.
pub(crate) fn narrowed(text: String) -> String {
    let wide = |c: char| ('\u{ff01}'..='\u{ff5e}').contains(&c);
    if text.is_ascii() {
        text
    } else {
        text.chars()
            .map(|c| if wide(c) { char::from((c as u32 - FULL_WIDTH_OFFSET) as u8) } else { c })
            .collect()
    }
}

impl Table {
    /// Reads the table. `decimal` states the decimal mark, for files that do not show it.
    pub fn open(path: &Path, decimal: Option<DecimalMark>) -> Result<Self> {
        Self::read(path, None, decimal)
    }

    /// Likewise one `sheet` of a workbook, by its name or its number from 1. In a file of arrays it
    /// names a matrix, or one of the vectors of the length that is wanted.
    pub fn open_sheet(path: &Path, sheet: &str, decimal: Option<DecimalMark>) -> Result<Self> {
        Self::read(path, Some(sheet), decimal)
    }

    fn read(path: &Path, sheet: Option<&str>, decimal: Option<DecimalMark>) -> Result<Self> {
        let Content { format, cells, headings, first, sheet, other_sheets } =
            Content::read(path, sheet, decimal)?;
        Ok(Self {
            source: Arc::new(Source { path: path.to_owned(), format, sheet, other_sheets }),
            kept: (first..cells.rows()).collect(),
            evidence: headings.iter().map(|_| OnceLock::new()).collect(),
            cells: Arc::new(cells),
            headings,
            first,
            decimal,
        })
    }

    /// The table with new headers, from `pairs` of a [column](Self::column) and its new header. All
    /// columns are looked up first, so two may swap. A header without a unit keeps the old one.
    /// A name that another column keeps is an error.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("walk.csv");
    /// std::fs::write(&path, "d,loss\n0.5,91\n0.7,96\n")?;
    /// let table = fadekit_io::Table::open(&path, None)?.renamed(&[("d", "distance_km")])?;
    /// let distance = table.with_rows(&[1]).column("distance")?;
    /// assert_eq!((distance.unit.as_deref(), &distance.values[..]), (Some("km"), &[Some(0.7)][..]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn renamed(mut self, pairs: &[(&str, &str)]) -> Result<Self> {
        let mut headings = self.headings.clone();
        for (column, header) in pairs {
            let index = self.column_number(column)? - 1;
            let old = &self.headings[index];
            headings[index] = Heading::new(header.trim().into(), old.numeric);
            if headings[index].unit.is_none() {
                headings[index].unit.clone_from(&old.unit);
            }
        }
        for (index, (new, old)) in headings.iter().zip(&self.headings).enumerate() {
            let key = header::key(&new.name);
            let is_twin =
                |&other: &usize| other != index && header::key(&headings[other].name) == key;
            if key != header::key(&old.name)
                && let Some(twin) = (0..headings.len()).find(is_twin)
            {
                let reason = format!(
                    "'{}' is renamed '{}', but column {} has that name too; rename that one as well",
                    old.text,
                    new.name,
                    twin + 1
                );
                return at(self.path(), || mismatch(reason));
            }
        }
        self.headings = headings;
        Ok(self)
    }

    /// The table of these `rows` alone, which keep their lines. Any beyond the end are passed over.
    pub fn with_rows(&self, rows: &[usize]) -> Self {
        Self {
            source: self.source.clone(),
            cells: self.cells.clone(),
            headings: self.headings.clone(),
            first: self.first,
            kept: rows.iter().filter_map(|&row| self.kept.get(row).copied()).collect(),
            decimal: self.decimal,
            evidence: self.evidence.clone(),
        }
    }

    /// The file that it was read from.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The kind of that file.
    pub fn format(&self) -> TableFormat {
        self.source.format
    }

    /// The sheet that was read, if the file has sheets.
    pub fn sheet(&self) -> Option<&str> {
        self.source.sheet.as_deref()
    }

    /// The sheets that could have been meant too, if none was [named](Self::open_sheet).
    pub fn other_sheets(&self) -> &[String] {
        &self.source.other_sheets
    }

    /// The number of rows of data.
    pub fn rows(&self) -> usize {
        self.kept.len()
    }

    /// The line of the file, from 1, on which `row` begins; or its row in a sheet or a vector.
    pub fn line(&self, row: usize) -> Option<u64> {
        self.kept.get(row).map(|&row| self.cells.line(row))
    }

    /// The headers as the file has them, with numbers from 1 where it has none.
    pub fn headers(&self) -> Vec<&str> {
        self.headings.iter().map(|heading| heading.text.as_str()).collect()
    }

    /// The headers without their units.
    pub fn names(&self) -> Vec<&str> {
        self.headings.iter().map(|heading| heading.name.as_str()).collect()
    }

    /// The numbers, from 1, of the columns that hold mostly numbers.
    pub fn numeric_columns(&self) -> Vec<usize> {
        (1..=self.headings.len()).filter(|&number| self.headings[number - 1].numeric).collect()
    }

    /// Whether the column `name` exists.
    pub fn has_column(&self, name: &str) -> bool {
        self.find(name).is_ok()
    }

    /// The number, from 1, of the column `name`.
    pub fn column_number(&self, name: &str) -> Result<usize> {
        at(self.path(), || Ok(self.find(name)? + 1))
    }

    /// The text of each cell of a column, named as for [`column`](Self::column).
    pub fn texts(&self, name: &str) -> Result<Vec<&str>> {
        at(self.path(), || Ok(self.cells_of(self.find(name)?).collect()))
    }

    /// The finite real numbers of a column.
    ///
    /// `name` is its header, in any letter case and with or without the unit, or its number from 1.
    pub fn column(&self, name: &str) -> Result<Column<f64>> {
        let index = at(self.path(), || self.find(name))?;
        let mark = self.decimal_mark(index)?;
        at(self.path(), || self.real_column(index, mark))
    }

    /// Like [`column`](Self::column), but also takes complex numbers such as `1-2i` and `(1-2j)`.
    pub fn complex_column(&self, name: &str) -> Result<Column<Complex64>> {
        let index = at(self.path(), || self.find(name))?;
        let mark = self.decimal_mark(index)?;
        let Column { name, unit, values: reals } =
            at(self.path(), || self.real_column(index, mark))?;
        let value = |(row, (real, cell)): (usize, (Option<f64>, &str))| {
            let mark = self.mark_of(row, index, mark);
            real.map(Complex64::from).or_else(|| number::complex(cell, mark))
        };
        let values = reals.into_iter().zip(self.cells_of(index)).enumerate().map(value).collect();
        Ok(Column { name, unit, values })
    }

    fn real_column(&self, index: usize, mark: DecimalMark) -> Outcome<Column<f64>> {
        let Heading { name, unit, .. } = &self.headings[index];
        let mut unit = unit.clone();
        let mut values = Vec::with_capacity(self.rows());
        for (row, cell) in self.cells_of(index).enumerate() {
            self.check_width(row)?;
            let reading = Reading::of(cell);
            if let Some(own) = reading.and_then(|reading| reading.unit) {
                // Without a unit in the header, the first one beside a number sets it.
                let unit = unit.get_or_insert_with(|| own.into());
                if !unit.eq_ignore_ascii_case(own) {
                    let line = self.cells.line(self.kept[row]);
                    return mismatch(format!(
                        "line {line}: '{cell}' is in another unit than the rest of the column '{name}'"
                    ));
                }
            }
            values.push(reading.and_then(|reading| reading.value(self.mark_of(row, index, mark))));
        }
        Ok(Column { name: name.clone(), unit, values })
    }

    fn cells_of(&self, index: usize) -> impl Iterator<Item = &str> {
        self.kept.iter().map(move |&row| self.cells.get(row, index))
    }

    /// The decimal mark of one cell, in a column whose text has this `mark`.
    fn mark_of(&self, row: usize, index: usize, mark: DecimalMark) -> DecimalMark {
        if self.cells.is_typed(self.kept[row], index) { DecimalMark::Point } else { mark }
    }

    fn evidence(&self, index: usize) -> &Evidence {
        let text =
            |row| if self.cells.is_typed(row, index) { "" } else { self.cells.get(row, index) };
        let cells = (self.first..self.cells.rows()).map(text);
        self.evidence[index].get_or_init(|| Evidence::of(cells))
    }

    /// Numbers beyond the last column mean that a row has shifted, as by a decimal comma between commas.
    fn check_width(&self, row: usize) -> Outcome<()> {
        let row = self.kept[row];
        let width = self.headings.len();
        if (width..self.cells.width(row))
            .any(|index| number::is_numeric(self.cells.get(row, index)))
        {
            let line = self.cells.line(row);
            let found = self.cells.width(row);
            return mismatch(format!(
                "line {line} has {found} fields, but the table has {width} columns; is a comma both separator and decimal mark?"
            ));
        }
        Ok(())
    }

    fn find(&self, wanted: &str) -> Outcome<usize> {
        let matching = |key: &dyn Fn(&Heading) -> bool| {
            Vec::from_iter((0..self.headings.len()).filter(|&k| key(&self.headings[k])))
        };
        let key = header::key(wanted);
        let exact = matching(&|heading| heading.text == wanted.trim());
        let loose = matching(&|heading| {
            !key.is_empty()
                && (header::key(&heading.text) == key || header::key(&heading.name) == key)
        });
        let numbered =
            wanted.trim().parse().ok().filter(|number| (1..=self.headings.len()).contains(number));
        match (numbered, &exact[..], &loose[..]) {
            (Some(number), _, _) => Ok(number - 1),
            (_, &[index], _) | (_, [], &[index]) => Ok(index),
            (_, _, []) => mismatch(format!(
                "there is no column '{wanted}'; the columns are {}",
                self.list(0..self.headings.len())
            )),
            _ => mismatch(format!(
                "'{wanted}' fits several columns; name one by its number: {}",
                self.list(loose.into_iter())
            )),
        }
    }

    fn list(&self, indices: impl Iterator<Item = usize>) -> String {
        Vec::from_iter(
            indices.take(MOST_LISTED).map(|k| format!("{}: '{}'", k + 1, self.headings[k].text)),
        )
        .join(", ")
    }

    /// The mark that was stated, or else that which the column's own numbers show, or else the other columns'.
    fn decimal_mark(&self, index: usize) -> Result<DecimalMark> {
        let own = self.evidence(index);
        at(self.path(), || self.check_marks_agree(index, own))?;
        if let Some(mark) = self.decimal.or(own.mark()) {
            return Ok(mark);
        }
        // Whole numbers read alike under either mark.
        let Some((row, seen)) = own.doubtful else { return Ok(DecimalMark::Point) };

        let evidence = |number: usize| self.evidence(number - 1);
        let others = Vec::from_iter(self.numeric_columns().into_iter().map(evidence));
        let point = others.iter().any(|column| column.point.is_some());
        let comma = others.iter().any(|column| column.comma.is_some());
        // Where thousands are grouped with points, the separator is a semicolon and smaller numbers are whole.
        let plain_point =
            seen == DecimalMark::Point && (self.cells.separator == b',' || !own.whole);
        match (point, comma) {
            (true, false) => Ok(DecimalMark::Point),
            (false, true) => Ok(DecimalMark::Comma),
            (false, false) if plain_point => Ok(DecimalMark::Point),
            _ => {
                let cell = self.quote(row, index);
                let reason =
                    format!("{cell} is ambiguous: its mark may set off decimals or thousands");
                Err(Unstated::DecimalMark.error(self.path(), &reason))
            }
        }
    }

    /// Refuses a column whose numbers contradict each other, or the mark that was stated.
    fn check_marks_agree(&self, index: usize, own: &Evidence) -> Outcome<()> {
        if let (Some(point), Some(comma)) = (own.point, own.comma) {
            return mismatch(format!(
                "the column '{}' mixes decimal marks: {} and {}",
                self.headings[index].name,
                self.quote(point, index),
                self.quote(comma, index)
            ));
        }
        let contrary = match self.decimal {
            Some(DecimalMark::Point) => own.comma,
            Some(DecimalMark::Comma) => own.point,
            None => None,
        };
        match contrary {
            Some(row) => mismatch(format!(
                "{} does not have the decimal mark that was stated",
                self.quote(row, index)
            )),
            None => Ok(()),
        }
    }

    /// A cell and its place, for a message.
    fn quote(&self, row: usize, index: usize) -> String {
        let row = self.first + row;
        format!("'{}' on line {}", self.cells.get(row, index), self.cells.line(row))
    }
}

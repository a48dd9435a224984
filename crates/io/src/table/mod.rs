//! Tables of numbers as people and spreadsheets save them.

mod cells;
mod grid;
mod header;
mod number;

use std::path::{Path, PathBuf};

use cells::Cells;
use fadekit_core_math::Complex64;
pub(crate) use grid::read_grid;
use header::Heading;
pub use number::DecimalMark;
use number::{Evidence, Reading};

use crate::error::{Outcome, at, mismatch};
use crate::{Result, read_text};

/// A text table, separated by commas, semicolons, tabs, bars or spaces.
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
#[derive(Debug)]
pub struct Table {
    path: PathBuf,
    cells: Cells,
    headings: Vec<Heading>,
    /// The first row of data.
    first: usize,
    decimal: Option<DecimalMark>,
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
            .map(|c| if wide(c) { char::from((c as u32 - 0xfee0) as u8) } else { c })
            .collect()
    }
}

impl Table {
    /// Reads the table. `decimal` states the decimal mark, for files that do not show it.
    pub fn open(path: &Path, decimal: Option<DecimalMark>) -> Result<Self> {
        let text = narrowed(read_text(path)?);
        at(path, || {
            let cells = Cells::split(&text, decimal)?;
            let (headings, first) = header::find(&cells)?;
            Ok(Self { path: path.to_owned(), cells, headings, first, decimal })
        })
    }

    /// The number of rows of data.
    pub fn rows(&self) -> usize {
        self.cells.rows() - self.first
    }

    /// The line of the file, from 1, on which `row` begins.
    pub fn line(&self, row: usize) -> Option<u64> {
        (row < self.rows()).then(|| self.cells.line(self.first + row))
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

    /// The text of each cell of a column, named as for [`column`](Self::column).
    pub fn texts(&self, name: &str) -> Result<Vec<&str>> {
        at(&self.path, || Ok(self.cells_of(self.find(name)?).collect()))
    }

    /// The finite real numbers of a column.
    ///
    /// `name` is its header, in any letter case and with or without the unit, or its number from 1.
    pub fn column(&self, name: &str) -> Result<Column<f64>> {
        at(&self.path, || {
            let index = self.find(name)?;
            let (Heading { name, unit, .. }, mark) =
                (&self.headings[index], self.decimal_mark(index)?);
            let mut unit = unit.clone();
            let mut values = Vec::with_capacity(self.rows());
            for (row, cell) in self.cells_of(index).enumerate() {
                self.check_width(row)?;
                let reading = Reading::of(cell);
                if let Some(own) = reading.and_then(|reading| reading.unit)
                    && !unit.get_or_insert_with(|| own.into()).eq_ignore_ascii_case(own)
                {
                    let line = self.cells.line(self.first + row);
                    return mismatch(format!(
                        "line {line}: '{cell}' is in another unit than the rest of the column '{name}'"
                    ));
                }
                values.push(reading.and_then(|reading| reading.value(mark)));
            }
            Ok(Column { name: name.clone(), unit, values })
        })
    }

    /// Like [`column`](Self::column), but also takes complex numbers such as `1-2i` and `(1-2j)`.
    pub fn complex_column(&self, name: &str) -> Result<Column<Complex64>> {
        let Column { name: own, unit, values } = self.column(name)?;
        at(&self.path, || {
            let index = self.find(name)?;
            let mark = self.decimal_mark(index)?;
            let value = |(real, cell): (Option<f64>, &str)| {
                real.map(Complex64::from).or_else(|| number::complex(cell, mark))
            };
            Ok(Column {
                name: own,
                unit,
                values: values.into_iter().zip(self.cells_of(index)).map(value).collect(),
            })
        })
    }

    fn cells_of(&self, index: usize) -> impl Iterator<Item = &str> {
        (self.first..self.cells.rows()).map(move |row| self.cells.get(row, index))
    }

    /// Numbers beyond the last column mean that a row has shifted, as by a decimal comma between commas.
    fn check_width(&self, row: usize) -> Outcome<()> {
        let (row, width) = (self.first + row, self.headings.len());
        if (width..self.cells.width(row))
            .any(|index| number::is_numeric(self.cells.get(row, index)))
        {
            let (line, found) = (self.cells.line(row), self.cells.width(row));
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
        Vec::from_iter(indices.take(60).map(|k| format!("{}: '{}'", k + 1, self.headings[k].text)))
            .join(", ")
    }

    /// The column's own numbers decide; failing that, the other columns'.
    fn decimal_mark(&self, index: usize) -> Outcome<DecimalMark> {
        let evidence = |index: usize| Evidence::of(self.cells_of(index));
        let own = evidence(index);
        let quote = |row: usize| {
            format!(
                "'{}' on line {}",
                self.cells.get(self.first + row, index),
                self.cells.line(self.first + row)
            )
        };
        let name = &self.headings[index].name;
        match (own.point, own.comma, self.decimal, own.doubtful) {
            (Some(point), Some(comma), ..) => mismatch(format!(
                "the column '{name}' mixes decimal marks: {} and {}",
                quote(point),
                quote(comma)
            )),
            (Some(row), _, Some(DecimalMark::Comma), _)
            | (_, Some(row), Some(DecimalMark::Point), _) => {
                mismatch(format!("{} does not have the decimal mark that was stated", quote(row)))
            }
            (_, _, Some(mark), _) => Ok(mark),
            (_, Some(_), ..) => Ok(DecimalMark::Comma),
            (Some(_), ..) | (.., None) => Ok(DecimalMark::Point),
            (.., Some((row, seen))) => {
                let others: Vec<Evidence> =
                    self.numeric_columns().into_iter().map(|number| evidence(number - 1)).collect();
                let (point, comma) = (
                    others.iter().any(|e| e.point.is_some()),
                    others.iter().any(|e| e.comma.is_some()),
                );
                // Where thousands are grouped with points, the separator is a semicolon and smaller numbers are whole.
                let plain_point =
                    seen == DecimalMark::Point && (self.cells.separator == b',' || !own.whole);
                match (point, comma) {
                    (true, false) => Ok(DecimalMark::Point),
                    (false, true) => Ok(DecimalMark::Comma),
                    (false, false) if plain_point => Ok(DecimalMark::Point),
                    _ => mismatch(format!(
                        "{} is ambiguous: its mark may set off decimals or thousands; state the decimal mark",
                        quote(row)
                    )),
                }
            }
        }
    }
}

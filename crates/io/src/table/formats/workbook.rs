//! Sheets of Excel and OpenDocument workbooks, through calamine.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;
use std::path::Path;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};
use fadekit_core_math::check;
use zip::ZipArchive;

use super::{Content, TableFormat, ods_size};
use crate::array::check_inflation;
use crate::error::{Outcome, bad_workbook, damaged, mismatch};
use crate::limits::{MAX_TABLE_CELLS, MAX_WORKBOOK_BYTES};
use crate::table::cells::{Cell, Cells};
use crate::table::narrowed;
use crate::table::number::is_numeric;

const SECONDS_A_DAY: f64 = 86_400.0;

enum Book {
    Xlsx(Box<Xlsx<BufReader<File>>>),
    Ods(Box<Ods<BufReader<File>>>),
}

/// A cell that is not empty. Its row and column count from 0.
struct Filled {
    row: u32,
    column: usize,
    value: Data,
}

/// `wanted` is a sheet's name, or its number from 1. By default the first that shows numbers is read.
pub(super) fn read(path: &Path, format: TableFormat, wanted: Option<&str>) -> Outcome<Content> {
    let file_bytes = std::fs::metadata(path)?.len();
    let mut book = Book::open(path, format, file_bytes)?;
    let mut other_sheets = Vec::new();
    let mut chosen = wanted.map(|wanted| book.find(wanted)).transpose()?;
    if chosen.is_none() {
        for name in book.visible_sheets() {
            if chosen.is_none() && book.has_cell(&name, is_number)? {
                chosen = Some(name);
            } else if book.has_cell(&name, |_| true)? {
                other_sheets.push(name);
            }
        }
    }
    let Some(name) = chosen else { return mismatch("none of its sheets holds numbers") };
    let content = Content::find_header(format, book.cells(&name, file_bytes)?)?;
    Ok(Content { sheet: Some(name), other_sheets, ..content })
}

/// Unpacks every part once, since calamine neither bounds their size nor reads up to their checksum.
fn check_parts(archive: &mut ZipArchive<BufReader<File>>) -> Outcome<()> {
    let mut total: usize = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(bad_workbook)?;
        let size = part.size();
        total = total.saturating_add(usize::try_from(size).unwrap_or(usize::MAX));
        check::at_most("the unpacked size of the workbook in bytes", total, MAX_WORKBOOK_BYTES)?;
        if io::copy(&mut part.take(size + 1), &mut io::sink())? != size {
            return damaged("a part of the workbook does not have the size that it claims");
        }
    }
    Ok(())
}

impl Book {
    fn open(path: &Path, format: TableFormat, file_bytes: u64) -> Outcome<Self> {
        let open = || File::open(path).map(BufReader::new);
        let mut archive = ZipArchive::new(open()?).map_err(bad_workbook)?;
        check_parts(&mut archive)?;
        if format == TableFormat::Xlsx {
            return Ok(Self::Xlsx(Box::new(Xlsx::new(open()?).map_err(bad_workbook)?)));
        }
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(bad_workbook)?;
            // calamine takes this name in any letter case.
            if part.name().is_ok_and(|name| name.eq_ignore_ascii_case("content.xml")) {
                ods_size::check(BufReader::new(part), file_bytes)?;
            }
        }
        Ok(Self::Ods(Box::new(Ods::new(open()?).map_err(bad_workbook)?)))
    }

    fn sheets(&self) -> &[calamine::Sheet] {
        match self {
            Self::Xlsx(book) => book.sheets_metadata(),
            Self::Ods(book) => book.sheets_metadata(),
        }
    }

    fn visible_sheets(&self) -> Vec<String> {
        let sheets = self.sheets().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let visible = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible);
        visible.map(|sheet| sheet.name.clone()).collect()
    }

    fn find(&self, wanted: &str) -> Outcome<String> {
        let names = Vec::from_iter(self.sheets().iter().map(|sheet| sheet.name.as_str()));
        let named = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        match named.or_else(numbered) {
            Some(&name) => Ok(name.into()),
            None => mismatch(format!(
                "there is no sheet '{wanted}'; the sheets are '{}'",
                names.join("', '")
            )),
        }
    }

    /// Shows the cells of a sheet to the `visitor`, row by row. Those of xlsx are streamed, so a
    /// far-off cell takes no room.
    fn visit(
        &mut self,
        sheet: &str,
        mut visitor: impl FnMut(Filled) -> Outcome<ControlFlow<()>>,
    ) -> Outcome<()> {
        let mut show = |row: u32, column: u32, value: Data| match value {
            Data::Empty => Ok(ControlFlow::Continue(())),
            value => visitor(Filled { row, column: column as usize, value }),
        };
        match self {
            Self::Xlsx(book) => {
                let mut reader = book.worksheet_cells_reader(sheet).map_err(bad_workbook)?;
                while let Some(cell) = reader.next_cell().map_err(bad_workbook)? {
                    let (row, column) = cell.get_position();
                    if show(row, column, cell.get_value().clone().into())?.is_break() {
                        break;
                    }
                }
            }
            Self::Ods(book) => {
                let range = book.worksheet_range(sheet).map_err(bad_workbook)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    if show(top + row as u32, left + column as u32, value.clone())?.is_break() {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    fn has_cell(&mut self, sheet: &str, test: fn(&Data) -> bool) -> Outcome<bool> {
        let mut found = false;
        self.visit(sheet, |cell| {
            found = test(&cell.value);
            Ok(if found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(found)
    }

    fn cells(&mut self, sheet: &str, file_bytes: u64) -> Outcome<Cells> {
        let mut cells = Cells::of_values();
        let mut row = Vec::new();
        let mut line = 0;
        // A text that many cells share is stored once in the file, but here for each of them.
        let mut bytes = 0;
        let mut count = 0;
        self.visit(sheet, |filled| {
            if u64::from(filled.row) + 1 != line {
                cells.push_values(line, row.drain(..));
                line = u64::from(filled.row) + 1;
            }
            let cell = cell_of(filled.value);
            let added = (filled.column + 1).saturating_sub(row.len());
            count += added;
            bytes += added * size_of::<usize>() + cell.text_length();
            check::at_most("the number of cells in the sheet", count, MAX_TABLE_CELLS)?;
            check::at_most("the size of the sheet in bytes", bytes, MAX_WORKBOOK_BYTES)?;
            check_inflation(bytes as u64, file_bytes)?;
            row.resize(row.len() + added, Cell::Text(String::new()));
            row[filled.column] = cell;
            Ok(ControlFlow::Continue(()))
        })?;
        cells.push_values(line, row);
        Ok(cells)
    }
}

fn is_number(value: &Data) -> bool {
    match cell_of(value.clone()) {
        Cell::Number(_) => true,
        Cell::Text(text) => is_numeric(text.trim()),
    }
}

/// A date becomes text such as 2024-05-01T12:00:00, which sorts by time and passes for no reading.
fn cell_of(value: Data) -> Cell {
    match value {
        Data::Float(value) => Cell::Number(value.into()),
        Data::Int(value) => Cell::Number((value as f64).into()),
        // LibreOffice saves most truth values of an ods file as these numbers.
        Data::Bool(value) => Cell::Number(f64::from(value).into()),
        Data::DateTime(time) if time.is_duration() => {
            Cell::Text(format!("PT{}S", time.as_f64() * SECONDS_A_DAY))
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            let date = format!("{year:04}-{month:02}-{day:02}");
            Cell::Text(match [hour, minute, second] {
                [0, 0, 0] => date,
                _ => format!("{date}T{hour:02}:{minute:02}:{second:02}"),
            })
        }
        other => Cell::Text(narrowed(other.to_string())),
    }
}

//! The room that an OpenDocument spreadsheet will take, found before it is read.
//!
//! A cell or a row may say that it repeats a million times, and calamine fills the whole rectangle up
//! to the last cell of every sheet. So a file of a few hundred bytes could take gigabytes.

use std::io::BufRead;

use fadekit_core_math::check;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::array::check_inflation;
use crate::error::{Outcome, bad_workbook};
use crate::limits::MAX_WORKBOOK_BYTES;

/// What calamine keeps for each place of the rectangle: a value and a formula.
const BYTES_A_CELL: u64 = (size_of::<calamine::Data>() + size_of::<String>()) as u64;

/// All counts saturate.
#[derive(Default)]
struct Sheet {
    /// Up to the end of the row being read, and how often that repeats.
    rows: u64,
    row_repeats: u64,
    /// Likewise within the row.
    columns: u64,
    cell_repeats: u64,
    /// Up to the last cell that is not empty.
    height: u64,
    width: u64,
    text_bytes: u64,
}

impl Sheet {
    fn bytes(&self) -> u64 {
        let cells = self.height.saturating_mul(self.width);
        cells.saturating_mul(BYTES_A_CELL).saturating_add(self.text_bytes)
    }

    /// Counts so many `bytes` for each copy of the cell being read.
    fn add_text(&mut self, bytes: u64) {
        let copies = self.row_repeats.max(1).saturating_mul(self.cell_repeats);
        self.text_bytes = self.text_bytes.saturating_add(bytes.saturating_mul(copies));
    }

    fn begin_row(&mut self, row: &BytesStart<'_>) -> Outcome<()> {
        self.row_repeats = count(row, "table:number-rows-repeated")?;
        self.rows = self.rows.saturating_add(self.row_repeats);
        self.columns = 0;
        Ok(())
    }

    fn begin_cell(&mut self, cell: &BytesStart<'_>) -> Outcome<()> {
        self.cell_repeats = count(cell, "table:number-columns-repeated")?;
        self.columns = self.columns.saturating_add(self.cell_repeats);
        for attribute in cell.attributes() {
            let attribute = attribute.map_err(bad_workbook)?;
            let key = attribute.key.into_inner();
            if key.starts_with("office:") || key.starts_with("calcext:") || key == "table:formula" {
                self.height = self.rows;
                self.width = self.width.max(self.columns);
                self.add_text(attribute.value.len() as u64);
            }
        }
        Ok(())
    }
}

/// The attribute `name`, which is 1 if it is absent. calamine makes room even for a count of 0.
fn count(element: &BytesStart<'_>, name: &str) -> Outcome<u64> {
    match element.try_get_attribute(name).map_err(bad_workbook)? {
        Some(attribute) => Ok(attribute.value.parse::<u64>().map_err(bad_workbook)?.max(1)),
        None => Ok(1),
    }
}

/// Refuses the `content` of a file of so many bytes if its sheets would take too much room.
pub(super) fn check(content: impl BufRead, file_bytes: u64) -> Outcome<()> {
    let mut reader = Reader::from_reader(content);
    let mut buffer = Vec::new();
    let mut earlier_bytes: u64 = 0;
    let mut sheet = Sheet::default();
    let mut depth: usize = 0;
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event_into(&mut buffer).map_err(bad_workbook)? {
            Event::Start(element) => match element.name().into_inner() {
                "table:table" => depth += 1,
                "table:table-row" => sheet.begin_row(&element)?,
                "table:table-cell" | "table:covered-table-cell" => sheet.begin_cell(&element)?,
                "text:s" => sheet.add_text(count(&element, "text:c")?),
                "text:p" | "text:tab" | "text:line-break" => sheet.add_text(1),
                _ => {}
            },
            Event::End(element) => match element.name().into_inner() {
                "table:table" if depth == 1 => {
                    depth = 0;
                    earlier_bytes =
                        earlier_bytes.saturating_add(std::mem::take(&mut sheet).bytes());
                }
                "table:table" => depth = depth.saturating_sub(1),
                "table:table-cell" | "table:covered-table-cell" => sheet.cell_repeats = 0,
                _ => {}
            },
            Event::Text(text) => sheet.add_text(text.len() as u64),
            Event::GeneralRef(entity) => sheet.add_text(entity.len() as u64),
            Event::Eof => break,
            _ => {}
        }
        buffer.clear();
    }
    let bytes = earlier_bytes.saturating_add(sheet.bytes());
    check::at_most(
        "the size in bytes of the sheets up to their last cells",
        usize::try_from(bytes).unwrap_or(usize::MAX),
        MAX_WORKBOOK_BYTES,
    )?;
    check_inflation(bytes, file_bytes)
}

//! One reader for each kind of file that holds a table, and how the content tells which.

#[cfg(feature = "spreadsheets")]
mod ods_size;
mod planet;
mod qd;
mod vectors;
#[cfg(feature = "spreadsheets")]
mod workbook;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use zip::ZipArchive;

use super::cells::Cells;
use super::header::{self, Heading};
use super::{DecimalMark, narrowed};
use crate::error::{Outcome, at, mismatch, unsupported};
use crate::text::{TEXT_PROBE_BYTES, decoded_start};
use crate::{Format, Result, read_text};

/// How Excel's old files begin, and any that has a password.
const COMPOUND_FILE_MAGIC: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

/// The kind of file that a [`Table`](super::Table) is read from.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("antenna.txt");
/// std::fs::write(&path, "NAME Sector\nGAIN 15 dBi\nHORIZONTAL 360\n0 0.0\n")?;
/// assert_eq!(fadekit_io::TableFormat::of(&path)?, fadekit_io::TableFormat::Planet);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TableFormat {
    /// Text with a separator; also whatever is none of the others.
    Text,
    /// An Excel workbook.
    Xlsx,
    /// An OpenDocument spreadsheet.
    Ods,
    /// A MATLAB, NumPy or HDF5 file. Its vectors of one length are columns, or else those of a matrix.
    Arrays,
    /// The paths of NIST's Q-D ray tracer. The columns are `tx`, `rx`, `paa_tx`, `paa_rx`, `snapshot`,
    /// `delay_s`, `power_db`, `phase_rad`, `aod_deg`, `zod_deg`, `aoa_deg` and `zoa_deg`.
    Qd,
    /// A Planet antenna file. Its two cuts give `gain_dbi` at each degree of `azimuth_deg` and
    /// `zenith_deg`.
    Planet,
}

impl std::fmt::Display for TableFormat {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Text => "CSV",
            Self::Xlsx => "Excel workbook",
            Self::Ods => "OpenDocument spreadsheet",
            Self::Arrays => "arrays",
            Self::Qd => "NIST Q-D",
            Self::Planet => "Planet antenna pattern",
        })
    }
}

impl TableFormat {
    /// By the file's content. A pipe can be read only once, and counts as text.
    pub fn of(path: &Path) -> Result<Self> {
        at(path, || {
            if !std::fs::metadata(path)?.is_file() {
                return Ok(Self::Text);
            }
            let file = File::open(path)?;
            let mut start = Vec::new();
            (&file).take(TEXT_PROBE_BYTES as u64).read_to_end(&mut start)?;
            if start.starts_with(COMPOUND_FILE_MAGIC) {
                return unsupported(
                    "this is Excel's old format, or has a password; save it as xlsx without one",
                );
            }
            Ok(match Format::of(path) {
                Ok(Format::Npz) => Self::of_archive(file),
                Ok(Format::Npy | Format::Mat5 | Format::Mat73 | Format::Hdf5 | Format::NetCdf3) => {
                    Self::Arrays
                }
                _ => Self::of_text(&decoded_start(&start)),
            })
        })
    }

    /// What is wrong with a damaged archive is left to the reader of arrays.
    fn of_archive(file: File) -> Self {
        let Ok(archive) = ZipArchive::new(BufReader::new(file)) else { return Self::Arrays };
        let has = |name: &str| archive.index_for_name(name).is_some();
        if has("[Content_Types].xml") {
            Self::Xlsx
        } else if has("mimetype") && has("content.xml") {
            Self::Ods
        } else {
            Self::Arrays
        }
    }

    fn of_text(text: &str) -> Self {
        let start = &text[..text.floor_char_boundary(TEXT_PROBE_BYTES)];
        if qd::begins(start) {
            Self::Qd
        } else if planet::begins(start) {
            Self::Planet
        } else {
            Self::Text
        }
    }
}

/// What a reader gives.
pub(super) struct Content {
    pub format: TableFormat,
    pub cells: Cells,
    pub headings: Vec<Heading>,
    /// The first row of data.
    pub first: usize,
    pub sheet: Option<String>,
    /// Those that could have been meant too.
    pub other_sheets: Vec<String>,
}

impl Content {
    pub fn read(path: &Path, sheet: Option<&str>, decimal: Option<DecimalMark>) -> Result<Self> {
        match TableFormat::of(path)? {
            TableFormat::Arrays => vectors::read(path, sheet),
            #[cfg(feature = "spreadsheets")]
            format @ (TableFormat::Xlsx | TableFormat::Ods) => {
                at(path, || workbook::read(path, format, sheet))
            }
            #[cfg(not(feature = "spreadsheets"))]
            TableFormat::Xlsx | TableFormat::Ods => at(path, || {
                unsupported("a workbook needs the feature `spreadsheets`; or save the sheet as CSV")
            }),
            _ if sheet.is_some() => at(path, || mismatch("it is text, and has no sheets")),
            _ => {
                let text = narrowed(read_text(path)?);
                at(path, || match TableFormat::of_text(&text) {
                    TableFormat::Qd => qd::read(&text),
                    TableFormat::Planet => planet::read(&text),
                    format => Self::find_header(format, Cells::split(&text, decimal)?),
                })
            }
        }
    }

    /// Of `cells` as people lay them out, perhaps under a title.
    fn find_header(format: TableFormat, cells: Cells) -> Outcome<Self> {
        let (headings, first) = header::find(&cells)?;
        Ok(Self { format, cells, headings, first, sheet: None, other_sheets: Vec::new() })
    }

    /// Of `cells` that are all numbers.
    fn under(headers: &[impl ToString], format: TableFormat, cells: Cells) -> Self {
        let headings = headers.iter().map(|text| Heading::new(text.to_string(), true)).collect();
        Self { format, cells, headings, first: 0, sheet: None, other_sheets: Vec::new() }
    }
}

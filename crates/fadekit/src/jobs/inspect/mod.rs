//! Shows what a file holds, and the command that would use it.

mod result;
mod suggestions;

use std::path::Path;

use fadekit_io::{self as io, ArrayFile, Format, IqReader, SampleFormat};
pub use result::{ColumnSummary, Contents, Inspection, VariableSummary};
use serde::{Deserialize, Serialize};
use suggestions::quote;

use crate::error::{Error, Result};
use crate::input::{TableOptions, open_table};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::report::Table;
use crate::reporting::Reporting;
use crate::stored;
use crate::text::shape_text;

const MOST_COLUMNS: usize = 1000;

/// The options of [`inspect`], which has an example.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct InspectOptions {
    /// How to read a table.
    pub table: TableOptions,
    /// How to report.
    pub reporting: Reporting,
}

/// Shows what a `file` holds, and the command that would use it: `fadekit inspect`.
///
/// ```
/// use fadekit::results::Contents;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("drive.csv");
/// std::fs::write(&path, "distance (km),loss (dB)\n0.1,90\n0.2,101\n")?;
/// let inspection = fadekit::inspect(&path, &Default::default())?;
/// let Contents::Table { rows: 2, columns, .. } = &inspection.contents else { panic!() };
/// assert_eq!(columns[0].unit.as_deref(), Some("km"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inspect(file: impl AsRef<Path>, options: &InspectOptions) -> Result<Outcome<Inspection>> {
    Job::run(&options.reporting, |job| run(file.as_ref(), options, job))
}

fn run(path: &Path, options: &InspectOptions, job: &mut Job) -> Result<Inspection> {
    let source = job.input(path)?.display().to_string();
    job.report.set_title(format!("Contents of {source}"));
    let is_sigmf = path.extension().is_some_and(|end| end.to_string_lossy().starts_with("sigmf-"));
    if is_sigmf || SampleFormat::of(path).is_some() {
        return samples(source, path, job);
    }
    if Format::of(path)? != Format::Text {
        return Ok(arrays(source, &ArrayFile::open(path)?, false, job));
    }
    if stored::is_stored_file(path) {
        return stored_file(source, path, job);
    }
    match text_as_array(path) {
        Some((file, paired)) => Ok(arrays(source, &file, paired, job)),
        None => Ok(table(source, &*open_table(path, &options.table, job)?, job)),
    }
}

/// A text whose rows could be matrices: all numbers, and complex, unnamed or in pairs of parts.
/// Also whether they are such pairs.
fn text_as_array(path: &Path) -> Option<(ArrayFile, bool)> {
    let file = ArrayFile::open(path).ok()?;
    let variable = file.variables().first()?;
    let is_complex = variable.is_complex();
    let fewest_columns = if is_complex { 2 } else { 4 };
    if *variable.shape().get(1)? < fewest_columns {
        return None;
    }
    let table = io::Table::open(path, None).ok();
    let paired = table.as_ref().is_some_and(suggestions::has_paired_parts);
    // Columns without a header are named by their numbers.
    let is_unnamed = table.is_some_and(|table| table.headers().first() == Some(&"1"));
    (is_complex || paired || is_unnamed).then_some((file, paired))
}

fn table(source: String, file: &io::Table, job: &mut Job) -> Inspection {
    let mut listing = Table::new(["column", "header", "unit", "numbers"]);
    let mut columns = Vec::new();
    for (header, number) in file.headers().into_iter().zip(1..=MOST_COLUMNS) {
        let mut summary = ColumnSummary { number, header: header.into(), unit: None, numbers: 0 };
        match file.complex_column(&number.to_string()) {
            Ok(column) => {
                summary.numbers = column.values.iter().flatten().count();
                summary.unit = column.unit;
            }
            Err(error) => job.notice(NoticeCode::UnreadableColumn, Error::from(error)),
        }
        let unit = summary.unit.clone().unwrap_or_default();
        listing.row([number.to_string(), header.into(), unit, summary.numbers.to_string()]);
        columns.push(summary);
    }
    let rows = file.rows();
    let command = suggestions::for_table(&source, file);
    job.report.note(format!("{source}: a table of {rows} rows"));
    job.report.table(listing);
    job.report.note(format!("To use it, after checking that these are the columns:\n  {command}"));
    let contents = Contents::Table { rows, columns };
    Inspection { source, format: "table".into(), contents, command: Some(command) }
}

fn arrays(source: String, file: &ArrayFile, paired: bool, job: &mut Job) -> Inspection {
    let mut listing = Table::new(["variable", "shape", "values"]);
    let mut variables = Vec::new();
    for variable in file.variables() {
        let summary = VariableSummary {
            name: variable.name().into(),
            shape: variable.shape().into(),
            complex: variable.is_complex(),
            storage: variable.storage(),
        };
        let kind = if summary.complex { "complex" } else { "real" };
        let values = format!("{kind} {}", summary.storage);
        listing.row([summary.name.clone(), shape_text(&summary.shape), values]);
        variables.push(summary);
    }
    let other_names = file.other_names().to_vec();
    for name in &other_names {
        listing.row([name.clone(), String::new(), "not a numeric array".into()]);
    }
    let format = file.format().to_string();
    let command = suggestions::for_arrays(&source, file, paired);
    job.report.note(format!("{source}: {format}"));
    job.report.table(listing);
    if let Some(command) = &command {
        job.report.note(format!("To use it, after checking that these are its axes:\n  {command}"));
    }
    Inspection { source, format, contents: Contents::Arrays { variables, other_names }, command }
}

fn samples(source: String, path: &Path, job: &mut Job) -> Result<Inspection> {
    let sample_rate_hz = IqReader::open(path, None, 1)?.sample_rate();
    let rate = if sample_rate_hz.is_some() { "" } else { " --sample-rate-hz 1e6" };
    let command = format!("fadekit apply {} faded.cf32 --model itu-veha{rate}", quote(&source));
    job.report.note(format!("{source}: IQ samples"));
    job.report.note(format!("To use it, after checking its sample rate:\n  {command}"));
    let contents = Contents::Samples { sample_rate_hz };
    Ok(Inspection { source, format: "iq".into(), contents, command: Some(command) })
}

/// A model file has a kind, and a sounder file none.
fn stored_file(source: String, path: &Path, job: &mut Job) -> Result<Inspection> {
    let keys = stored::load(path)?;
    let kind = keys.get("kind").and_then(|kind| kind.as_str()).map(String::from);
    let name = quote(&source);
    let (format, command) = match &kind {
        Some(kind) => {
            job.report.note(format!("{source}: a model file of the kind '{kind}'"));
            ("model", format!("fadekit capacity --model {name}"))
        }
        None => {
            job.report.note(format!("{source}: a sounder file"));
            ("sounder", format!("fadekit estimate paths DATA --sounder {name}"))
        }
    };
    job.report.note(format!("To use it:\n  {command}"));
    let contents = Contents::Stored { kind };
    Ok(Inspection { source, format: format.into(), contents, command: Some(command) })
}

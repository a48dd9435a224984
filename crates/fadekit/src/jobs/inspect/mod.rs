//! Shows what a file holds, and the command that would use it.

mod result;
mod suggestions;
mod text;

use std::path::Path;

use fadekit_io::{self as io, ArrayFile, Format, IqContainer, IqReader, SampleFormat, TableFormat};
pub use result::{ColumnSummary, Contents, Inspection, VariableSummary};
use serde::{Deserialize, Serialize};
use suggestions::Suggestion;
use text::Text;

use crate::error::{Error, Result};
use crate::input::{TableOptions, open_table, report_remarks};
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

/// What a file holds, and what to do with it.
struct Finding {
    format: String,
    contents: Contents,
    suggestion: Suggestion,
}

fn run(path: &Path, options: &InspectOptions, job: &mut Job) -> Result<Inspection> {
    let source = job.input(path)?.display().to_string();
    job.report.set_title(format!("Contents of {source}"));
    let Finding { format, contents, suggestion } = find(path, &options.table, job)?;
    let Suggestion { command, checks } = suggestion;
    let list = String::from_iter(checks.iter().map(|check| format!("\n  - {check}")));
    job.report.note(match &command {
        Some(command) if checks.is_empty() => format!("To use it:\n  {command}"),
        Some(command) => format!("To use it:\n  {command}\nCheck first:{list}"),
        None => format!("No command takes it as it is. {}", checks.join(" ")),
    });
    Ok(Inspection { source, format, contents, command, checks })
}

/// The first bytes tell which reader is to read the file.
fn find(path: &Path, options: &TableOptions, job: &mut Job) -> Result<Finding> {
    let is_sigmf =
        matches!(IqContainer::of(path), Some(IqContainer::Sigmf | IqContainer::SigmfArchive));
    if is_sigmf || SampleFormat::of(path).is_some() {
        return samples(path, job);
    }
    let table_format = TableFormat::of(path)?;
    if !matches!(table_format, TableFormat::Text | TableFormat::Arrays) {
        return table(path, options, job);
    }
    if Format::of(path)? != Format::Text {
        let file = ArrayFile::open(path)?;
        let mut finding = arrays(path, &file, false, job);
        if let Some(suggestion) = as_table(path, &file, options) {
            finding.suggestion = suggestion;
        }
        return Ok(finding);
    }
    if stored::is_stored_file(path) {
        return stored_file(path, job);
    }
    if let Text::Matrices { paired } = Text::of(&io::read_text_start(path)?)
        && options.first_given().is_none()
        && let Ok(file) = ArrayFile::open(path)
    {
        return Ok(arrays(path, &file, paired, job));
    }
    table(path, options, job)
}

/// If a `file` of nothing but real vectors makes a table that a command takes.
fn as_table(path: &Path, file: &ArrayFile, options: &TableOptions) -> Option<Suggestion> {
    let is_real_vector = |variable: &io::Variable| {
        !variable.is_complex() && variable.shape().iter().filter(|&&length| length > 1).count() <= 1
    };
    if file.variables().len() < 2 || !file.variables().iter().all(is_real_vector) {
        return None;
    }
    let (table, _) = Job::read(|job| open_table(path, options, job)).ok()?;
    let suggestion = suggestions::for_table(path, &table, options);
    suggestion.command.is_some().then_some(suggestion)
}

fn table(path: &Path, options: &TableOptions, job: &mut Job) -> Result<Finding> {
    let file = open_table(path, options, job)?;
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
    job.report.note(format!("{}: a table of {rows} rows ({})", path.display(), file.format()));
    job.report.table(listing);
    let suggestion = suggestions::for_table(path, &file, options);
    Ok(Finding { format: "table".into(), contents: Contents::Table { rows, columns }, suggestion })
}

/// The columns of a text may be `paired` real and imaginary parts.
fn arrays(path: &Path, file: &ArrayFile, paired: bool, job: &mut Job) -> Finding {
    let mut listing = Table::new(["variable", "shape", "values"]);
    let mut variables = Vec::new();
    for variable in file.variables() {
        let summary = VariableSummary {
            name: variable.name().into(),
            shape: variable.shape().into(),
            complex: variable.is_complex(),
            storage: variable.storage(),
            axes: variable.layout().map(|layout| layout.to_string()),
        };
        let kind = if summary.complex { "complex" } else { "real" };
        let mut values = format!("{kind} {}", summary.storage);
        values.extend(summary.axes.iter().map(|axes| format!(" over {axes}")));
        values.extend(variable.description().map(|description| format!(": {description}")));
        listing.row([summary.name.clone(), shape_text(&summary.shape), values]);
        variables.push(summary);
    }
    let other_names = file.other_names().to_vec();
    for name in &other_names {
        let fault = file.unreadable().find(|(own, _)| own == name);
        let why = fault.map_or("not a numeric array".into(), |(_, fault)| fault.to_string());
        listing.row([name.clone(), String::new(), why]);
    }
    if let Ok(evident) = file.variable(None) {
        report_remarks(path, evident, &Default::default(), job);
    }
    let format = file.format().to_string();
    job.report.note(format!("{}: {format}", path.display()));
    job.report.table(listing);
    let suggestion = suggestions::for_arrays(path, file, paired);
    Finding { format, contents: Contents::Arrays { variables, other_names }, suggestion }
}

fn samples(path: &Path, job: &mut Job) -> Result<Finding> {
    let sample_rate_hz = IqReader::open(path, None, 1)?.sample_rate();
    // An input is never replaced.
    let output = if path.ends_with("faded.cf32") { "faded-twice.cf32" } else { "faded.cf32" };
    let mut suggestion = Suggestion::new("apply", path)
        .with(format!("{output} --model itu-veha"))
        .check("The channel that you want; --doppler-hz makes it move.");
    if sample_rate_hz.is_none() {
        suggestion = suggestion
            .with("--sample-rate-hz 1e6")
            .check("The sample rate, which the file does not state: 1 MHz only stands in for it.");
    }
    job.report.note(format!("{}: IQ samples", path.display()));
    Ok(Finding { format: "iq".into(), contents: Contents::Samples { sample_rate_hz }, suggestion })
}

/// A model file has a kind, and a sounder file none.
fn stored_file(path: &Path, job: &mut Job) -> Result<Finding> {
    let keys = stored::load(path)?;
    let kind = keys.get("kind").and_then(|kind| kind.as_str()).map(String::from);
    let (format, suggestion) = match &kind {
        Some(kind) => {
            job.report.note(format!("{}: a model file of the kind '{kind}'", path.display()));
            ("model", Suggestion::new("capacity --model", path))
        }
        None => {
            job.report.note(format!("{}: a sounder file", path.display()));
            ("sounder", suggestions::for_sounder(path))
        }
    };
    Ok(Finding { format: format.into(), contents: Contents::Stored { kind }, suggestion })
}

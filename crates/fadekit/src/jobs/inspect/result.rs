//! What a file holds.

use serde::Serialize;

/// The result of [`inspect`](crate::inspect).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Inspection {
    /// The file.
    pub source: String,
    /// `table`, `iq`, `model`, `sounder`, or the name of a format of arrays.
    pub format: String,
    /// What it holds; JSON has the keys of that in this one's place.
    #[serde(flatten)]
    pub contents: Contents,
    /// A command that runs on it and suits its content, if any does.
    pub command: Option<String>,
    /// What in that command is a guess and should be checked, or else why there is none.
    pub checks: Vec<String>,
}

/// What a file holds.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Contents {
    /// Arrays.
    #[non_exhaustive]
    Arrays {
        /// The numeric ones.
        variables: Vec<VariableSummary>,
        /// The names of all else.
        other_names: Vec<String>,
    },
    /// A table.
    #[non_exhaustive]
    Table {
        /// Its rows below the header.
        rows: usize,
        /// Up to 1000 of its columns.
        columns: Vec<ColumnSummary>,
    },
    /// IQ samples.
    #[non_exhaustive]
    Samples {
        /// Their rate, if the file states it.
        sample_rate_hz: Option<f64>,
    },
    /// A model or sounder file.
    #[non_exhaustive]
    Stored {
        /// The kind of a model.
        kind: Option<String>,
    },
}

/// A numeric array in a file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct VariableSummary {
    /// As the option `var` takes it.
    pub name: String,
    /// As the file's own program shows it.
    pub shape: Vec<usize>,
    /// Whether it has imaginary parts.
    pub complex: bool,
    /// The type of its numbers.
    pub storage: String,
    /// The names of its axes, if the file states them.
    pub axes: Option<String>,
}

/// A column of a table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ColumnSummary {
    /// From 1.
    pub number: usize,
    /// As the file has it.
    pub header: String,
    /// The unit that the header states.
    pub unit: Option<String>,
    /// The rows that hold a number.
    pub numbers: usize,
}

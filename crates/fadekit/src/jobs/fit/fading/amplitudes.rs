//! A record of amplitudes from a table or an array.

use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, MatrixBatch, db_to_power};
use fadekit_estimation::mimo::{Grid, MeasurementNoise};
use fadekit_io::{Axis, Layout};

use crate::choice::choice;
use crate::error::{Context, Result, bail, ensure, ensure_usage};
use crate::input::{
    ArrayOptions, Data, Decimal, TableOptions, is_table, name_lines, open_table, read_array,
};
use crate::job::Job;
use crate::notice::NoticeCode;

choice! {
    /// What the real values of a record are.
    pub enum Unit {
        /// Magnitudes of the field
        Amplitude = "amplitude",
        /// Their squares
        Power = "power",
        /// Levels in dB
        Db = "db",
    }
}

impl Unit {
    fn of(symbol: &str) -> Option<Self> {
        match symbol.to_lowercase().as_str() {
            symbol if symbol.starts_with("db") => Some(Self::Db),
            "w" | "mw" | "µw" | "uw" | "nw" | "pw" => Some(Self::Power),
            _ => None,
        }
    }

    fn amplitude(self, value: Complex64) -> f64 {
        match self {
            Self::Amplitude => value.norm(),
            Self::Power => value.re.sqrt(),
            Self::Db => db_to_power(value.re / 2.0),
        }
    }
}

/// How to find the values, and what they are.
pub struct Reader<'a> {
    pub column: Option<&'a str>,
    pub unit: Option<Unit>,
    pub decimal: Option<Decimal>,
    pub array: &'a ArrayOptions,
}

pub struct Amplitudes {
    /// All positive.
    pub values: Vec<f64>,
    pub skipped: usize,
    /// What complex gains show, taken as a series over time.
    pub noise: Option<MeasurementNoise>,
}

/// With NaN for those missing.
struct Values {
    values: Vec<Complex64>,
    /// As a header states it.
    unit: Option<String>,
}

impl Reader<'_> {
    pub fn read(&self, data: Data, job: &mut Job) -> Result<Amplitudes> {
        let source = data.source();
        let text_files = match &data {
            Data::Files(files) if is_text(files)? => Some(files.clone()),
            _ => None,
        };
        let Values { values, unit } = match text_files {
            Some(files) if !self.array.any_given() => self.read_columns(&files, &source, job)?,
            text_files => {
                ensure_usage!(
                    self.column.is_none(),
                    "--column is for tables, and does not go with an array or its flags"
                );
                let values = self.read_flat(data, job)?;
                Values {
                    values,
                    unit: text_files.and_then(|files| self.header_unit(&files[0], job)),
                }
            }
        };
        let unit = self.unit.or(unit.as_deref().and_then(Unit::of)).unwrap_or(Unit::Amplitude);
        to_amplitudes(&values, unit, job).within(source)
    }

    /// All of an array's values, whatever its axes.
    fn read_flat(&self, data: Data, job: &mut Job) -> Result<Vec<Complex64>> {
        let flat = |shape: &[usize]| Layout::new(&vec![Axis::Sample; shape.len()]).ok();
        let values = read_array(data, self.array, flat, job)?.array.into_values();
        if let unusable @ 1.. = values.iter().filter(|z| !z.is_finite()).count() {
            job.notice(NoticeCode::NotFinite, format!("skipped {unusable} NaN or infinite values"));
        }
        Ok(values)
    }

    /// That of the first column of numbers, for a text that is read as an array.
    fn header_unit(&self, path: &Path, job: &mut Job) -> Option<String> {
        let table =
            open_table(path, &TableOptions { decimal: self.decimal, ..Default::default() }, job)
                .ok()?;
        table.complex_column(&table.numeric_columns().first()?.to_string()).ok()?.unit
    }

    fn read_columns(&self, files: &[PathBuf], source: &str, job: &mut Job) -> Result<Values> {
        let mut all = self.read_column(&files[0], job)?;
        for path in &files[1..] {
            let next = self.read_column(path, job)?;
            ensure!(next.unit == all.unit, "{source}: the columns have different units");
            all.values.extend(next.values);
        }
        Ok(all)
    }

    fn read_column(&self, path: &Path, job: &mut Job) -> Result<Values> {
        let table =
            open_table(path, &TableOptions { decimal: self.decimal, ..Default::default() }, job)?;
        let column = match (self.column, &table.numeric_columns()[..]) {
            (Some(name), _) => table.complex_column(name)?,
            (None, [only]) => table.complex_column(&only.to_string())?,
            _ => bail!(
                "{}: name the column with --column; the columns are '{}'",
                path.display(),
                table.headers().join("', '")
            ),
        };
        let name = column.name;
        let missing = Vec::from_iter((0..table.rows()).filter(|&row| column.values[row].is_none()));
        if !missing.is_empty() {
            let lines = name_lines(&table, &missing);
            let message =
                format!("skipped {} rows without a number in '{name}': {lines}", missing.len());
            job.notice(NoticeCode::SkippedRows, message);
        }

        // A header may be nothing but its unit.
        let unit = column.unit.or(Unit::of(&name).map(|_| name.clone()));
        let is_known = self.unit.is_some() || unit.as_deref().and_then(Unit::of).is_some();
        let is_level = |word: &&str| name.to_lowercase().contains(word);
        if !is_known && ["power", "rssi", "rsrp", "level"].iter().any(is_level) {
            let message = format!(
                "'{name}' is read as amplitudes; give --unit power or --unit db if it is not"
            );
            job.notice(NoticeCode::GuessedUnit, message);
        }
        let values = column.values.into_iter().map(|value| value.unwrap_or(f64::NAN.into()));
        Ok(Values { values: values.collect(), unit: unit.map(|unit| unit.to_lowercase()) })
    }
}

fn is_text(files: &[PathBuf]) -> Result<bool> {
    let Some(first) = files.first() else { return Ok(false) };
    is_table(first)
}

fn to_amplitudes(values: &[Complex64], unit: Unit, job: &mut Job) -> Result<Amplitudes> {
    let finite = || values.iter().copied().filter(|z| z.is_finite());
    let is_complex = finite().any(|z| z.im != 0.0);
    if is_complex {
        ensure!(unit == Unit::Amplitude, "complex values are gains, not powers or levels in dB");
    } else if let Some(negative) = finite().find(|z| unit != Unit::Db && z.re < 0.0) {
        bail!(
            "the value {} is negative, which no amplitude or power is; \
             for levels in dB give --unit db",
            negative.re
        );
    }
    let amplitudes = Vec::from_iter(finite().map(|z| unit.amplitude(z)).filter(|&r| r != 0.0));
    if let zeros @ 1.. = finite().count() - amplitudes.len() {
        ensure!(!amplitudes.is_empty(), "the values are all zeros");
        let message = format!(
            "skipped {zeros} zeros, which no law can give; \
             if they are deep fades, the lower tail is too light"
        );
        job.notice(NoticeCode::Zeros, message);
    }
    let noise = if is_complex { noise_of(values)? } else { None };
    Ok(Amplitudes { skipped: values.len() - amplitudes.len(), values: amplitudes, noise })
}

fn noise_of(gains: &[Complex64]) -> Result<Option<MeasurementNoise>> {
    // The estimate takes a zero as missing.
    let entries = gains.iter().map(|&z| if z.is_finite() { z } else { Complex64::ZERO });
    let series = MatrixBatch::new((1, 1), entries.collect())?;
    Ok(MeasurementNoise::estimate(&series, &Grid::new(gains.len(), 1)?)?)
}

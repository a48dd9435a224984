//! Records of amplitudes from tables or an array.

use std::path::Path;

use fadekit_core_math::{Complex64, db_to_power};
use fadekit_io::{Axis, Layout, Quantity};

use super::series::{Arrangement, Series};
use super::{FitFadingOptions, checks};
use crate::choice::choice;
use crate::error::{Context, Result, bail, ensure};
use crate::input::{
    Data, Input, UserTable, are_tones_unused, is_table, leave_out_placeholders, name_lines,
    open_table, read_array,
};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::{exact, shape_text};

/// Within this range the fits take amplitudes: ±2800 dB.
const AMPLITUDES: std::ops::RangeInclusive<f64> = 1e-140..=1e140;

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

    pub(super) fn amplitude(self, value: f64) -> f64 {
        match self {
            Self::Amplitude => value,
            Self::Power => value.sqrt(),
            Self::Db => db_to_power(value / 2.0),
        }
    }

    /// The reverse.
    pub(super) fn value(self, amplitude: f64) -> f64 {
        match self {
            Self::Amplitude => amplitude,
            Self::Power => amplitude * amplitude,
            Self::Db => 20.0 * amplitude.log10(),
        }
    }

    /// Without a unit, the values are taken as amplitudes.
    fn quantity(unit: Option<Self>) -> Quantity {
        if unit == Some(Self::Db) { Quantity::Level } else { Quantity::Magnitude }
    }
}

pub struct Amplitudes {
    /// Not negative, with NaN for those missing.
    pub series: Series<f64>,
    /// What the values were.
    pub unit: Unit,
    /// Whether they were real, and nothing said what they are.
    pub is_unit_assumed: bool,
    /// The complex gains, if that is what they were.
    pub gains: Option<Series<Complex64>>,
    /// Whether each time is a packet with its own gain.
    pub is_wifi_capture: bool,
}

/// All of an array's values, whatever its axes.
pub fn of_array(data: Data, options: &FitFadingOptions, job: &mut Job) -> Result<Amplitudes> {
    let source = data.source();
    let header_unit = match &data {
        Data::Files(files) => files.first().and_then(|path| header_unit(path, options)),
        _ => None,
    };
    let unit = options.unit.or(header_unit);
    let flat = |shape: &[usize]| Layout::new(&vec![Axis::Sample; shape.len()]).ok();
    let input = read_array(data, &options.array, flat, job)?;
    let arrangement = Arrangement::of(&input, options.array.axes.is_some());
    if arrangement.is_guessed && options.depends_on_order() {
        let message = format!(
            "taking records of {} samples along the longest axis of the shape {}; \
             --axes names the one that is time",
            arrangement.length,
            shape_text(input.shape())
        );
        job.notice(NoticeCode::GuessedAxes, message);
    }

    let is_wifi_capture = input.is_wifi_capture;
    let unused = unused_values(&input, options, job)?;
    let mut values = input.array.into_values();
    if let unusable @ 1.. = values.iter().filter(|z| !z.is_finite()).count() {
        job.notice(NoticeCode::NotFinite, format!("skipped {unusable} NaN or infinite values"));
    }
    for (value, _) in
        values.iter_mut().zip(unused.iter().cycle()).filter(|(_, is_unused)| **is_unused)
    {
        *value = f64::NAN.into();
    }
    leave_out_placeholders(&mut values, Unit::quantity(unit), &options.table, job)?;
    let amplitudes = convert(&values, unit, |all| arrangement.split(all)).within(source)?;
    Ok(Amplitudes { is_wifi_capture, ..amplitudes })
}

/// For each value of one response: whether it is of a null or guard tone. Only gains show those.
fn unused_values(input: &Input, options: &FitFadingOptions, job: &mut Job) -> Result<Vec<bool>> {
    let array = &input.array;
    if !array.is_complex() {
        return Ok(Vec::new());
    }
    let pairs = array.length(Axis::Rx) * array.length(Axis::Tx);
    let tones = are_tones_unused(input, &options.array, job)?;
    Ok(tones.into_iter().flat_map(|is_unused| std::iter::repeat_n(is_unused, pairs)).collect())
}

/// That of the first column of numbers, for a text that is read as an array.
fn header_unit(path: &Path, options: &FitFadingOptions) -> Option<Unit> {
    if !is_table(path).ok()? {
        return None;
    }
    // Its notices are of rows, which an array does not have.
    let (table, _) = Job::read(|job| open_table(path, &options.table, job)).ok()?;
    Unit::of(&table.complex_column(&table.numeric_columns().first()?.to_string()).ok()?.unit?)
}

/// The column of each of the `tables` is a record.
pub fn of_tables(
    tables: &[UserTable],
    source: &str,
    options: &FitFadingOptions,
    job: &mut Job,
) -> Result<Amplitudes> {
    let columns = tables.iter().map(|table| read_column(table, options, job));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    let symbol = columns.first().and_then(|column| column.symbol.as_deref());
    ensure!(
        columns.iter().all(|column| column.symbol.as_deref() == symbol),
        "{source}: the columns have different units"
    );
    let unit = options.unit.or(symbol.and_then(Unit::of));
    let values = Vec::from_iter(columns.iter().flat_map(|column| &column.values).copied());
    let by_table = |mut all: &[Complex64]| {
        let records = columns.iter().filter_map(|column| all.split_off(..column.values.len()));
        Series { records: records.map(Vec::from).collect(), side_by_side: 1 }
    };
    let amplitudes = convert(&values, unit, by_table).within(source)?;
    for ((table, column), record) in tables.iter().zip(&columns).zip(&amplitudes.series.records) {
        checks::pooled_classes(table, column.number, record, options, job)?;
    }
    Ok(amplitudes)
}

struct Column {
    /// In its table, from 1.
    number: usize,
    /// With NaN for those missing.
    values: Vec<Complex64>,
    /// The unit, as the header states it.
    symbol: Option<String>,
}

fn read_column(table: &UserTable, options: &FitFadingOptions, job: &mut Job) -> Result<Column> {
    let key = match &options.column {
        Some(key) => key.clone(),
        None => only_column(table, options)?.to_string(),
    };
    let mut column = table.complex_column(&key)?;
    let name = column.name.clone();
    let missing = Vec::from_iter((0..table.rows()).filter(|&row| column.values[row].is_none()));
    if !missing.is_empty() {
        let lines = name_lines(table, &missing);
        let message =
            format!("skipped {} rows without a number in '{name}': {lines}", missing.len());
        job.notice(NoticeCode::SkippedRows, message);
    }

    // A header may be nothing but its unit.
    let symbol = column.unit.clone().or(Unit::of(&name).map(|_| name.clone()));
    let unit = options.unit.or(symbol.as_deref().and_then(Unit::of));
    let is_level = |word: &&str| name.to_lowercase().contains(word);
    if unit.is_none() && ["power", "rssi", "rsrp", "level", "loss"].iter().any(is_level) {
        let message =
            format!("'{name}' is read as amplitudes; give --unit power or --unit db if it is not");
        job.notice(NoticeCode::GuessedUnit, message);
    }
    table.leave_out_placeholders(&key, &mut column, Unit::quantity(unit), job)?;
    let symbol = symbol.map(|symbol| symbol.to_lowercase());
    let is_in_db = unit == Some(Unit::Db) && symbol.as_deref().is_none_or(|symbol| symbol == "db");
    if is_in_db && is_loss(&name, &column.values) {
        column.values.iter_mut().flatten().for_each(|value| *value = -*value);
        let message = format!(
            "'{name}' is taken as a loss, so its negative is fitted as the level; \
             if it is a level already, give it another name with --rename"
        );
        job.notice(NoticeCode::GuessedUnit, message);
    }
    let values = column.values.into_iter().map(|value| value.unwrap_or(f64::NAN.into()));
    Ok(Column { number: table.column_number(&key)?, values: values.collect(), symbol })
}

/// By its `name`. Negative `values_db` under such a name are gains already.
fn is_loss(name: &str, values_db: &[Option<Complex64>]) -> bool {
    let name = name.to_lowercase();
    let says_loss =
        |word: &str| word == "pl" || word.ends_with("loss") || word.starts_with("atten");
    name.split(|c: char| !c.is_alphabetic()).any(says_loss)
        && values_db.iter().flatten().map(|value| value.re).sum::<f64>() > 0.0
}

/// The number of the one column of numbers, apart from those that choose or group the rows.
fn only_column(table: &UserTable, options: &FitFadingOptions) -> Result<usize> {
    let grouping = options.group_by.as_deref().map(|name| table.column_number(name)).transpose()?;
    let mut numbers = table.numeric_columns();
    if numbers.len() > 1 {
        numbers.retain(|&number| Some(number) != grouping && !table.is_conditioned(number));
    }
    let [only] = numbers[..] else {
        bail!(
            "{}: name the column with --column; the columns are '{}'",
            table.path().display(),
            table.headers().join("', '")
        );
    };
    Ok(only)
}

/// `arrange` makes records of the `values`.
fn convert(
    values: &[Complex64],
    stated_unit: Option<Unit>,
    arrange: impl FnOnce(&[Complex64]) -> Series<Complex64>,
) -> Result<Amplitudes> {
    let unit = stated_unit.unwrap_or(Unit::Amplitude);
    let is_complex = values.iter().any(|z| z.is_finite() && z.im != 0.0);
    ensure!(
        !is_complex || unit == Unit::Amplitude,
        "complex values are gains, not powers or levels in dB"
    );
    let value_of = |z: &Complex64| if is_complex { z.norm() } else { z.re };
    for value in values.iter().filter(|z| z.is_finite()).map(value_of) {
        check_value(value, unit)?;
    }
    let values = arrange(values);
    Ok(Amplitudes {
        series: values.map(|z| if z.is_finite() { unit.amplitude(value_of(z)) } else { f64::NAN }),
        unit,
        is_unit_assumed: stated_unit.is_none() && !is_complex,
        gains: is_complex.then_some(values),
        is_wifi_capture: false,
    })
}

fn check_value(value: f64, unit: Unit) -> Result<()> {
    ensure!(
        unit == Unit::Db || value >= 0.0,
        "the value {value} is negative, which no amplitude or power is; \
         for levels in dB give --unit db"
    );
    let amplitude = unit.amplitude(value);
    ensure!(
        amplitude == 0.0 || AMPLITUDES.contains(&amplitude),
        "the value {} is beyond the range of the fits, {:.1e} to {:.1e}; \
         if it stands for a missing reading, give --placeholder",
        exact(value),
        unit.value(*AMPLITUDES.start()),
        unit.value(*AMPLITUDES.end())
    );
    Ok(())
}

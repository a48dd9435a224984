//! A record of amplitudes from a table or an array.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use fadekit_core_math::{Complex64, db_to_power};
use fadekit_io::{Axis, Format, Layout};

use crate::arrays::{self, ArrayFlags};
use crate::run::Run;
use crate::tables::{TableFlags, name_lines};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Unit {
    Amplitude,
    Power,
    Db,
}

impl Unit {
    fn of(symbol: &str) -> Option<Self> {
        match symbol.to_lowercase().as_str() {
            symbol if symbol.starts_with("db") => Some(Self::Db),
            "w" | "mw" | "µw" | "uw" | "nw" | "pw" => Some(Self::Power),
            _ => None,
        }
    }
}

#[derive(clap::Args)]
pub struct AmplitudeFlags {
    /// The column of a table, by header or number
    #[arg(long, value_name = "COL")]
    column: Option<String>,
    /// What real values are [default: as the header's unit says, or amplitudes]
    #[arg(long, ignore_case = true)]
    unit: Option<Unit>,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    array: ArrayFlags,
}

impl AmplitudeFlags {
    /// The positive amplitudes, and how many values were left out.
    pub fn read(&self, files: &[PathBuf], run: &mut Run) -> Result<(Vec<f64>, usize)> {
        let source = arrays::source(files);
        let (text, as_array) = (Format::of(&files[0])? == Format::Text, self.array.any_given());
        if self.column.is_some() && (as_array || !text) {
            return Err(crate::flags::usage(
                "--column is for tables, and does not go with an array or its flags",
            ));
        }
        let (values, stated) = if text && !as_array {
            let columns =
                files.iter().map(|path| self.read_column(path, run)).collect::<Result<Vec<_>>>()?;
            let unit = columns[0].1.clone();
            anyhow::ensure!(
                columns.iter().all(|column| column.1 == unit),
                "{source}: the columns have different units"
            );
            (columns.into_iter().flat_map(|column| column.0).collect(), unit)
        } else {
            let flat = |shape: &[usize]| Layout::new(&vec![Axis::Sample; shape.len()]).ok();
            let values = self.array.read(files, flat, run)?.array.into_values();
            let unusable = values.iter().filter(|z| !z.is_finite()).count();
            if unusable > 0 {
                run.warn(format!("skipped {unusable} NaN or infinite values"));
            }
            let table = text.then(|| self.table.open(&files[0], run).ok()).flatten();
            let first = table.and_then(|table| {
                table.complex_column(&table.numeric_columns().first()?.to_string()).ok()
            });
            (values, first.and_then(|column| column.unit))
        };
        let finite = || values.iter().filter(|z| z.is_finite());
        let complex = finite().any(|z| z.im != 0.0);
        let unit = self.unit.or(stated.as_deref().and_then(Unit::of)).unwrap_or(Unit::Amplitude);
        if complex && unit != Unit::Amplitude {
            bail!("{source}: complex values are gains, not powers or levels in dB");
        }
        if let Some(negative) = finite().find(|z| !complex && unit != Unit::Db && z.re < 0.0) {
            bail!(
                "{source}: the value {} is negative, which no amplitude or power is; for levels in dB give --unit db",
                negative.re
            );
        }
        let amplitude = |z: &Complex64| match unit {
            Unit::Amplitude => z.norm(),
            Unit::Power => z.re.sqrt(),
            Unit::Db => db_to_power(z.re / 2.0),
        };
        let amplitudes: Vec<f64> = finite().map(amplitude).filter(|&r| r != 0.0).collect();
        match finite().count() - amplitudes.len() {
            0 => {}
            _ if amplitudes.is_empty() => bail!("{source}: the values are all zeros"),
            zeros => run.warn(format!("skipped {zeros} zeros, which no law can give; if they are deep fades, the lower tail is too light")),
        }
        let skipped = values.len() - amplitudes.len();
        Ok((amplitudes, skipped))
    }

    /// The values, with NaN for those missing, and the unit that the header states.
    fn read_column(&self, path: &Path, run: &mut Run) -> Result<(Vec<Complex64>, Option<String>)> {
        let table = self.table.open(path, run)?;
        let name = match (&self.column, &table.numeric_columns()[..]) {
            (Some(name), _) => name.clone(),
            (None, [only]) => only.to_string(),
            _ => bail!(
                "{}: name the column with --column; the columns are '{}'",
                path.display(),
                table.headers().join("', '")
            ),
        };
        let column = table.complex_column(&name)?;
        let missing: Vec<usize> =
            (0..table.rows()).filter(|&row| column.values[row].is_none()).collect();
        if !missing.is_empty() {
            run.warn(format!(
                "skipped {} rows without a number in '{}': {}",
                missing.len(),
                column.name,
                name_lines(&table, &missing)
            ));
        }
        let unit = column
            .unit
            .or(Unit::of(&column.name).map(|_| column.name.clone()))
            .map(|unit| unit.to_lowercase());
        if unit.as_deref().and_then(Unit::of).or(self.unit).is_none()
            && ["power", "rssi", "rsrp", "level"]
                .iter()
                .any(|word| column.name.to_lowercase().contains(word))
        {
            run.warn(format!(
                "'{}' is read as amplitudes; give --unit power or --unit db if it is not",
                column.name
            ));
        }
        Ok((
            column.values.into_iter().map(|value| value.unwrap_or(f64::NAN.into())).collect(),
            unit,
        ))
    }
}

//! The columns of the tables that stored files name: numbers with units, gains and directions.

use std::f64::consts::FRAC_PI_2;
use std::path::Path;

use fadekit_core_math::{Complex64, db_to_power};
use fadekit_mimo_models::Direction;

use super::folder::Folder;
use crate::error::{Context, Result, bail, ensure, fault};
use crate::input::{
    TableOptions, UserTable, count_rows, doubts_of_radians, labels, metres_in_unit, name_lines,
};
use crate::notice::{Notice, NoticeCode};
use crate::text::quote;
use crate::units::DEGREE;

/// Each unit and its size, the usual one first. The empty name stands for a header without one.
pub type Units = &'static [(&'static str, f64)];

pub const ANGLE: Units =
    &[("deg", DEGREE), ("degrees", DEGREE), ("°", DEGREE), ("rad", 1.0), ("", DEGREE)];
pub const DELAY: Units =
    &[("ns", 1e-9), ("us", 1e-6), ("µs", 1e-6), ("ms", 1e-3), ("ps", 1e-12), ("s", 1.0)];
pub const SHIFT: Units = &[("hz", 1.0), ("khz", 1e3), ("", 1.0)];
pub const LEVEL: Units = &[("db", 1.0), ("dbm", 1.0), ("dbi", 1.0)];
pub const PLAIN: Units = &[("", 1.0), ("linear", 1.0)];

/// A table whose columns must be complete, and which remembers those that were read.
pub struct Columns {
    table: UserTable,
    read: Vec<String>,
    notices: Vec<Notice>,
}

pub struct Gains {
    pub values: Vec<Complex64>,
    /// Whether the table gives their phases.
    pub has_phases: bool,
}

impl Columns {
    /// Hands the table `name` to the `reader`, and gives notice of the columns that it leaves.
    pub fn read<T>(
        name: &Path,
        options: &TableOptions,
        folder: &mut Folder<'_>,
        reader: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let table = folder.open(name, options)?;
        let path = table.path().to_owned();
        let mut columns = Self { table, read: Vec::new(), notices: Vec::new() };
        let stated = columns.table.rows_with_stated_placeholders()?;
        columns.leave_out(&stated, NoticeCode::Placeholders, "with a value of --placeholder")?;
        let radians = doubts_of_radians(&columns.table);
        let result = match (reader(&mut columns), radians.first()) {
            (Err(error), Some(doubt)) => Err(fault(format!("{error}; {doubt}"))),
            (result, _) => result,
        };
        let result = result.within(path.display())?;

        for doubt in radians {
            columns.notice(NoticeCode::GuessedUnit, doubt);
        }
        if let unused @ [_, ..] = &columns.unused()[..] {
            let message = format!("these columns were not used: {}", unused.join(", "));
            columns.notice(NoticeCode::UnusedColumns, message);
        }
        for Notice { code, message } in columns.notices {
            folder.job.notice(code, format!("{}: {message}", path.display()));
        }
        Ok(result)
    }

    fn unused(&self) -> Vec<&str> {
        let is_unused = |&(name, number): &(&str, usize)| {
            let is_read = self.read.iter().any(|read| read == name);
            !name.is_empty() && !is_read && !self.table.is_conditioned(number)
        };
        self.table.names().into_iter().zip(1..).filter(is_unused).map(|(name, _)| name).collect()
    }

    /// Passes in silence over the columns whose names begin with one of these `prefixes`.
    pub fn ignore(&mut self, prefixes: &[&str]) {
        let is_known = |name: &&str| prefixes.iter().any(|prefix| name.starts_with(prefix));
        self.read.extend(self.table.names().into_iter().filter(is_known).map(String::from));
    }

    pub fn table(&self) -> &UserTable {
        &self.table
    }

    /// Keeps a notice until the table has been read.
    pub fn notice(&mut self, code: NoticeCode, message: String) {
        self.notices.push(Notice { code, message });
    }

    /// Drops these ascending `rows`, with a notice that says `which` they are.
    pub fn leave_out(&mut self, rows: &[usize], code: NoticeCode, which: &str) -> Result<()> {
        ensure!(rows.len() < self.table.rows(), "there are only rows {which}");
        if !rows.is_empty() {
            let lines = name_lines(&self.table, rows);
            self.notice(code, format!("left out {} ({lines}) {which}", count_rows(rows.len())));
            self.table = self.table.without(rows);
        }
        Ok(())
    }

    /// For each row, the conditions that choose it by those of the columns `names` that hold whole
    /// numbers and vary.
    pub fn conditions_on(&mut self, names: &[&str]) -> Result<Vec<String>> {
        let mut conditions = vec![String::new(); self.table.rows()];
        for name in names {
            let Ok(column) = self.table.column(name) else { continue };
            let is_numeric =
                self.table.numeric_columns().contains(&self.table.column_number(name)?);
            let has_fractions = column.values.iter().flatten().any(|it| it.fract() != 0.0);
            if !is_numeric || has_fractions || column.unit.is_some() {
                continue;
            }
            self.read.push(column.name);
            let labels = labels(&self.table, name)?;
            if labels.iter().any(|label| *label != labels[0]) {
                for (condition, label) in conditions.iter_mut().zip(labels) {
                    *condition += &format!(" --where {}", quote(&format!("{name}={label}")));
                }
            }
        }
        Ok(conditions.iter().map(|text| text.trim().into()).collect())
    }

    pub fn keep(&mut self, rows: &[usize]) {
        self.table = self.table.only(rows);
    }

    pub fn has(&self, name: &str) -> bool {
        self.table.has_column(name)
            || self.table.names().iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    fn complete<T>(&mut self, name: String, values: Vec<Option<T>>) -> Result<Vec<T>> {
        let holes = Vec::from_iter((0..values.len()).filter(|&row| values[row].is_none()));
        ensure!(
            holes.is_empty(),
            "the column '{name}' has a hole: no number on {}",
            name_lines(&self.table, &holes)
        );
        self.read.push(name);
        Ok(values.into_iter().flatten().collect())
    }

    pub fn required(&mut self, name: &str, units: Units) -> Result<Vec<f64>> {
        let column = self.table.column(name)?;
        let stated = column.unit.unwrap_or_default().to_lowercase();
        let Some(&(_, size)) = units.iter().find(|(unit, _)| *unit == stated) else {
            let (usual, _) = units[0];
            bail!("the header of the column '{name}' needs a unit such as {name}_{usual}");
        };
        let values = self.complete(column.name, column.values)?;
        Ok(values.into_iter().map(|value| value * size).collect())
    }

    pub fn optional(&mut self, name: &str, units: Units, default: f64) -> Result<Vec<f64>> {
        if self.has(name) {
            self.required(name, units)
        } else {
            Ok(vec![default; self.table.rows()])
        }
    }

    /// The text of each cell.
    pub fn texts(&mut self, name: &str) -> Result<Vec<String>> {
        let number = self.table.column_number(name)?;
        self.read.push(self.table.names()[number - 1].into());
        Ok(self.table.texts(name)?.into_iter().map(String::from).collect())
    }

    /// In metres, or `None` for a plane wave: where the cell is empty, NaN or infinite, or there is
    /// no such column with a unit.
    pub fn distances(&mut self, name: &str) -> Result<Vec<Option<f64>>> {
        const PLANE_WAVE: [&str; 12] =
            ["", "nan", "inf", "+inf", "infinity", "∞", "na", "n/a", "#n/a", "null", "none", "-"];
        let column = self.has(name).then(|| self.table.column(name)).transpose()?;
        let Some(column) = column.filter(|column| column.unit.is_some()) else {
            return Ok(vec![None; self.table.rows()]);
        };
        let metres = metres_in_unit(&column)?;
        let texts = self.texts(name)?;
        let is_wrong = |&row: &usize| match column.values[row] {
            Some(distance) => distance <= 0.0,
            None => !PLANE_WAVE.iter().any(|mark| mark.eq_ignore_ascii_case(&texts[row])),
        };
        let wrong = Vec::from_iter((0..texts.len()).filter(is_wrong));
        ensure!(
            wrong.is_empty(),
            "the column '{name}' has no positive distance on {}; for a plane wave, leave the cell \
             empty or write inf",
            name_lines(&self.table, &wrong)
        );
        Ok(column.values.into_iter().map(|value| Some(value? * metres)).collect())
    }

    /// From `name_re` and `name_im`, from complex numbers under `name`, or from a modulus or a level
    /// in dB there and its `phase`.
    pub fn gains(&mut self, name: &str, phase: &str) -> Result<Option<Gains>> {
        if self.has(&format!("{name}_re")) {
            let re = self.required(&format!("{name}_re"), PLAIN)?;
            let im = self.required(&format!("{name}_im"), PLAIN)?;
            let values = re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect();
            return Ok(Some(Gains { values, has_phases: true }));
        }
        if !self.has(name) {
            return Ok(None);
        }
        let column = self.table.complex_column(name)?;
        let phases = self.optional(phase, ANGLE, 0.0)?;
        let has_imaginary_part =
            |cell: &&str| cell.trim_end_matches([')', ' ']).ends_with(['i', 'j', 'I', 'J']);
        let is_complex = self.table.texts(name)?.iter().any(has_imaginary_part);
        // A bare power could be linear or in dB, so it must state its unit.
        let is_linear = matches!(column.unit.as_deref(), None | Some("linear")) && name != "power";
        let moduli: Vec<Complex64> = if is_linear {
            self.complete(column.name, column.values)?
        } else {
            let levels_db = self.required(name, LEVEL)?;
            levels_db.into_iter().map(|level| db_to_power(level / 2.0).into()).collect()
        };
        ensure!(
            is_complex || moduli.iter().all(|modulus| modulus.re >= 0.0),
            "the column '{name}' has negative numbers; call it {name}_db if they are levels, \
             or give {name}_re and {name}_im"
        );
        let values = moduli.iter().zip(phases).map(|(gain, phase)| gain * Complex64::cis(phase));
        Ok(Some(Gains { values: values.collect(), has_phases: is_complex || self.has(phase) }))
    }

    /// On the horizon, if there is no column of `zenith` angles.
    pub fn directions(&mut self, azimuth: &str, zenith: &str) -> Result<Vec<Direction>> {
        let azimuths = self.required(azimuth, ANGLE)?;
        let zeniths = self.optional(zenith, ANGLE, FRAC_PI_2)?;
        let direction = |row: usize| match Direction::new(azimuths[row], zeniths[row]) {
            Ok(direction) => Ok(direction),
            Err(error) => Err(error).within(name_lines(&self.table, &[row])),
        };
        (0..azimuths.len()).map(direction).collect()
    }
}

//! Lists of paths and antenna patterns in users' tables.

use std::path::Path as FilePath;

use anyhow::{Context, Result, bail, ensure};
use fadekit_core_math::{Complex64, db_to_power};
use fadekit_io::Table;
use fadekit_mimo_models::{Direction, MeasuredArray, Multipath, Path, PatternSample};

use super::built::Files;
use crate::tables::name_lines;

/// Each unit, and its size. The empty name stands for a header without one.
type Units = &'static [(&'static str, f64)];

pub const DEGREE: f64 = std::f64::consts::PI / 180.0;
const ANGLE: Units =
    &[("deg", DEGREE), ("degrees", DEGREE), ("°", DEGREE), ("rad", 1.0), ("", DEGREE)];
const DELAY: Units =
    &[("ns", 1e-9), ("us", 1e-6), ("µs", 1e-6), ("ms", 1e-3), ("ps", 1e-12), ("s", 1.0)];
const SHIFT: Units = &[("hz", 1.0), ("khz", 1e3), ("", 1.0)];
const LEVEL: Units = &[("db", 1.0), ("dbm", 1.0), ("dbi", 1.0)];
const PLAIN: Units = &[("", 1.0), ("linear", 1.0)];

/// A table whose columns must be complete, and which remembers those that were read.
struct Columns {
    table: Table,
    read: Vec<String>,
}

struct Gains {
    values: Vec<Complex64>,
    /// Whether the table gives their phases.
    phased: bool,
}

impl Columns {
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

    fn required(&mut self, name: &str, units: Units) -> Result<Vec<f64>> {
        let column = self.table.column(name)?;
        let unit = column.unit.unwrap_or_default().to_lowercase();
        let Some(&(_, size)) = units.iter().find(|known| known.0 == unit) else {
            bail!("the header of the column '{name}' needs a unit such as {name}_{}", units[0].0);
        };
        Ok(self
            .complete(column.name, column.values)?
            .into_iter()
            .map(|value| value * size)
            .collect())
    }

    fn has(&self, name: &str) -> bool {
        self.table.has_column(name)
            || self.table.names().iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    fn optional(&mut self, name: &str, units: Units, default: f64) -> Result<Vec<f64>> {
        if self.has(name) {
            self.required(name, units)
        } else {
            Ok(vec![default; self.table.rows()])
        }
    }

    /// From complex numbers under `name`, from `name_re` and `name_im`, or from a modulus or a level in dB and its `phase`.
    fn gains(&mut self, name: &str, phase: &str) -> Result<Option<Gains>> {
        if self.has(&format!("{name}_re")) {
            let (re, im) = (
                self.required(&format!("{name}_re"), PLAIN)?,
                self.required(&format!("{name}_im"), PLAIN)?,
            );
            return Ok(Some(Gains {
                values: re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect(),
                phased: true,
            }));
        } else if !self.has(name) {
            return Ok(None);
        }
        let (column, phases) =
            (self.table.complex_column(name)?, self.optional(phase, ANGLE, 0.0)?);
        let complex = self
            .table
            .texts(name)?
            .iter()
            .any(|cell| cell.trim_end_matches([')', ' ']).ends_with(['i', 'j', 'I', 'J']));
        let moduli: Vec<Complex64> = match column.unit.as_deref() {
            None | Some("linear") if name != "power" => {
                self.complete(column.name, column.values)?
            }
            _ => self
                .required(name, LEVEL)?
                .into_iter()
                .map(|level| db_to_power(level / 2.0).into())
                .collect(),
        };
        ensure!(
            complex || moduli.iter().all(|modulus| modulus.re >= 0.0),
            "the column '{name}' has negative numbers; call it {name}_db if they are levels, or give {name}_re and {name}_im"
        );
        let values = moduli
            .into_iter()
            .zip(phases)
            .map(|(gain, phase)| gain * Complex64::cis(phase))
            .collect();
        Ok(Some(Gains { values, phased: complex || self.has(phase) }))
    }

    fn directions(&mut self, azimuth: &str, zenith: &str) -> Result<Vec<Direction>> {
        let angles = self.required(azimuth, ANGLE)?.into_iter().zip(self.optional(
            zenith,
            ANGLE,
            90.0 * DEGREE,
        )?);
        angles
            .enumerate()
            .map(|(row, (azimuth, zenith))| {
                Direction::new(azimuth, zenith).with_context(|| name_lines(&self.table, &[row]))
            })
            .collect()
    }
}

fn read<T>(
    name: &FilePath,
    files: &mut Files<'_>,
    job: impl FnOnce(&mut Columns) -> Result<T>,
) -> Result<T> {
    let (path, table) = files.open(name)?;
    let mut columns = Columns { table, read: Vec::new() };
    let result = job(&mut columns).with_context(|| path.display().to_string())?;
    let unused = Vec::from_iter(
        columns
            .table
            .names()
            .into_iter()
            .filter(|name| !name.is_empty() && !columns.read.iter().any(|read| read == name)),
    );
    if !unused.is_empty() {
        files.run.warn(format!(
            "{}: these columns were not used: {}",
            path.display(),
            unused.join(", ")
        ));
    }
    Ok(result)
}

/// The paths, and whether the table gives their phases.
pub fn paths(
    name: &FilePath,
    snapshot: Option<u64>,
    files: &mut Files<'_>,
) -> Result<(Multipath, bool)> {
    let (paths, phased, others) = read(name, files, |columns| {
        let (departures, arrivals) =
            (columns.directions("aod", "zod")?, columns.directions("aoa", "zoa")?);
        let (delays, shifts) =
            (columns.optional("delay", DELAY, 0.0)?, columns.optional("doppler", SHIFT, 0.0)?);
        let scalar = match columns.gains("gain", "phase")? {
            None => columns.gains("power", "phase")?,
            given => given,
        };
        ensure!(
            scalar.is_some() || !columns.has("phase"),
            "polarised gains have a phase each, such as phase_vv"
        );
        let mut phased = Vec::from_iter(scalar.iter().map(|gains| gains.phased));
        let gains =
            scalar.map_or_else(|| vec![Complex64::ZERO; delays.len()], |gains| gains.values);
        let mut paths = Vec::from_iter((0..gains.len()).map(|k| {
            Path::new(gains[k], arrivals[k], departures[k])
                .with_delay(delays[k])
                .with_doppler(shifts[k])
        }));
        for (entry, pair) in ["vv", "vh", "hv", "hh"].into_iter().enumerate() {
            if let Some(gains) = columns.gains(&format!("gain_{pair}"), &format!("phase_{pair}"))? {
                paths
                    .iter_mut()
                    .zip(gains.values)
                    .for_each(|(path, gain)| path.gain[entry / 2][entry % 2] = gain);
                phased.push(gains.phased);
            }
        }
        ensure!(!phased.is_empty(), "there is no column gain, power_db or gain_vv");
        ensure!(
            phased.iter().all(|&each| each == phased[0]),
            "some gains have phases and others have none"
        );
        let snapshots = columns.optional("snapshot", PLAIN, 0.0)?;
        let (wanted, mut numbers) =
            (snapshot.map_or(snapshots[0], |index| index as f64), snapshots.iter());
        paths.retain(|_| numbers.next() == Some(&wanted));
        ensure!(!paths.is_empty(), "there are no paths in snapshot {wanted}");
        let others = snapshots.len() - paths.len();
        Ok((Multipath::new(paths)?, phased[0], others))
    })?;
    if others > 0 && snapshot.is_none() {
        files.run.warn(format!(
            "{}: taking its first snapshot; --snapshot picks another",
            name.display()
        ));
    }
    Ok((paths, phased))
}

pub fn pattern(name: &FilePath, files: &mut Files<'_>) -> Result<MeasuredArray> {
    read(name, files, |columns| {
        let (directions, elements) =
            (columns.directions("azimuth", "zenith")?, columns.optional("element", PLAIN, 0.0)?);
        let first = elements.iter().copied().fold(1.0, f64::min);
        ensure!(
            first >= 0.0 && elements.iter().all(|element| element.fract() == 0.0),
            "elements are whole numbers from 0 or from 1"
        );
        let vertical = columns
            .gains("gain", "phase")?
            .context("there is no column gain, gain_db or gain_re")?;
        let horizontal = columns.gains("gain_h", "phase_h")?;
        ensure!(
            elements.iter().all(|&element| element == first)
                || vertical.phased && horizontal.as_ref().is_none_or(|gains| gains.phased),
            "the gains of several elements need their phases (phase, phase_h), or all would stand at one point"
        );
        let (vertical, horizontal) = (
            vertical.values,
            horizontal.map_or_else(|| vec![Complex64::ZERO; elements.len()], |gains| gains.values),
        );
        let sample = |k: usize| {
            PatternSample::new(
                (elements[k] - first) as usize,
                directions[k],
                [vertical[k], horizontal[k]],
            )
        };
        Ok(MeasuredArray::new(&Vec::from_iter((0..vertical.len()).map(sample)))?)
    })
}

/// A sounder's factor on each tone.
pub fn system_response(name: &FilePath, files: &mut Files<'_>) -> Result<Vec<Complex64>> {
    read(name, files, |columns| {
        Ok(columns
            .gains("gain", "phase")?
            .context("there is no column gain, gain_db or gain_re")?
            .values)
    })
}

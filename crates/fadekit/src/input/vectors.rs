//! The frequencies, times and delays that a file keeps in variables of their own.

use fadekit_io::{Array, ArrayFile, Axis, Layout, Variable};

use crate::error::{Result, ensure};

/// Frequencies without a unit are in Hz for certain only if they reach this far.
const LEAST_EVIDENT_HZ: f64 = 1e5;

/// The endings of a name after an underscore, each with its size in the SI unit.
const FREQUENCY_UNITS: [(&str, f64); 4] = [("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9)];
const TIME_UNITS: [(&str, f64); 4] = [("s", 1.0), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)];

/// The places of the indices of an axis.
#[derive(PartialEq)]
pub struct Vector {
    pub name: String,
    /// In Hz or seconds.
    pub values: Vec<f64>,
}

impl Vector {
    /// The `variable` as the places along an `axis`. A unit at the end of its name counts.
    pub fn read(variable: &Variable, axis: Axis) -> Result<Self> {
        let name = variable.name();
        let long_axes = variable.shape().iter().filter(|&&length| length != 1).count();
        ensure!(long_axes == 1 && !variable.is_complex(), "'{name}' is not a real vector");
        let all = Array::read(&[variable], &Layout::new(&[axis])?)?.into_values();
        ensure!(all.iter().all(|value| value.is_finite()), "'{name}' holds NaN or infinite values");
        let (_, unit) = stem_and_unit(name, axis);
        let values = all.into_iter().map(|value| value.re * unit.unwrap_or(1.0)).collect();
        Ok(Self { name: name.into(), values })
    }

    /// The vector of a `file` whose name and unit leave no doubt that it places an `axis` of the
    /// variable `channel`. It lies in that one's own struct or group, or else in the nearest above.
    pub fn evident(file: &ArrayFile, channel: &str, axis: Axis) -> Option<Self> {
        let stems: &[&str] = match axis {
            Axis::Freq => &["f", "freq", "freqs", "frequency", "frequencies"],
            Axis::Time => &["t", "time", "times", "timestamp", "timestamps"],
            Axis::Delay => &["tau", "delay", "delays"],
            _ => &[],
        };
        let group_of = |name: &str| name[..name.rfind('.').map_or(0, |dot| dot + 1)].to_owned();
        let candidate = |variable: &Variable| {
            let (stem, unit) = stem_and_unit(variable.name(), axis);
            let is_near = channel.starts_with(&group_of(variable.name()));
            let vector =
                (is_near && stems.contains(&&*stem)).then(|| Self::read(variable, axis).ok())??;
            let is_in_hz =
                axis == Axis::Freq && vector.values.iter().any(|f| f.abs() >= LEAST_EVIDENT_HZ);
            (unit.is_some() || is_in_hz).then_some(vector)
        };
        file.variables().iter().filter_map(candidate).max_by_key(|it| group_of(&it.name).len())
    }
}

/// A variable's own `name` in lower case and without its unit, and the size of that unit.
fn stem_and_unit(name: &str, axis: Axis) -> (String, Option<f64>) {
    let units = if axis == Axis::Freq { FREQUENCY_UNITS } else { TIME_UNITS };
    let name = name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let with_unit = name.rsplit_once('_').and_then(|(stem, ending)| {
        let (_, size) = units.into_iter().find(|&(unit, _)| unit == ending)?;
        Some((stem.to_owned(), Some(size)))
    });
    with_unit.unwrap_or((name, None))
}

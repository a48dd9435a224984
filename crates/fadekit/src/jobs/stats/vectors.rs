//! The frequencies and times that a file keeps in variables of their own.

use std::path::Path;

use fadekit_io::{Array, ArrayFile, Axis, Layout, Variable};

use super::options::StatsOptions;
use crate::error::{Context, Result, ensure, ensure_usage};
use crate::input::Input;

/// Frequencies without a unit are in Hz for certain only if they reach this far.
const LEAST_EVIDENT_HZ: f64 = 1e5;

/// How the variables of one axis are named.
struct Naming {
    axis: Axis,
    flag: &'static str,
    stems: &'static [&'static str],
    /// The endings after an underscore, each with its size in the SI unit.
    units: &'static [(&'static str, f64)],
}

const FREQUENCIES: Naming = Naming {
    axis: Axis::Freq,
    flag: "--freq-var",
    stems: &["f", "freq", "freqs", "frequency", "frequencies"],
    units: &[("hz", 1.0), ("khz", 1e3), ("mhz", 1e6), ("ghz", 1e9)],
};
const TIMES: Naming = Naming {
    axis: Axis::Time,
    flag: "--time-var",
    stems: &["t", "time", "times", "timestamp", "timestamps"],
    units: &[("s", 1.0), ("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9)],
};

/// Each has a value for every selected index of its axis.
#[derive(Default)]
pub struct Vectors {
    pub frequencies: Option<Vec<f64>>,
    pub times: Option<Vec<f64>>,
}

impl Vectors {
    /// Those that the `options` name, or else those whose names and units are evident, if all the
    /// `files` have the same.
    pub fn read(files: &[impl AsRef<Path>], input: &Input, options: &StatsOptions) -> Result<Self> {
        let wanted = [(&FREQUENCIES, &options.freq_var), (&TIMES, &options.time_var)];
        for (naming, name) in wanted {
            ensure_usage!(name.is_none() || !files.is_empty(), "{} is for files", naming.flag);
        }
        let is_stated = input.frequencies.is_some() || input.times.is_some();
        if is_stated && options.freq_var.is_none() && options.time_var.is_none() {
            return Ok(Self::default());
        }

        let mut found: [Option<Vec<f64>>; 2] = [None, None];
        for (index, path) in files.iter().map(AsRef::as_ref).enumerate() {
            let file = ArrayFile::open(path)?;
            for ((naming, name), shared) in wanted.into_iter().zip(&mut found) {
                let own = naming.values(&file, name.as_deref(), input).within(path.display())?;
                if index == 0 {
                    *shared = own;
                } else if own != *shared {
                    ensure!(name.is_none(), "the files differ in the variable of {}", naming.flag);
                    *shared = None;
                }
            }
            if found == [None, None] {
                break;
            }
        }
        let [frequencies, times] = found;
        Ok(Self { frequencies, times })
    }
}

/// Whether a `file` has an evident vector with the frequencies of so many `tones`.
pub fn states_frequencies(file: &ArrayFile, tones: usize) -> bool {
    FREQUENCIES.evident(file, tones).is_some()
}

fn is_vector_of(variable: &Variable, length: usize) -> bool {
    let long_axes = variable.shape().iter().filter(|&&own| own != 1);
    length > 1 && long_axes.eq([&length]) && !variable.is_complex()
}

impl Naming {
    /// The selected values of the variable with this `name`, or of an evident one.
    fn values(
        &self,
        file: &ArrayFile,
        name: Option<&str>,
        input: &Input,
    ) -> Result<Option<Vec<f64>>> {
        let selection = input.selection(self.axis)?;
        let all = match name {
            Some(name) => Some(self.read(file.variable(Some(name))?, selection.length)?),
            None => self.evident(file, selection.length),
        };
        Ok(all.map(|all| selection.indices().into_iter().map(|index| all[index]).collect()))
    }

    /// The values of a vector of this `length` whose name and unit leave no doubt.
    fn evident(&self, file: &ArrayFile, length: usize) -> Option<Vec<f64>> {
        file.variables().iter().find_map(|variable| {
            let (stem, unit) = self.split(variable);
            let values =
                self.stems.contains(&&*stem).then(|| self.read(variable, length).ok())??;
            let is_in_hz =
                self.axis == Axis::Freq && values.iter().any(|f| f.abs() >= LEAST_EVIDENT_HZ);
            (unit.is_some() || is_in_hz).then_some(values)
        })
    }

    /// In the SI unit, for an axis of this `length`.
    fn read(&self, variable: &Variable, length: usize) -> Result<Vec<f64>> {
        let name = variable.name();
        ensure!(
            is_vector_of(variable, length),
            "{} needs a real vector as long as the axis {}, which has {length}, but '{name}' is not one",
            self.flag,
            self.axis
        );
        let all = Array::read(&[variable], &Layout::new(&[self.axis])?)?.into_values();
        ensure!(all.iter().all(|value| value.is_finite()), "'{name}' holds NaN or infinite values");
        let (_, unit) = self.split(variable);
        Ok(all.into_iter().map(|value| value.re * unit.unwrap_or(1.0)).collect())
    }

    /// A variable's own name in lower case and without its unit, and the size of that unit.
    fn split(&self, variable: &Variable) -> (String, Option<f64>) {
        let name = variable.name().rsplit('.').next().unwrap_or_default().to_lowercase();
        let with_unit = name.rsplit_once('_').and_then(|(stem, ending)| {
            let &(_, size) = self.units.iter().find(|(unit, _)| *unit == ending)?;
            Some((stem.to_owned(), Some(size)))
        });
        with_unit.unwrap_or((name, None))
    }
}

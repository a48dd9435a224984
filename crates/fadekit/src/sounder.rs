//! The sounder file. Its keys are a stored format: see `docs/stored-files.md`.

use std::fmt;
use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, check};
use fadekit_mimo_models::{Link, Sounder, Timing};
use serde::Deserialize;
use toml::Table;

use crate::error::{Context, Result, bail, ensure};
use crate::input::TableOptions;
use crate::job::{Job, Origin};
use crate::notice::Notice;
use crate::plausible::{self, Frequency};
use crate::stored::{self, ArraySpec, Calibration, Folder, Tables};

/// More tones than any sounder has, and few enough to list.
pub(crate) const MAX_TONES: usize = 1 << 24;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Frequencies {
    spacing_hz: Option<f64>,
    tones: Option<usize>,
    offsets_hz: Option<Vec<f64>>,
    response_file: Option<PathBuf>,
    #[serde(default)]
    table: TableOptions,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Times {
    cycles: Option<usize>,
    cycle_s: Option<f64>,
    tx_switch_s: f64,
    rx_switch_s: f64,
    snapshot_s: Option<f64>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    carrier_hz: f64,
    calibration_file: Option<PathBuf>,
    frequencies: Frequencies,
    #[serde(default)]
    timing: Times,
    rx: ArraySpec,
    tx: Option<ArraySpec>,
}

/// A sounder as its file describes it. The numbers of tones and cycles may be left to the data.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sounder.toml");
/// let text = "format = 1\ncarrier_hz = 5.2e9\nrx = 8\n[frequencies]\nspacing_hz = 1e6";
/// std::fs::write(&path, text)?;
/// let sounder = fadekit::SounderFile::load(&path)?.sounder(64, 1)?;
/// assert_eq!(sounder.shape(), (8, 1));
/// assert_eq!(sounder.frequencies()[0], -32e6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SounderFile {
    path: PathBuf,
    table: Table,
    keys: Keys,
    response: Option<Vec<Complex64>>,
    link: Link,
    calibration: Option<Calibration>,
    pub(crate) origin: Origin,
}

impl fmt::Debug for SounderFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SounderFile").field("path", &self.path).finish_non_exhaustive()
    }
}

impl SounderFile {
    /// Reads the file, and the tables that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (file, origin) = Job::read(|job| Self::read(path.as_ref(), job))?;
        Ok(Self { origin, ..file })
    }

    fn read(path: &Path, job: &mut Job) -> Result<Self> {
        let name = path.display();
        let table = stored::load(job.input(path)?)?;
        let keys: Keys = stored::convert(table.clone()).within(&name)?;
        plausible::frequency(Frequency::Carrier, keys.carrier_hz, job);
        let tables = &mut Tables::new();
        let mut folder = Folder { path: path.parent().unwrap_or(Path::new("")), tables, job };
        let tx = keys.tx.clone().unwrap_or(ArraySpec::linear(1));
        let link =
            stored::link(&keys.rx, &tx, Some(keys.carrier_hz), None, &mut folder).within(&name)?;
        ensure!(link.max_doppler() == 0.0, "{name}: a velocity belongs in the model file");
        let response = match &keys.frequencies.response_file {
            Some(file) => {
                Some(stored::system_response(file, &keys.frequencies.table, &mut folder)?)
            }
            None => None,
        };
        let calibration = match &keys.calibration_file {
            Some(file) => Some(Calibration::read(file, link.shape(), &mut folder)?),
            None => None,
        };
        let origin = Origin::default();
        Ok(Self { path: path.into(), table, keys, response, link, calibration, origin })
    }

    /// The file that it was read from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What reading it gave notice of. Each job that takes it repeats that.
    pub fn notices(&self) -> &[Notice] {
        &self.origin.notices
    }

    /// Its two arrays, without the errors of any `calibration_file`. A [sounder](Self::sounder) has those.
    pub fn link(&self) -> &Link {
        &self.link
    }

    /// The number of tones, if the file states it.
    pub fn tones(&self) -> Option<usize> {
        let Frequencies { offsets_hz, tones, .. } = &self.keys.frequencies;
        offsets_hz.as_ref().map(Vec::len).or(*tones)
    }

    /// The number of cycles in a snapshot, if the file states it.
    pub fn cycles(&self) -> Option<usize> {
        self.keys.timing.cycles
    }

    /// The time in seconds from one snapshot to the next, if the file states it. It is an error
    /// if that is not from 10⁻¹⁵ to 10⁹.
    pub fn snapshot_interval(&self) -> Result<Option<f64>> {
        let checked = |interval| check::within("`snapshot_s`", interval, 1e-15, 1e9);
        self.keys.timing.snapshot_s.map(checked).transpose().within(self.path.display())
    }

    /// The sounder for data of so many `tones`, up to 2²⁴, and `cycles`. They must agree with any
    /// that the file states.
    pub fn sounder(&self, tones: usize, cycles: usize) -> Result<Sounder> {
        check::at_most("the number of tones", tones, MAX_TONES)?;
        self.sounder_on(tones, &Vec::from_iter(0..tones), cycles)
    }

    /// Likewise, on those `kept` of the tones.
    pub(crate) fn sounder_on(
        &self,
        tones: usize,
        kept: &[usize],
        cycles: usize,
    ) -> Result<Sounder> {
        self.check_axis("freq", tones, self.tones())?;
        self.check_axis("freq", tones, self.response.as_ref().map(Vec::len))?;
        self.check_axis("time", cycles, self.cycles())?;
        let name = self.path.display();
        let Keys { frequencies, timing, .. } = &self.keys;
        let offsets: Vec<f64> = match (&frequencies.offsets_hz, frequencies.spacing_hz) {
            (Some(offsets), None) => kept.iter().map(|&k| offsets[k]).collect(),
            (None, Some(spacing)) if spacing > 0.0 => {
                let carrier_index = (tones / 2) as f64;
                kept.iter().map(|&k| (k as f64 - carrier_index) * spacing).collect()
            }
            _ => {
                bail!("{name}: [frequencies] needs either `offsets_hz` or a positive `spacing_hz`")
            }
        };
        ensure!(
            cycles == 1 || timing.cycle_s.is_some(),
            "the axis 'time' has the length {cycles}, but {name} has no `cycle_s`, so it \
             describes 1; separate snapshots are the axis 'sample'"
        );
        let timing = Timing::new(cycles, timing.cycle_s.unwrap_or(0.0))
            .with_switches(timing.rx_switch_s, timing.tx_switch_s);
        let link = match &self.calibration {
            Some(errors) => self.link.clone().with_calibration(&errors.rx, &errors.tx)?,
            None => self.link.clone(),
        };
        let sounder = Sounder::new(link, &offsets).within(&name)?;
        let sounder = sounder.with_timing(timing).within(&name)?;
        let sounder = sounder.with_carrier(self.keys.carrier_hz).within(&name)?;
        let Some(response) = &self.response else { return Ok(sounder) };
        sounder.with_response(&Vec::from_iter(kept.iter().map(|&k| response[k]))).within(&name)
    }

    /// The errors that its `calibration_file` states.
    pub(crate) fn calibration(&self) -> Option<&Calibration> {
        self.calibration.as_ref()
    }

    /// The text of a `calibration_file` with its own errors times these further factors on the
    /// elements, so that it can take the place of the old one.
    pub(crate) fn calibration_csv(&self, rx: &[Complex64], tx: &[Complex64]) -> String {
        let perfect = || Calibration::perfect(self.link.shape());
        self.calibration.clone().unwrap_or_else(perfect).csv_with(rx, tx)
    }

    /// Refuses an axis of the data whose `length` is not what the file states.
    pub(crate) fn check_axis(
        &self,
        axis: &str,
        length: usize,
        stated: Option<usize>,
    ) -> Result<()> {
        let name = self.path.display();
        match stated {
            Some(stated) if stated != length => {
                bail!("the axis '{axis}' has the length {length}, but {name} describes {stated}")
            }
            _ => Ok(()),
        }
    }

    /// The folder that holds the tables which it names.
    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// The keys of its carrier and arrays, for a model file.
    pub(crate) fn array_keys(&self) -> Table {
        let mut arrays = self.table.clone();
        arrays.retain(|key, _| ["carrier_hz", "rx", "tx"].contains(&key));
        arrays.entry("tx").or_insert(1.into());
        arrays
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_calibration_replaces_the_old_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sounder.toml");
        let table = folder.path().join("errors.csv");
        let keys = "format = 1\ncarrier_hz = 5e9\nrx = 3\ncalibration_file = 'errors.csv'";
        std::fs::write(&path, format!("{keys}\nfrequencies.spacing_hz = 1e6")).unwrap();
        std::fs::write(&table, "end,element,gain_db,phase_deg\nrx,1,20,90\n").unwrap();

        let further = [Complex64::new(0.6, -0.7), Complex64::new(0.0, 0.2), Complex64::ZERO];
        let text = SounderFile::load(&path).unwrap().calibration_csv(&further, &[]);
        std::fs::write(&table, text).unwrap();
        let sounder = SounderFile::load(&path).unwrap().sounder(1, 1).unwrap();
        let broadside = sounder.arrays()[0].steering(&[0.0]).unwrap();
        for (m, expected) in [further[0], Complex64::from(-2.0), further[2]].iter().enumerate() {
            assert!((broadside[(m, 0)] - expected).norm() < 1e-6);
        }
    }
}

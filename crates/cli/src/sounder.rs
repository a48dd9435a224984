//! The sounder file. Its keys are a stored format: see `docs/paths.md`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fadekit_core_math::check;
use fadekit_mimo_models::{Link, Sounder, Timing};
use serde::Deserialize;

use crate::model::{ArraySpec, Files, link, system_response};
use crate::run::Run;
use crate::stored;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Frequencies {
    spacing_hz: Option<f64>,
    tones: Option<usize>,
    offsets_hz: Option<Vec<f64>>,
    response_file: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Times {
    cycles: Option<usize>,
    cycle_s: Option<f64>,
    #[serde(default)]
    tx_switch_s: f64,
    #[serde(default)]
    rx_switch_s: f64,
    snapshot_s: Option<f64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Spec {
    carrier_hz: f64,
    frequencies: Frequencies,
    #[serde(default)]
    timing: Times,
    rx: ArraySpec,
    tx: Option<ArraySpec>,
}

/// A sounder whose numbers of tones and cycles may still come from the data.
pub struct SounderFile {
    pub name: String,
    path: PathBuf,
    table: toml::Table,
    spec: Spec,
    response: Option<Vec<fadekit_core_math::Complex64>>,
    pub link: Link,
}

impl SounderFile {
    pub fn load(path: &Path, run: &mut Run) -> Result<Self> {
        let (table, name): (toml::Table, _) =
            (stored::load(run.input(path)?)?, path.display().to_string());
        let spec: Spec = stored::convert(table.clone()).context(name.clone())?;
        let mut files = Files { folder: path.parent().unwrap_or(Path::new("")), run, arrays: None };
        let link = link(
            &spec.rx,
            &spec.tx.clone().unwrap_or(ArraySpec::linear(1)),
            Some(spec.carrier_hz),
            &mut files,
        )
        .context(name.clone())?;
        ensure!(link.max_doppler() == 0.0, "{name}: a velocity belongs in the model file");
        let response = spec
            .frequencies
            .response_file
            .as_ref()
            .map(|file| system_response(file, &mut files))
            .transpose()?;
        Ok(Self { name, path: path.into(), table, spec, response, link })
    }

    pub fn tones(&self) -> Option<usize> {
        self.spec.frequencies.offsets_hz.as_ref().map(Vec::len).or(self.spec.frequencies.tones)
    }

    pub fn cycles(&self) -> Option<usize> {
        self.spec.timing.cycles
    }

    pub fn snapshot_interval(&self) -> Result<Option<f64>> {
        let interval = self
            .spec
            .timing
            .snapshot_s
            .map(|interval| check::within("`snapshot_s`", interval, 1e-15, 1e9));
        interval.transpose().context(self.name.clone())
    }

    /// Its carrier and arrays, for a model file at this `path`.
    pub fn arrays_for(&self, path: &Path) -> Result<toml::Table> {
        let mut arrays = self.table.clone();
        arrays.retain(|key, _| ["carrier_hz", "rx", "tx"].contains(&key));
        arrays.entry("tx").or_insert(1.into());
        let (own, other) = (std::path::absolute(&self.path)?, std::path::absolute(path)?);
        for file in arrays
            .iter_mut()
            .filter_map(|(_, array)| array.get_mut("file"))
            .filter(|_| own.parent() != other.parent())
        {
            *file = own
                .parent()
                .unwrap_or(&own)
                .join(file.as_str().unwrap_or_default())
                .display()
                .to_string()
                .into();
        }
        Ok(arrays)
    }

    /// Refuses an axis of the data whose `length` is not what the file states.
    pub fn check_axis(&self, axis: &str, length: usize, stated: Option<usize>) -> Result<()> {
        match stated {
            Some(stated) if stated != length => {
                bail!(
                    "the axis '{axis}' has the length {length}, but {} describes {stated}",
                    self.name
                )
            }
            _ => Ok(()),
        }
    }

    /// For data of `cycles`, and of those `kept` of their `tones`.
    pub fn sounder(&self, tones: usize, kept: &[usize], cycles: usize) -> Result<Sounder> {
        self.check_axis("freq", tones, self.tones())?;
        self.check_axis("freq", tones, self.response.as_ref().map(Vec::len))?;
        self.check_axis("time", cycles, self.cycles())?;
        let (name, Spec { frequencies, timing, .. }) = (&self.name, &self.spec);
        let offsets: Vec<f64> = match (&frequencies.offsets_hz, frequencies.spacing_hz) {
            (Some(offsets), None) => kept.iter().map(|&k| offsets[k]).collect(),
            (None, Some(spacing)) if spacing > 0.0 => {
                kept.iter().map(|&k| (k as f64 - (tones / 2) as f64) * spacing).collect()
            }
            _ => {
                bail!("{name}: [frequencies] needs either `offsets_hz` or a positive `spacing_hz`")
            }
        };
        ensure!(
            cycles == 1 || timing.cycle_s.is_some(),
            "the axis 'time' has the length {cycles}, but {name} has no `cycle_s`, so it describes 1; separate snapshots are the axis 'sample'"
        );
        let timing = Timing::new(cycles, timing.cycle_s.unwrap_or(0.0))
            .with_switches(timing.rx_switch_s, timing.tx_switch_s);
        let sounder = Sounder::new(self.link.clone(), &offsets)
            .and_then(|sounder| sounder.with_timing(timing));
        let sounder = match &self.response {
            Some(response) => sounder.and_then(|sounder| {
                sounder.with_response(&Vec::from_iter(kept.iter().map(|&k| response[k])))
            }),
            None => sounder,
        };
        sounder.context(name.clone())
    }
}

//! The commands for a sounder file, and for data that lie beside one.

use std::path::Path;

use fadekit_io::Axis;

use super::{Suggestion, quote_path};
use crate::sounder::SounderFile;
use crate::text::joined;

/// For a sounder file that leaves them to the data.
const TONES: usize = 64;

/// It is of use only with data, so the command makes some.
pub fn for_sounder(path: &Path) -> Suggestion {
    let sounder = match SounderFile::load(path) {
        Ok(sounder) => sounder,
        Err(error) => return Suggestion::none(format!("It cannot be used: {error}")),
    };
    let tones = if sounder.tones().is_none() { format!("--tones {TONES}") } else { String::new() };
    Suggestion::new("generate sounding --sounder", path)
        .with("--model cdl-a")
        .with(tones)
        .with("-o synthetic-sounding.npy")
        .check(format!(
            "This makes synthetic data. Your own go to `fadekit estimate paths DATA --sounder {}`.",
            quote_path(path)
        ))
}

/// If a sounder file of the same name, or `sounder.toml`, lies beside data of this `shape` and fits it.
pub fn for_data(path: &Path, shape: &[usize]) -> Option<Suggestion> {
    let beside = [path.with_extension("toml"), path.with_file_name("sounder.toml")];
    beside.iter().find_map(|file| {
        let axes = axes_for(&SounderFile::load(file).ok()?, shape)?;
        let suggestion = Suggestion::new("estimate paths", path)
            .with(format!("--sounder {} --axes {}", quote_path(file), joined(axes, ",")))
            .check(format!("That {} describes the sounder of these data.", file.display()));
        Some(suggestion)
    })
}

/// The shape must end in the tones and the antennas. An end with one antenna may lack its axis.
fn axes_for(sounder: &SounderFile, shape: &[usize]) -> Option<Vec<Axis>> {
    let (n_rx, n_tx) = sounder.link().shape();
    let mut lengths = shape.to_vec();
    let mut reversed = Vec::new();
    for (axis, antennas) in [(Axis::Tx, n_tx), (Axis::Rx, n_rx)] {
        if lengths.pop_if(|length| *length == antennas).is_some() {
            reversed.push(axis);
        } else if antennas > 1 {
            return None;
        }
    }
    let tones = lengths.pop()?;
    if tones == 1 || sounder.tones().is_some_and(|listed| listed != tones) {
        return None;
    }
    reversed.push(Axis::Freq);
    // Cycles need their timing from the file.
    let is_cycles = |cycles: &mut usize| *cycles > 1 && sounder.sounder(tones, *cycles).is_ok();
    if shape.len() == 5 && lengths.pop_if(is_cycles).is_some() {
        reversed.push(Axis::Time);
    }
    reversed.extend(lengths.iter().map(|_| Axis::Sample));
    Some(reversed.into_iter().rev().collect())
}

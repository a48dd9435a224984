//! Lists of paths, antenna patterns and system responses in users' tables.

use std::path::Path as FilePath;

use fadekit_core_math::Complex64;
use fadekit_io::Table;
use fadekit_mimo_models::{MeasuredArray, Multipath, Path, PatternSample};

use super::columns::{Columns, DELAY, Gains, PLAIN, SHIFT};
use super::folder::Folder;
use crate::error::{Result, ensure, fault};
use crate::input::TableOptions;
use crate::notice::NoticeCode;

pub struct PathList {
    pub paths: Multipath,
    /// Whether the table gives their phases.
    pub has_phases: bool,
}

pub fn is_path_list(table: &Table) -> bool {
    table.has_column("aoa") && table.has_column("aod")
}

/// The paths of one `snapshot`; by default of that in the first row.
pub fn path_list(
    name: &FilePath,
    options: &TableOptions,
    snapshot: Option<u64>,
    folder: &mut Folder<'_>,
) -> Result<PathList> {
    let mut has_other_snapshots = false;
    let list = Columns::read(name, options, folder, |columns| {
        let (all, has_phases) = all_paths(columns)?;
        let snapshots = columns.optional("snapshot", PLAIN, 0.0)?;
        let first = snapshots.first().copied().unwrap_or_default();
        let wanted = snapshot.map_or(first, |index| index as f64);
        let in_wanted = |(path, &number)| (number == wanted).then_some(path);
        let paths = Vec::from_iter(all.into_iter().zip(&snapshots).filter_map(in_wanted));
        ensure!(!paths.is_empty(), "there are no paths in snapshot {wanted}");
        has_other_snapshots = paths.len() < snapshots.len();
        Ok(PathList { paths: Multipath::new(paths)?, has_phases })
    })?;
    if has_other_snapshots && snapshot.is_none() {
        let message =
            format!("{}: taking its first snapshot; --snapshot picks another", name.display());
        folder.job.notice(NoticeCode::FirstSnapshot, message);
    }
    Ok(list)
}

/// A path for each row, and whether the gains have phases.
fn all_paths(columns: &mut Columns) -> Result<(Vec<Path>, bool)> {
    let departures = columns.directions("aod", "zod")?;
    let arrivals = columns.directions("aoa", "zoa")?;
    let delays = columns.optional("delay", DELAY, 0.0)?;
    let shifts = columns.optional("doppler", SHIFT, 0.0)?;
    let scalar = match columns.gains("gain", "phase")? {
        None => columns.gains("power", "phase")?,
        given => given,
    };
    ensure!(
        scalar.is_some() || !columns.has("phase"),
        "polarised gains have a phase each, such as phase_vv"
    );
    let path = |row: usize| {
        let gain = scalar.as_ref().map_or(Complex64::ZERO, |gains| gains.values[row]);
        let path = Path::new(gain, arrivals[row], departures[row]);
        path.with_delay(delays[row]).with_doppler(shifts[row])
    };
    let mut paths = Vec::from_iter((0..delays.len()).map(path));

    let mut with_phases = Vec::from_iter(scalar.map(|gains| gains.has_phases));
    for (pair, received, sent) in [("vv", 0, 0), ("vh", 0, 1), ("hv", 1, 0), ("hh", 1, 1)] {
        if let Some(gains) = columns.gains(&format!("gain_{pair}"), &format!("phase_{pair}"))? {
            for (path, gain) in paths.iter_mut().zip(gains.values) {
                path.gain[received][sent] = gain;
            }
            with_phases.push(gains.has_phases);
        }
    }
    with_phases.dedup();
    ensure!(!with_phases.is_empty(), "there is no column gain, power_db or gain_vv");
    ensure!(with_phases.len() == 1, "some gains have phases and others have none");
    Ok((paths, with_phases[0]))
}

fn plain_gains(columns: &mut Columns) -> Result<Gains> {
    let gains = columns.gains("gain", "phase")?;
    gains.ok_or_else(|| fault("there is no column gain, gain_db or gain_re"))
}

pub fn pattern(
    name: &FilePath,
    options: &TableOptions,
    folder: &mut Folder<'_>,
) -> Result<MeasuredArray> {
    Columns::read(name, options, folder, |columns| {
        let directions = columns.directions("azimuth", "zenith")?;
        let elements = columns.optional("element", PLAIN, 0.0)?;
        let first = elements.iter().copied().fold(1.0, f64::min);
        ensure!(
            first >= 0.0 && elements.iter().all(|element| element.fract() == 0.0),
            "elements are whole numbers from 0 or from 1"
        );
        let vertical = plain_gains(columns)?;
        let horizontal = columns.gains("gain_h", "phase_h")?;
        let has_phases =
            vertical.has_phases && horizontal.as_ref().is_none_or(|gains| gains.has_phases);
        ensure!(
            has_phases || elements.iter().all(|&element| element == first),
            "the gains of several elements need their phases (phase, phase_h), \
             or all would stand at one point"
        );
        let sample = |row: usize| {
            let horizontal = horizontal.as_ref().map_or(Complex64::ZERO, |gains| gains.values[row]);
            let element = (elements[row] - first) as usize;
            PatternSample::new(element, directions[row], [vertical.values[row], horizontal])
        };
        Ok(MeasuredArray::new(&Vec::from_iter((0..elements.len()).map(sample)))?)
    })
}

/// A sounder's factor on each tone.
pub fn system_response(
    name: &FilePath,
    options: &TableOptions,
    folder: &mut Folder<'_>,
) -> Result<Vec<Complex64>> {
    Columns::read(name, options, folder, |columns| Ok(plain_gains(columns)?.values))
}

//! Lists of paths and system responses in users' tables.

use std::f64::consts::TAU;
use std::path::Path as FilePath;

use fadekit_core_math::{Complex64, check};
use fadekit_io::{Table, TableFormat};
use fadekit_mimo_models::{Multipath, Path};
use indexmap::IndexSet;

use super::columns::{Columns, DELAY, Gains, PLAIN, SHIFT};
use super::folder::Folder;
use super::padding::padding_rows;
use crate::error::{Result, ensure, fault};
use crate::input::{TableOptions, list_distinct};
use crate::notice::NoticeCode;

/// The columns that tell the links of a table of paths apart.
const LINK_COLUMNS: [&str; 7] = ["link", "tx", "rx", "tx_id", "rx_id", "paa_tx", "paa_rx"];
/// How the names begin of the figures that `estimate paths` derives from its paths, and writes after them.
const DERIVED_COLUMNS: [&str; 8] = [
    "xpd_",
    "tilt_",
    "ellipticity_",
    "length",
    "bounce_",
    "single_bounce",
    "projected_height",
    "mechanism",
];

pub struct PathList {
    pub paths: Multipath,
    /// Whether the table gives their phases.
    pub has_phases: bool,
}

pub fn is_path_list(table: &Table) -> bool {
    table.has_column("aoa") && table.has_column("aod")
}

/// Which paths to take from a table, and how.
pub struct PathChoice<'a> {
    pub table: &'a TableOptions,
    /// By default that of the first row.
    pub snapshot: Option<u64>,
    /// Turns each phase by −2π times this times the delay.
    pub phase_carrier_hz: Option<f64>,
}

/// The paths of one link in one snapshot.
pub fn path_list(
    name: &FilePath,
    choice: &PathChoice<'_>,
    folder: &mut Folder<'_>,
) -> Result<PathList> {
    Columns::read(name, choice.table, folder, |columns| {
        let first_snapshot = columns.table().column("snapshot").ok().and_then(|it| it.values[0]);
        let mut links = columns.conditions_on(&LINK_COLUMNS)?;
        if !choice.table.keep_placeholders {
            let which = "of a ray tracer's padding, with no power or no real delay or angle; \
                         --keep-placeholders keeps them";
            let padding = padding_rows(columns.table(), &links)?;
            columns.leave_out(&padding, NoticeCode::PaddingRows, which)?;
            let kept = links.into_iter().enumerate();
            let kept = kept.filter(|(row, _)| padding.binary_search(row).is_err());
            links = kept.map(|(_, link)| link).collect();
        }
        choose_link(&links, columns);
        columns.ignore(&DERIVED_COLUMNS);
        let (all, has_phases) = all_paths(columns)?;
        let mut paths = in_snapshot(all, choice.snapshot, first_snapshot, columns)?;
        match choice.phase_carrier_hz {
            Some(carrier_hz) => add_carrier_phase(&mut paths, carrier_hz)?,
            None if columns.table().format() == TableFormat::Qd && lacks_carrier_phase(&paths) => {
                let message = "its phases lack the term −2π·f·delay, so the paths do not add up as \
                               they would in the room; give the ray tracer's --carrier-hz, which a \
                               model file calls `phase_carrier_hz`";
                columns.notice(NoticeCode::NoCarrierPhase, message.into());
            }
            None => {}
        }
        Ok(PathList { paths: Multipath::new(paths)?, has_phases })
    })
}

/// `links` has the conditions that choose each row's. Only in a Q-D file do they surely mean links;
/// in a user's own table they may number clusters or elements.
fn choose_link(links: &[String], columns: &mut Columns) {
    let distinct = IndexSet::<&String>::from_iter(links);
    let count = distinct.len();
    if count < 2 {
        return;
    }
    let first = &links[0];
    let others = list_distinct(distinct.into_iter().skip(1).cloned());
    if columns.table().format() == TableFormat::Qd {
        columns.keep(&Vec::from_iter((0..links.len()).filter(|&row| links[row] == *first)));
        let message = format!(
            "taking the first of its {count} links, as with {first}; the others are {others}"
        );
        columns.notice(NoticeCode::FirstLink, message);
    } else {
        let message = format!(
            "its rows seem to be of {count} links, but all are taken as the paths of one; \
             choose a link with {first}, or with {others}"
        );
        columns.notice(NoticeCode::MixedLinks, message);
    }
}

/// `first_in_file` is the snapshot of the first row, even if that was padding.
fn in_snapshot(
    all: Vec<Path>,
    snapshot: Option<u64>,
    first_in_file: Option<f64>,
    columns: &mut Columns,
) -> Result<Vec<Path>> {
    let snapshots = columns.optional("snapshot", PLAIN, 0.0)?;
    let first = snapshots.first().copied().unwrap_or_default();
    let wanted = snapshot.map_or(first, |index| index as f64);
    let in_wanted = |(path, &number)| (number == wanted).then_some(path);
    let paths = Vec::from_iter(all.into_iter().zip(&snapshots).filter_map(in_wanted));
    ensure!(!paths.is_empty(), "there are no paths in snapshot {wanted}");
    let passes_over = first_in_file.is_some_and(|number| number != wanted);
    if (passes_over || paths.len() < snapshots.len()) && snapshot.is_none() {
        let which = if passes_over { " that has paths" } else { "" };
        let message =
            format!("taking its first snapshot{which}, {wanted}; --snapshot picks another");
        columns.notice(NoticeCode::FirstSnapshot, message);
    }
    Ok(paths)
}

fn add_carrier_phase(paths: &mut [Path], carrier_hz: f64) -> Result<()> {
    check::positive("`phase_carrier_hz`", carrier_hz)?;
    for path in paths {
        let turn = Complex64::cis(-TAU * carrier_hz * path.delay);
        path.gain = path.gain.map(|row| row.map(|gain| gain * turn));
    }
    Ok(())
}

/// Without that term, the strongest of several paths, which is specular, has only π for each
/// reflection.
fn lacks_carrier_phase(paths: &[Path]) -> bool {
    /// In radians; π is written with five digits or more.
    const ROUNDING: f64 = 1e-3;
    let strongest = paths.iter().max_by(|a, b| a.gain[0][0].norm().total_cmp(&b.gain[0][0].norm()));
    paths.len() > 1 && strongest.is_some_and(|path| path.gain[0][0].arg().sin().abs() < ROUNDING)
}

/// A path for each row, and whether the gains have phases.
fn all_paths(columns: &mut Columns) -> Result<(Vec<Path>, bool)> {
    let departures = columns.directions("aod", "zod")?;
    let arrivals = columns.directions("aoa", "zoa")?;
    let delays = columns.optional("delay", DELAY, 0.0)?;
    let shifts = columns.optional("doppler", SHIFT, 0.0)?;
    let rx_distances = columns.distances("rx_distance")?;
    let tx_distances = columns.distances("tx_distance")?;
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
        let mut path = Path::new(gain, arrivals[row], departures[row]);
        path.rx_distance = rx_distances[row];
        path.tx_distance = tx_distances[row];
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

pub(super) fn plain_gains(columns: &mut Columns) -> Result<Gains> {
    let gains = columns.gains("gain", "phase")?;
    gains.ok_or_else(|| fault("there is no column gain, gain_db or gain_re"))
}

/// A sounder's factor on each tone.
pub fn system_response(
    name: &FilePath,
    options: &TableOptions,
    folder: &mut Folder<'_>,
) -> Result<Vec<Complex64>> {
    Columns::read(name, options, folder, |columns| Ok(plain_gains(columns)?.values))
}

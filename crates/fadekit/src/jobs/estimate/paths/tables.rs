//! The tables of the snapshots and their paths.

use fadekit_core_math::power_to_db;

use super::result::{DenseTail, SnapshotFit, SnapshotPaths};
use crate::choice::Choice;
use crate::jobs::estimate::found_path::FoundPath;
use crate::report::{Report, Table};
use crate::text::{joined, optional, significant};
use fadekit_mimo_models::ArrayModel;

const NONE: &str = "–";

fn fixed(value: Option<f64>, decimals: usize) -> String {
    value.map_or_else(|| NONE.into(), |value| format!("{value:.decimals$}"))
}

fn with_deviation(both: Option<(f64, f64)>) -> String {
    both.map_or_else(
        || NONE.into(),
        |(value, deviation)| format!("{value:.3} ± {}", significant(deviation, 2)),
    )
}

/// A row for each of the first snapshots, and for those at the `shown` indices.
pub fn add_summary(snapshots: &[SnapshotPaths], shown: &[usize], report: &mut Report) {
    const FIRST: usize = 10;

    let mut table =
        Table::new(["snapshot", "paths", "explained (%)", "noise (dB)", "dense multipath (dB)"]);
    let mut estimated = 0;
    for (index, snapshot) in snapshots.iter().enumerate() {
        let Some(fit) = &snapshot.fit else { continue };
        estimated += 1;
        if estimated <= FIRST || shown.contains(&index) {
            let noise_db = snapshot.noise_power.map(power_to_db).filter(|db| db.is_finite());
            table.row([
                snapshot.sample.to_string(),
                snapshot.paths.len().to_string(),
                format!("{:.2}", 100.0 * fit.explained),
                optional(noise_db, 4),
                optional(fit.dense_multipath.map(|tail| tail.power_db), 4),
            ]);
        }
    }
    let listed = table.rows().len();
    report.table(table);
    if estimated > listed {
        report.note(format!(
            "These are {listed} of {estimated} snapshots; --json and --output give them all, \
             and --show-snapshots picks those to show."
        ));
    }
}

/// Says which signal model the `snapshots` are in, and gives the richest.
pub fn add_model(snapshots: &[SnapshotPaths], report: &mut Report) -> ArrayModel {
    let fits = Vec::from_iter(snapshots.iter().filter_map(|snapshot| snapshot.fit.as_ref()));
    let richest = fits.iter().map(|fit| fit.array_model).max().unwrap_or_default();
    let count = fits.iter().filter(|fit| fit.array_model == richest).count();
    let mut text = format!("The array model is {}", richest.name());
    if fits.iter().any(|fit| fit.spreading_loss) {
        text += ", with spreading loss";
    }
    if count < fits.len() {
        text += &format!(", in {count} of {} snapshots; the others need less", fits.len());
    }
    report.note(text + ".");
    richest
}

fn tail_in_words(tail: &DenseTail) -> String {
    let DenseTail { power_db, onset_ns, decay_ns, .. } = tail;
    let mut text = format!(
        "Its dense multipath has {power_db:.1} dB, sets in at {onset_ns:.1} ns and decays in {decay_ns:.1} ns."
    );
    for (verb, sector) in [("arrives from", tail.arrival), ("departs to", tail.departure)] {
        if let Some(sector) = sector {
            text += &format!(
                " It {verb} {:.0}°, with a spread of {:.0}°.",
                sector.azimuth_deg, sector.spread_deg
            );
        }
    }
    if tail.rays > 0 {
        text += &format!(" It includes {} single rays, which are not listed.", tail.rays);
    }
    text
}

/// What a reader of its paths must know of a snapshot's `fit`.
fn add_remarks(fit: &SnapshotFit, report: &mut Report) {
    if !fit.cancelling_pairs.is_empty() {
        let pairs =
            fit.cancelling_pairs.iter().map(|[first, second]| format!("{first} and {second}"));
        report.note(format!("These paths mostly cancel: {}.", joined(pairs, "; ")));
    }
    if let Some(tail) = &fit.dense_multipath {
        report.note(tail_in_words(tail));
    }
}

pub fn add_paths(
    SnapshotPaths { sample, paths, error, fit, .. }: &SnapshotPaths,
    report: &mut Report,
) {
    if let Some(error) = error {
        return report.note(format!("Snapshot {sample} gave no estimate: {error}."));
    }
    let Some(strongest) = paths.first() else {
        return report.note(format!("No path stands out in snapshot {sample}."));
    };
    report.note(format!(
        "The paths of snapshot {sample}, \
         with the Cramér–Rao deviations that hold if the sounder file is exact:"
    ));
    report.table(parameters(strongest, paths));
    fit.iter().for_each(|fit| add_remarks(fit, report));
    if strongest.polarisation.is_some() {
        report.note(
            "Their polarisation, if sent vertical (V) and horizontal (H). \
             Where noise hides a gain, the XPD is only a bound:",
        );
        report.table(polarisation(paths));
    }
    if strongest.placement.is_some() {
        report
            .note("Where they turned if they did so once, and how far the other end misses that:");
        report.table(placement(paths));
    }
}

fn parameters(strongest: &FoundPath, paths: &[FoundPath]) -> Table {
    let has_distances = paths.iter().any(FoundPath::has_distance);
    let mut header = vec!["path".to_owned(), "power (dB)".to_owned()];
    header.extend(strongest.at.shown().map(|(named, _)| named.heading()));
    if has_distances {
        header.extend(["rx distance (m)", "tx distance (m)"].map(String::from));
    }
    let mut table = Table::new(header);
    for (k, path) in paths.iter().enumerate() {
        let mut cells = vec![k.to_string(), format!("{:.2}", path.power_db)];
        for ((_, value), (_, deviation)) in path.at.shown().zip(path.sd.shown()) {
            cells.push(with_deviation(Some((value, deviation))));
        }
        if has_distances {
            let ends = [
                path.rx_distance_m.zip(path.rx_distance_sd_m),
                path.tx_distance_m.zip(path.tx_distance_sd_m),
            ];
            cells.extend(ends.map(with_deviation));
        }
        table.row(cells);
    }
    table
}

fn polarisation(paths: &[FoundPath]) -> Table {
    let mut header = vec!["path".to_owned()];
    for sent in ["V", "H"] {
        header.push(format!("XPD {sent} (dB)"));
        header.push(format!("tilt {sent} (°)"));
        header.push(format!("ellipticity {sent} (°)"));
    }
    header.push("XPDs match".into());
    let mut table = Table::new(header);
    for (k, path) in paths.iter().enumerate() {
        let Some(figures) = &path.polarisation else { continue };
        let mut cells = vec![k.to_string()];
        for (sent, ellipse) in figures.ellipses.iter().enumerate() {
            cells.push(match (figures.xpd_min_db[sent], figures.xpd_max_db[sent]) {
                (Some(_), Some(_)) => fixed(figures.xpd_db[sent], 1),
                (Some(least), None) => format!("> {least:.1}"),
                (None, Some(greatest)) => format!("< {greatest:.1}"),
                (None, None) => NONE.into(),
            });
            cells.push(fixed(ellipse.map(|ellipse| ellipse.tilt_deg), 1));
            cells.push(fixed(ellipse.map(|ellipse| ellipse.ellipticity_deg), 1));
        }
        cells.push(match figures.xpd_matches.as_deref() {
            None => NONE.into(),
            Some([]) => "none".into(),
            Some(groups) => joined(groups.iter().map(|&group| in_words(group)), " or "),
        });
        table.row(cells);
    }
    table
}

fn placement(paths: &[FoundPath]) -> Table {
    let mut table = Table::new([
        "path",
        "length (m)",
        "x (m)",
        "y (m)",
        "z (m)",
        "± (m)",
        "miss (°)",
        "single bounce",
        "projected height (m)",
        "mechanism",
    ]);
    for (k, path) in paths.iter().enumerate() {
        let Some(placed) = &path.placement else { continue };
        let mut cells = vec![k.to_string(), fixed(placed.length_m, 2)];
        cells.extend(placed.bounce_position_m.map(|coordinate| fixed(coordinate, 2)));
        cells.push(optional(placed.bounce_position_sd_m, 2));
        cells.push(with_deviation(placed.bounce_miss_deg.zip(placed.bounce_miss_sd_deg)));
        cells.push(placed.single_bounce.map_or(NONE, |is| if is { "yes" } else { "no" }).into());
        cells.push(fixed(placed.projected_height_m, 1));
        cells.push(placed.mechanism.map_or_else(|| NONE.into(), in_words));
        table.row(cells);
    }
    table
}

fn in_words(choice: impl Choice) -> String {
    choice.name().replace('_', " ")
}

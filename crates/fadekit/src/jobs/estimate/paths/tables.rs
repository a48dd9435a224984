//! The tables of the snapshots and their paths.

use fadekit_core_math::power_to_db;

use super::result::SnapshotPaths;
use crate::choice::Choice;
use crate::jobs::estimate::found_path::FoundPath;
use crate::report::{Report, Table};
use crate::text::{joined, optional, significant};

const NONE: &str = "–";

fn fixed(value: Option<f64>, decimals: usize) -> String {
    value.map_or_else(|| NONE.into(), |value| format!("{value:.decimals$}"))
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

pub fn add_paths(SnapshotPaths { sample, paths, error, .. }: &SnapshotPaths, report: &mut Report) {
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
            cells.push(format!("{value:.3} ± {}", significant(deviation, 2)));
        }
        if has_distances {
            cells
                .extend([path.rx_distance_m, path.tx_distance_m].map(|metres| optional(metres, 4)));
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
        cells.push(match placed.bounce_miss_deg.zip(placed.bounce_miss_sd_deg) {
            Some((miss, deviation)) => format!("{miss:.3} ± {}", significant(deviation, 2)),
            None => NONE.into(),
        });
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

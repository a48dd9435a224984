//! The rows with which a ray tracer fills its table up to a fixed number of paths.

use std::collections::HashSet;

use fadekit_io::Table;

use crate::error::Result;
use crate::input::IMPOSSIBLE_ANGLE;

/// The levels that programs write for "no power", beside those from [`IMPOSSIBLE_DB`] on.
const NO_POWER_DB: [f64; 4] = [-200.0, -250.0, -300.0, -400.0];
const IMPOSSIBLE_DB: f64 = 500.0;
/// Such a level is no path if it is this far below the weakest of the others.
const APART_DB: f64 = 20.0;
/// Where every other path is weaker than this, levels are absolute and none is 0 dB.
const ABSOLUTE_BELOW_DB: f64 = -40.0;

const ANGLES: [&str; 4] = ["aod", "aoa", "zod", "zoa"];
const GAINS: [&str; 6] = ["gain", "power", "gain_vv", "gain_vh", "gain_hv", "gain_hh"];

/// Those rows of a table of paths that are no path, in ascending order. `links` names each row's.
///
/// A row with a delay of −1, an impossible angle or a gain that is no number is never a path. One
/// with no power or nothing but zeros could be, so it must come last in its link and snapshot, and
/// stand apart or repeat.
pub fn padding_rows(table: &Table, links: &[String]) -> Result<Vec<usize>> {
    let gains = gain_columns(table)?;
    let angles = columns(table, &ANGLES)?;
    let others = columns(table, &["delay", "doppler", "phase"])?;
    let delays = table.has_column("delay").then(|| table.column("delay")).transpose()?;
    let snapshots = table.has_column("snapshot").then(|| table.texts("snapshot")).transpose()?;
    let list = |row: usize| (&links[row], snapshots.as_ref().map(|snapshots| snapshots[row]));

    let has_no_power = |row: usize| !gains.is_empty() && gains.iter().all(|it| it.is_silent[row]);
    let has_no_gain = |row: usize| has_no_power(row) && !gains.iter().all(|it| it.is_number(row));
    let has_no_angle = |row: usize| {
        angles.iter().any(|column| column[row].is_some_and(|it| it.abs() >= IMPOSSIBLE_ANGLE))
    };
    let all_are = |columns: &[Vec<Option<f64>>], row: usize, marks: &[f64]| {
        columns.iter().all(|column| column[row].is_none_or(|value| marks.contains(&value)))
    };
    let delay = |row: usize| delays.as_ref().and_then(|column| column.values[row]);
    let is_in_seconds = delays.as_ref().is_some_and(|column| column.unit.as_deref() == Some("s"));
    // Counted from the strongest path, −1 ns is a delay like any other.
    let has_no_delay = |row: usize| {
        delay(row).is_some_and(|it| it <= -1.0 && is_in_seconds)
            || delay(row).is_some_and(|it| [-1.0, -999.0, -9999.0].contains(&it))
                && all_are(&angles, row, &[0.0, -1.0])
    };
    let is_all_zeros = |row: usize| {
        gains.iter().any(|column| column.level_db(row) == Some(0.0))
            && all_are(&angles, row, &[0.0])
            && all_are(&others, row, &[0.0])
    };

    let mut padding = Vec::new();
    let mut last_rows = Vec::new();
    let mut paths = Vec::new();
    let mut lists_with_paths = HashSet::new();
    for row in (0..table.rows()).rev() {
        if has_no_gain(row) || has_no_angle(row) || has_no_delay(row) {
            padding.push(row);
        } else if (has_no_power(row) || is_all_zeros(row)) && !lists_with_paths.contains(&list(row))
        {
            last_rows.push(row);
        } else {
            // A silent path among others does no harm, and they keep their seeded phases if it stays.
            lists_with_paths.insert(list(row));
            paths.push(row);
        }
    }

    let heard = paths.iter().filter(|&&row| !has_no_power(row));
    let levels = heard.flat_map(|&row| gains.iter().filter_map(move |it| it.heard_db(row)));
    let strongest_db = levels.clone().reduce(f64::max);
    let weakest_db = levels.reduce(f64::min);
    let is_apart = |row: usize| {
        if !has_no_power(row) {
            return strongest_db.is_some_and(|level| level < ABSOLUTE_BELOW_DB);
        }
        let is_far_below = |own: f64| weakest_db.is_some_and(|level| own < level - APART_DB);
        gains.iter().filter_map(|column| column.level_db(row)).all(is_far_below)
    };
    let are_alike = |a: usize, b: usize| {
        let sizes = gains.iter().map(|column| &column.sizes);
        angles.iter().chain(&others).chain(sizes).all(|column| column[a] == column[b])
    };
    // What repeats in one list also pads those that have room for it only once.
    let repeats = |&&[a, b]: &&[usize; 2]| list(a) == list(b) && are_alike(a, b);
    let filler = last_rows.array_windows().find(repeats).filter(|_| !paths.is_empty());
    let is_filler = |row: usize| filler.is_some_and(|&[filler, _]| are_alike(row, filler));
    padding.extend(last_rows.iter().filter(|&&row| is_apart(row) || is_filler(row)));
    padding.sort_unstable();
    Ok(padding)
}

/// Those of the `names` that the table has.
fn columns(table: &Table, names: &[&str]) -> Result<Vec<Vec<Option<f64>>>> {
    let present = names.iter().filter(|name| table.has_column(name));
    present.map(|name| Ok(table.column(name)?.values)).collect()
}

/// What each row of a column of gains, or of their parts, holds.
struct GainColumn {
    /// Levels in dB, or else moduli.
    sizes: Vec<Option<f64>>,
    is_in_db: bool,
    is_silent: Vec<bool>,
}

impl GainColumn {
    fn level_db(&self, row: usize) -> Option<f64> {
        self.sizes[row].filter(|_| self.is_in_db)
    }

    fn heard_db(&self, row: usize) -> Option<f64> {
        self.level_db(row).filter(|_| !self.is_silent[row])
    }

    /// Finite, and no level far above any real one.
    fn is_number(&self, row: usize) -> bool {
        self.sizes[row].is_some_and(|size| !self.is_in_db || size < IMPOSSIBLE_DB)
    }
}

fn gain_columns(table: &Table) -> Result<Vec<GainColumn>> {
    let names =
        GAINS.iter().flat_map(|name| ["", "_re", "_im"].map(|part| format!("{name}{part}")));
    let mut columns = Vec::new();
    for name in names.filter(|name| table.has_column(name)) {
        let column = table.complex_column(&name)?;
        let is_in_db = column.unit.is_some_and(|unit| unit.to_lowercase().starts_with("db"));
        let sizes =
            column.values.iter().map(|value| value.map(|z| if is_in_db { z.re } else { z.norm() }));
        let sizes = Vec::from_iter(sizes);
        let is_silent = |(size, text): (&Option<f64>, &str)| match *size {
            Some(level) if is_in_db => level.abs() >= IMPOSSIBLE_DB || NO_POWER_DB.contains(&level),
            Some(modulus) => modulus == 0.0,
            // An empty cell or a mistyped number is a hole, which is refused later.
            None => ["nan", "-inf"].iter().any(|mark| text.to_lowercase().contains(mark)),
        };
        let is_silent = sizes.iter().zip(table.texts(&name)?).map(is_silent).collect();
        columns.push(GainColumn { sizes, is_in_db, is_silent });
    }
    Ok(columns)
}

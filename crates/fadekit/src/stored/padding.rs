//! The rows with which a ray tracer fills its table up to a fixed number of paths.

use fadekit_io::Table;

use crate::error::Result;
use crate::input::IMPOSSIBLE_ANGLE;

/// The levels that programs write for "no power", beside those from [`IMPOSSIBLE_DB`] on.
const NO_POWER_DB: [f64; 4] = [-200.0, -250.0, -300.0, -400.0];
const IMPOSSIBLE_DB: f64 = 500.0;
/// Where every other path is weaker than this, levels are absolute and none is 0 dB.
const ABSOLUTE_BELOW_DB: f64 = -40.0;

const ANGLES: [&str; 4] = ["aod", "aoa", "zod", "zoa"];
const GAINS: [&str; 6] = ["gain", "power", "gain_vv", "gain_vh", "gain_hv", "gain_hh"];

/// Those rows of a table of paths that are no path: they have no power and come last, a delay of −1
/// or the like, an impossible angle, or nothing but zeros.
pub fn padding_rows(table: &Table) -> Result<Vec<usize>> {
    let gains = gain_columns(table)?;
    let mut angles = Vec::new();
    for name in ANGLES.into_iter().filter(|name| table.has_column(name)) {
        angles.push(table.column(name)?.values);
    }
    let delays = table.has_column("delay").then(|| table.column("delay")).transpose()?;

    let has_no_power = |row: usize| !gains.is_empty() && gains.iter().all(|it| it.is_silent[row]);
    let has_no_angle = |row: usize| {
        angles.iter().any(|column| column[row].is_some_and(|it| it.abs() >= IMPOSSIBLE_ANGLE))
    };
    let angles_are = |row: usize, marks: &[f64]| {
        angles.iter().all(|column| column[row].is_none_or(|angle| marks.contains(&angle)))
    };
    let delay = |row: usize| delays.as_ref().and_then(|column| column.values[row]);
    let is_in_seconds = delays.as_ref().is_some_and(|column| column.unit.as_deref() == Some("s"));
    // Counted from the strongest path, −1 ns is a delay like any other.
    let has_no_delay = |row: usize| {
        delay(row).is_some_and(|it| it <= -1.0 && is_in_seconds)
            || delay(row).is_some_and(|it| [-1.0, -999.0, -9999.0].contains(&it))
                && angles_are(row, &[0.0, -1.0])
    };
    let is_all_zeros = |row: usize| {
        let is_zero_db = gains.iter().any(|column| column.is_stray_zero[row]);
        is_zero_db && angles_are(row, &[0.0]) && delay(row).is_none_or(|delay| delay == 0.0)
    };
    let snapshots = table.has_column("snapshot").then(|| table.texts("snapshot")).transpose()?;
    let snapshot = |row: usize| snapshots.as_ref().map(|snapshots| snapshots[row]);

    let mut padding = Vec::new();
    let mut next_path = None;
    for row in (0..table.rows()).rev() {
        // A silent path among others does no harm, and they keep their seeded phases if it stays.
        let is_among_paths = next_path.is_some_and(|next| snapshot(next) == snapshot(row))
            && gains.iter().all(|column| column.is_number[row]);
        if has_no_power(row) && !is_among_paths
            || has_no_angle(row)
            || has_no_delay(row)
            || is_all_zeros(row)
        {
            padding.push(row);
        } else {
            next_path = Some(row);
        }
    }
    padding.reverse();
    Ok(padding)
}

/// What each row of a column of gains, or of their parts, holds.
struct GainColumn {
    is_silent: Vec<bool>,
    /// Finite, and no level far above any real one.
    is_number: Vec<bool>,
    /// 0 dB among absolute levels.
    is_stray_zero: Vec<bool>,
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
        let mut others = sizes.iter().flatten().filter(|&&level| level != 0.0).peekable();
        let is_absolute =
            is_in_db && others.peek().is_some() && others.all(|&level| level < ABSOLUTE_BELOW_DB);
        columns.push(GainColumn {
            is_silent: sizes.iter().zip(table.texts(&name)?).map(is_silent).collect(),
            is_number: sizes
                .iter()
                .map(|size| size.is_some_and(|it| !is_in_db || it < IMPOSSIBLE_DB))
                .collect(),
            is_stray_zero: sizes.iter().map(|&size| is_absolute && size == Some(0.0)).collect(),
        });
    }
    Ok(columns)
}

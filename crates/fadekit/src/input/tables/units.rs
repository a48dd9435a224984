//! The units of users' columns.

use std::f64::consts::TAU;

use fadekit_io::{Column, Table};

use crate::error::{Result, bail};
use crate::text::{joined, quote};

/// The columns of directions, in tables of paths and of patterns.
const DIRECTIONS: [&str; 6] = ["aod", "aoa", "zod", "zoa", "azimuth", "zenith"];
/// No angle reaches this in degrees; placeholders such as −999 and 9999 do.
pub const IMPOSSIBLE_ANGLE: f64 = 999.0;
/// A full turn in radians, even if it was rounded up to one decimal.
const MOST_RADIANS: f64 = TAU + 0.05;

/// The flag that gives the `column` a new `header`, as a shell takes it.
pub fn rename_flag(column: &str, header: &str) -> String {
    format!("--rename {}", quote(&format!("{column}={header}")))
}

/// A sentence if the directions of a `table` have no unit and look like radians, and one if its
/// phases do.
pub fn doubts_of_radians(table: &Table) -> Vec<String> {
    let names = table.names();
    let is_direction = |name: &&str| DIRECTIONS.iter().any(|it| it.eq_ignore_ascii_case(name));
    let is_phase = |name: &&str| name.to_lowercase().starts_with("phase");
    let directions = Vec::from_iter(names.iter().copied().filter(is_direction));
    let phases = Vec::from_iter(names.iter().copied().filter(is_phase));
    [directions, phases].iter().filter_map(|names| doubt_of_radians(table, names)).collect()
}

/// The columns are judged together, since one end alone may see all paths within a few degrees.
fn doubt_of_radians(table: &Table, names: &[&str]) -> Option<String> {
    let columns = names.iter().filter_map(|name| table.column(name).ok());
    let bare = Vec::from_iter(columns.filter(|column| column.unit.is_none()));
    let angles = || bare.iter().flat_map(|column| column.values.iter().flatten());
    let is_padding = |angle: &&f64| angle.abs() >= IMPOSSIBLE_ANGLE;
    let is_within_turn = angles().filter(|it| !is_padding(it)).all(|it| it.abs() <= MOST_RADIANS);
    if !is_within_turn || angles().all(|angle| angle.fract() == 0.0) {
        return None;
    }
    let names = || bare.iter().map(|column| &column.name);
    Some(format!(
        "the angles in {} have no unit and were taken as degrees, but all lie within ±2π; \
         if they are radians, give {}, and otherwise the same with _deg",
        joined(names(), ", "),
        joined(names().map(|name| rename_flag(name, &format!("{name}_rad"))), " ")
    ))
}

/// The metres in one unit of a `column` of lengths. Without a unit it is in metres.
pub fn metres_in_unit(column: &Column<f64>) -> Result<f64> {
    Ok(match column.unit.as_deref().map(str::to_lowercase).as_deref() {
        None | Some("m" | "meter" | "meters" | "metre" | "metres") => 1.0,
        Some("km" | "kilometer" | "kilometers" | "kilometre" | "kilometres") => 1e3,
        Some("cm") => 1e-2,
        Some("mm") => 1e-3,
        Some("ft" | "feet") => 0.3048,
        Some("mi" | "mile" | "miles") => 1609.344,
        Some(unit) => bail!(
            "the column '{}' has the unit '{unit}', but a length is in m, km, cm, mm, ft or mi",
            column.name
        ),
    })
}

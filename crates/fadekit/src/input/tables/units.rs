//! The units of users' columns.

use fadekit_io::Column;

use crate::error::{Result, bail};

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

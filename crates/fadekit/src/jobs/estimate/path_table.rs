//! Found paths as the CSV that a model takes back.

use super::found_path::{FoundPath, PathGains};
use crate::dimensions;
use crate::text::joined;
use crate::units::DEGREES_PER_RADIAN;

/// Each of the `rows` begins with its cells for the `leading` columns. What the sounder does not
/// show is written as it was assumed.
pub fn csv(leading: &str, rows: &[(String, &FoundPath)], dual: [bool; 2]) -> String {
    let has_one_gain =
        |found: &FoundPath| matches!(found.gains, PathGains::Single { gain: Some(_) });
    let is_scalar = dual == [false; 2] && rows.iter().all(|(_, found)| has_one_gain(found));
    let gain_columns = if is_scalar {
        "power_db,phase_deg".into()
    } else {
        joined(["vv", "vh", "hv", "hh"].map(|pair| format!("gain_{pair}_re,gain_{pair}_im")), ",")
    };
    let columns = joined(dimensions::ALL.map(|named| named.key()), ",");
    let mut text = format!("{leading},{columns},{gain_columns}\n");
    for (cells, FoundPath { path, power_db, .. }) in rows {
        let mut numbers =
            dimensions::ALL.map(|named| named.scale * named.dimension.of(path)).to_vec();
        if is_scalar {
            numbers.extend([*power_db, DEGREES_PER_RADIAN * path.gain[0][0].arg()]);
        } else {
            numbers.extend(path.gain.as_flattened().iter().flat_map(|gain| [gain.re, gain.im]));
        }
        // The debug form has every digit, and an exponent where that is shorter.
        let numbers = joined(numbers.iter().map(|number| format!("{number:?}")), ",");
        text += &format!("{cells},{numbers}\n");
    }
    text
}

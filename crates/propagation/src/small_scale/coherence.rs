//! Where a correlation first falls to a level.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Result, check, roots};

/// The search ends at this x times the spread.
const REACH: f64 = 200.0;
/// A dip that goes less far below the level may be stepped over. Without this the steps would shrink for ever.
const SLACK: f64 = 0.005;

/// The first x > 0 with |`correlation`(x)| = `level`, for the transform of a unit-power density of the
/// RMS width `spread`. `None` if there is none within 200/`spread`.
pub(super) fn first_fall(
    correlation: impl Fn(f64) -> Result<Complex64>,
    spread: f64,
    level: f64,
) -> Result<Option<f64>> {
    check::that(
        "the correlation level",
        level,
        (1e-3..1.0).contains(&level),
        "from 0.001 to below 1",
    )?;
    let excess = |x: f64| Ok(correlation(x)?.norm() - level);
    let mut x = 0.0;
    while spread > 0.0 && x * spread < REACH {
        // The modulus changes no faster than 2π·spread, so such a step passes over no real dip.
        let next = x + (excess(x)? + SLACK) / (TAU * spread);
        if excess(next)? <= 0.0 {
            return roots::bracketed(excess, x, next, 0.0).map(Some);
        }
        x = next;
    }
    Ok(None)
}

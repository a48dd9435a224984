//! Decibels, angles and constants.

use std::f64::consts::{PI, TAU};

/// The power ratio 10^(`level_db`/10). Like `f64::powf`, it passes NaN through.
///
/// ```
/// assert_eq!(fadekit_core_math::db_to_power(20.0), 100.0);
/// ```
pub fn db_to_power(level_db: f64) -> f64 {
    10f64.powf(level_db / 10.0)
}

/// The level 10 log₁₀(`power`) in dB, for `power` ≥ 0. Like `f64::log10`, it gives −∞ at zero.
///
/// ```
/// assert_eq!(fadekit_core_math::power_to_db(100.0), 20.0);
/// ```
pub fn power_to_db(power: f64) -> f64 {
    10.0 * power.log10()
}

/// The `angle` in radians, brought within ±π by whole turns. It passes NaN through.
///
/// ```
/// assert_eq!(fadekit_core_math::wrap_angle(4.0), 4.0 - std::f64::consts::TAU);
/// ```
pub fn wrap_angle(angle: f64) -> f64 {
    if (-PI..PI).contains(&angle) { angle } else { (angle + PI).rem_euclid(TAU) - PI }
}

/// The speed of light in m/s.
pub const SPEED_OF_LIGHT: f64 = 299_792_458.0;

//! Between the units of flags, files and JSON, and the libraries' seconds and radians.

/// In seconds.
pub const NANOSECOND: f64 = 1e-9;

pub const NS_PER_SECOND: f64 = 1e9;

/// In radians.
pub const DEGREE: f64 = std::f64::consts::PI / 180.0;

pub const DEGREES_PER_RADIAN: f64 = 180.0 / std::f64::consts::PI;

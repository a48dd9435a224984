//! The units in which files state tones and times, in any letter case.

/// `None` unless it is a unit of frequency. Nobody sweeps in millihertz, so `mhz` is MHz.
pub(crate) fn hertz_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "hz" | "hertz" => Some(1.0),
        "khz" => Some(1e3),
        "mhz" => Some(1e6),
        "ghz" => Some(1e9),
        "thz" => Some(1e12),
        _ => None,
    }
}

/// `None` unless it is a unit of time.
pub(crate) fn seconds_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "ns" | "nanoseconds" => Some(1e-9),
        "us" | "µs" | "microseconds" => Some(1e-6),
        "ms" | "milliseconds" => Some(1e-3),
        "s" | "sec" | "second" | "seconds" => Some(1.0),
        "min" | "minutes" => Some(60.0),
        "h" | "hours" => Some(3600.0),
        "days" => Some(86_400.0),
        _ => None,
    }
}

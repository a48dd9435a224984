//! Numbers and lists as people read them.

use std::fmt::Display;

pub fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(separator)
}

/// A word that a POSIX shell takes literally.
pub fn quote(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "._-/=".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}

/// Such as `100×4×2`.
pub fn shape_text(shape: &[usize]) -> String {
    if shape.is_empty() { "1".into() } else { joined(shape, "×") }
}

/// `digits` significant digits, with an exponent only for very large or small numbers.
pub fn significant(value: f64, digits: usize) -> String {
    const PLAIN: std::ops::Range<f64> = 1e-4..1e7;
    if value == 0.0 {
        "0".into()
    } else if PLAIN.contains(&value.abs()) {
        let leading_place = value.abs().log10().floor();
        let decimals = (digits as f64 - 1.0 - leading_place).max(0.0) as usize;
        format!("{value:.decimals$}")
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

/// The fewest digits that tell the `value` from any other, as a user's file would have it.
pub fn exact(value: f64) -> String {
    const PLAIN: std::ops::Range<f64> = 1e-5..1e16;
    if value == 0.0 {
        "0".into()
    } else if PLAIN.contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// [`significant`], or a dash where there is no value.
pub fn optional(value: Option<f64>, digits: usize) -> String {
    value.map_or_else(|| "–".into(), |value| significant(value, digits))
}

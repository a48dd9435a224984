//! Checks of options. Each names the option as the program's flag, and fails as bad usage.
//!
//! A check takes any number of values, so that it serves a number, an `Option` and a list alike.

use std::borrow::Borrow;

use fadekit_core_math::{Draws, check, power_to_db};

use crate::error::{Result, ensure_usage, usage};

/// The most values in a list, such as the SNRs of a sweep.
const MAX_VALUES: usize = 10_000;

pub trait Values: IntoIterator<Item: Borrow<f64>> {}

impl<T: IntoIterator<Item: Borrow<f64>>> Values for T {}

fn each(
    flag: &'static str,
    values: impl Values,
    check: impl Fn(&'static str, f64) -> fadekit_core_math::Result<f64>,
) -> Result<()> {
    for (index, value) in values.into_iter().enumerate() {
        ensure_usage!(index < MAX_VALUES, "{flag} takes at most {MAX_VALUES} values");
        check(flag, *value.borrow()).map_err(usage)?;
    }
    Ok(())
}

pub fn finite(flag: &'static str, values: impl Values) -> Result<()> {
    each(flag, values, check::finite)
}

pub fn positive(flag: &'static str, values: impl Values) -> Result<()> {
    each(flag, values, check::positive)
}

pub fn non_negative(flag: &'static str, values: impl Values) -> Result<()> {
    each(flag, values, check::non_negative)
}

pub fn at_most(flag: &'static str, values: impl Values, most: f64) -> Result<()> {
    let expected = format!("at most {most:e}");
    each(flag, values, |flag, value| check::that(flag, value, value <= most, &expected))
}

pub fn probability(flag: &'static str, values: impl Values) -> Result<()> {
    each(flag, values, check::probability)
}

/// A level in dB, within the range of the SNRs that can be computed.
pub fn level_db(flag: &'static str, values: impl Values) -> Result<()> {
    let limit = power_to_db(fadekit_info_theory::MAX_SNR);
    each(flag, values, |flag, value| check::within(flag, value, -limit, limit))
}

/// A whole number, if one is given, in the `range`.
pub fn count<T: Copy + PartialOrd + std::fmt::Display>(
    flag: &str,
    value: impl Into<Option<T>>,
    range: std::ops::RangeInclusive<T>,
) -> Result<()> {
    let Some(value) = value.into() else { return Ok(()) };
    let (least, most) = (range.start(), range.end());
    ensure_usage!(range.contains(&value), "{flag} is {value}, but must be from {least} to {most}");
    Ok(())
}

/// A flag, and whether it is given.
pub type Given = (&'static str, bool);

/// The first flag means nothing without the second.
pub fn needs((flag, given): Given, (other, other_given): Given) -> Result<()> {
    ensure_usage!(!given || other_given, "{flag} needs {other}");
    Ok(())
}

/// Each of the two flags means nothing without the other.
pub fn together(one: Given, other: Given) -> Result<()> {
    needs(one, other)?;
    needs(other, one)
}

pub fn at_most_one(flags: &[Given]) -> Result<()> {
    let mut given = flags.iter().filter(|(_, given)| *given);
    match (given.next(), given.next()) {
        (Some((one, _)), Some((other, _))) => {
            Err(usage(format!("{one} cannot be used with {other}")))
        }
        _ => Ok(()),
    }
}

/// A run of draws that is not empty and does not pass the last index.
pub fn draws(count: u64, seed: u64, start: u64) -> Result<Draws> {
    let draws = Draws::new(count).with_seed(seed).with_start(start);
    draws.check().map_err(usage)?;
    Ok(draws)
}

/// The name of the first field of `options` that holds more than nothing, an empty list or `false`.
pub fn first_given(options: &impl serde::Serialize) -> Option<String> {
    let serde_json::Value::Object(fields) = serde_json::to_value(options).ok()? else {
        return None;
    };
    fields.into_iter().find(|(_, value)| is_given(value)).map(|(name, _)| name)
}

/// Likewise its flag, such as `--rx-corr`. The options of a `table` are flags of their own.
pub fn first_flag(options: &impl serde::Serialize) -> Option<String> {
    match first_given(options)?.as_str() {
        "table" => first_flag(&serde_json::to_value(options).ok()?["table"]),
        name => Some(format!("--{}", name.replace('_', "-"))),
    }
}

fn is_given(value: &serde_json::Value) -> bool {
    match value {
        serde_json::Value::Array(items) => !items.is_empty(),
        serde_json::Value::Object(fields) => fields.values().any(is_given),
        _ => !value.is_null() && value != false,
    }
}

/// An option that has no default.
pub fn given<T>(flag: &str, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| usage(format!("give {flag}")))
}

/// A whole number, if one is given, that is not 0.
pub fn at_least_one(flag: &str, value: impl Into<Option<u64>>) -> Result<()> {
    ensure_usage!(value.into() != Some(0), "{flag} is 0, but must be at least 1");
    Ok(())
}

//! Parsers for flag values, and the error for bad usage.

use std::fmt;

use fadekit_core_math::{Complex64, power_to_db};

/// A fault in the arguments rather than in the data; the program exits with 2.
#[derive(Debug)]
pub struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

pub fn usage(message: impl fmt::Display) -> anyhow::Error {
    Usage(format!("{message:#}")).into()
}

type Parsed<T> = Result<T, String>;

fn number(text: &str, valid: impl Fn(f64) -> bool, expected: &str) -> Parsed<f64> {
    let value = text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && valid(value));
    value.ok_or_else(|| format!("expected {expected}"))
}

pub fn finite(text: &str) -> Parsed<f64> {
    number(text, |_| true, "a finite number")
}

pub fn positive(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0, "a positive, finite number")
}

pub fn non_negative(text: &str) -> Parsed<f64> {
    number(text, |value| value >= 0.0, "a finite number that is not negative")
}

pub fn probability(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0 && value < 1.0, "a probability strictly between 0 and 1")
}

pub fn snr_db(text: &str) -> Parsed<f64> {
    let limit = power_to_db(fadekit_info_theory::MAX_SNR);
    number(text, |value| value.abs() <= limit, &format!("an SNR from -{limit} to {limit} dB"))
}

/// A whole number of at least 1, which may be written as `1e9`.
pub fn count(text: &str) -> Parsed<u64> {
    let whole = |value: f64| value >= 1.0 && value.fract() == 0.0 && value <= 2f64.powi(53);
    match text.parse() {
        Ok(count) if count > 0 => Ok(count),
        _ => number(text, whole, "a whole number of at least 1").map(|value| value as u64),
    }
}

/// Like a [`count`], but from 0.
pub fn index(text: &str) -> Parsed<u64> {
    text.parse()
        .or_else(|_| count(text))
        .map_err(|_| "expected a whole number of at least 0".into())
}

/// `0.7`, or `0.5+0.3j`.
pub fn complex(text: &str) -> Parsed<Complex64> {
    let value = text.parse().ok().filter(|value: &Complex64| value.is_finite());
    value.ok_or_else(|| "expected a finite number such as 0.7 or 0.5+0.3j".into())
}

/// Numbers separated by commas, and ranges `first:step:last` as in MATLAB.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Sweep(pub Vec<f64>);

/// A parser of sweeps whose numbers and range ends pass `each`.
pub fn sweep(
    each: fn(&str) -> Parsed<f64>,
) -> impl Fn(&str) -> Parsed<Sweep> + Clone + Send + Sync {
    const MOST: usize = 10_000;
    move |text| {
        let mut values = Vec::new();
        for item in text.split(',') {
            let (first, step, last) = match Vec::from_iter(item.split(':'))[..] {
                [value] => (each(value)?, 1.0, each(value)?),
                [first, step, last] => (each(first)?, finite(step)?, each(last)?),
                _ => {
                    return Err(
                        "expected numbers such as 0,10,20 or a range first:step:last".into()
                    );
                }
            };
            let steps = ((last - first) / step + 1e-9).floor();
            if !(0.0..(MOST - values.len()) as f64).contains(&steps) {
                return Err(format!(
                    "a range must lead from its first value to its last, with at most {MOST} values in all"
                ));
            }
            // Twelve digits undo the rounding of steps such as 0.1.
            let tidy = |value: f64| {
                if steps == 0.0 { value } else { format!("{value:.11e}").parse().unwrap_or(value) }
            };
            values.extend((0..=steps as usize).map(|k| tidy(first + k as f64 * step)));
        }
        Ok(Sweep(values))
    }
}

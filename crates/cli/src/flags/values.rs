//! How the values of flags are written.

use std::fmt;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use fadekit::core_math::Complex64;
use fadekit::options::{Choice, MeasurementSnr};

type Parsed<T> = Result<T, String>;

pub fn number(text: &str) -> Parsed<f64> {
    let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| "expected a finite number".into())
}

/// A whole number from 0, which may be written as `1e9`.
pub fn whole(text: &str) -> Parsed<u64> {
    /// Beyond it, a float skips whole numbers.
    const LARGEST_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

    let is_whole = |value: &f64| (0.0..=LARGEST_EXACT).contains(value) && value.fract() == 0.0;
    let as_float = || number(text).ok().filter(is_whole).map(|value| value as u64);
    text.parse().ok().or_else(as_float).ok_or_else(|| "expected a whole number".into())
}

/// `X,Y,Z`.
pub fn position(text: &str) -> Parsed<[f64; 3]> {
    let coordinates = text.split(',').map(number).collect::<Parsed<Vec<_>>>()?;
    coordinates.try_into().map_err(|_| "expected three numbers, such as 10,-4,1.5".into())
}

pub fn measurement_snr(text: &str) -> Parsed<MeasurementSnr> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return Ok(MeasurementSnr::Auto);
    }
    number(text).map(MeasurementSnr::Db).map_err(|_| "expected a number of dB, or auto".into())
}

/// `0.7`, or `0.5+0.3j`.
pub fn complex(text: &str) -> Parsed<Complex64> {
    let value = text.parse().ok().filter(|value: &Complex64| value.is_finite());
    value.ok_or_else(|| "expected a finite number such as 0.7 or 0.5+0.3j".into())
}

/// One of the names of a [`Choice`]. The flag decides whether letter case matters.
pub fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    let names = T::ALL.iter().map(|value| PossibleValue::new(value.name()).help(value.meaning()));
    PossibleValuesParser::new(names).try_map(|name| {
        let found = T::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(&name));
        found.copied().ok_or("unknown name")
    })
}

/// Numbers separated by commas, and ranges `first:step:last` as in MATLAB.
#[derive(Clone)]
pub struct Sweep(pub Vec<f64>);

impl Sweep {
    /// None, if the flag is not given.
    pub fn values(sweep: Option<Self>) -> Vec<f64> {
        sweep.map(|Self(values)| values).unwrap_or_default()
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(f64::to_string)).join(","))
    }
}

pub fn sweep(text: &str) -> Parsed<Sweep> {
    const MOST: usize = 10_000;
    /// In steps. It lets a range reach its end in spite of rounding.
    const SLACK: f64 = 1e-9;

    let mut values = Vec::new();
    for item in text.split(',') {
        let (first, step, last) = match item.split(':').map(number).collect::<Parsed<Vec<_>>>()?[..]
        {
            [value] => (value, 1.0, value),
            [first, step, last] => (first, step, last),
            _ => return Err("expected numbers such as 0,10,20 or a range first:step:last".into()),
        };
        let steps = ((last - first) / step + SLACK).floor();
        if !(0.0..(MOST - values.len()) as f64).contains(&steps) {
            return Err(format!(
                "a range must lead from its first value to its last, \
                 with at most {MOST} values in all"
            ));
        }
        match steps as usize {
            0 => values.push(first),
            steps => values.extend((0..=steps).map(|k| twelve_digits(first + k as f64 * step))),
        }
    }
    Ok(Sweep(values))
}

/// Undoes the rounding of steps such as 0.1.
fn twelve_digits(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

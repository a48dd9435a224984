//! Parameter checks, for fadekit's models and for your own. Every one refuses NaN.
//!
//! ```
//! use fadekit_core_math::check;
//!
//! assert_eq!(check::within("correlation", 0.7, 0.0, 1.0), Ok(0.7));
//! assert!(check::non_negative("K factor", f64::NAN).is_err());
//! ```

use crate::{Complex64, Error, MatRef, Result};

/// The most antennas at one end of a link.
pub const MAX_ANTENNAS: usize = 4096;

/// The largest n_rx·n_tx for which a full correlation matrix is formed.
pub const MAX_CORRELATION_ORDER: usize = 4096;

/// `value` if `valid`; otherwise an error saying that it must be `expected`.
pub fn that(name: &'static str, value: f64, valid: bool, expected: &str) -> Result<f64> {
    if valid && !value.is_nan() {
        Ok(value)
    } else {
        Err(Error::Parameter { name, value, expected: expected.into() })
    }
}

/// Accepts (−∞, ∞).
pub fn finite(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value.is_finite(), "finite")
}

/// Accepts (0, ∞).
pub fn positive(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value.is_finite(), "positive and finite")
}

/// Accepts [0, ∞).
pub fn non_negative(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value >= 0.0 && value.is_finite(), "finite and not negative")
}

/// Accepts (0, 1).
pub fn probability(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, value > 0.0 && value < 1.0, "strictly between 0 and 1")
}

/// Accepts [`low`, `high`].
pub fn within(name: &'static str, value: f64, low: f64, high: f64) -> Result<f64> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    let expected = format!("from {} to {}", crate::error::short(low), crate::error::short(high));
    Err(Error::Parameter { name, value, expected })
}

/// Accepts anything but NaN.
pub fn number(name: &'static str, value: f64) -> Result<f64> {
    that(name, value, true, "a number")
}

/// Applies one of the checks above to each of `values`.
pub fn each(
    name: &'static str,
    values: &[f64],
    check: fn(&'static str, f64) -> Result<f64>,
) -> Result<()> {
    values.iter().try_for_each(|&value| check(name, value).map(drop))
}

/// Passes on a computed `value`, unless it has overflowed.
pub fn representable(name: &'static str, value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { Err(Error::Overflow { name }) }
}

/// Accepts a count of `needed` or more.
pub fn at_least(name: &'static str, found: usize, needed: usize) -> Result<()> {
    if found < needed { Err(Error::TooFew { name, found, needed }) } else { Ok(()) }
}

/// Accepts a count of `limit` or fewer.
pub fn at_most(name: &'static str, found: usize, limit: usize) -> Result<()> {
    if found > limit {
        return Err(Error::TooLarge { name, found: found as u64, limit: limit as u64 });
    }
    Ok(())
}

/// Accepts 1 to [`MAX_ANTENNAS`] antennas at each end.
pub fn antennas(n_rx: usize, n_tx: usize) -> Result<()> {
    for (name, n) in
        [("the number of receive antennas", n_rx), ("the number of transmit antennas", n_tx)]
    {
        that(name, n as f64, n > 0, "at least 1")?;
        at_most(name, n, MAX_ANTENNAS)?;
    }
    Ok(())
}

/// Accepts a link whose full correlation matrix is within [`MAX_CORRELATION_ORDER`]; returns n_rx·n_tx.
pub fn correlation_order(n_rx: usize, n_tx: usize) -> Result<usize> {
    antennas(n_rx, n_tx)?;
    at_most(
        "the order n_rx·n_tx of the full correlation matrix",
        n_rx * n_tx,
        MAX_CORRELATION_ORDER,
    )?;
    Ok(n_rx * n_tx)
}

/// Accepts a matrix of the `expected` rows and columns.
pub fn shape<T>(name: &'static str, matrix: MatRef<'_, T>, expected: (usize, usize)) -> Result<()> {
    let found = matrix.shape();
    if found == expected { Ok(()) } else { Err(Error::Shape { name, found, expected }) }
}

/// Accepts a complex matrix of the `expected` shape whose entries are all finite.
pub fn matrix(
    name: &'static str,
    matrix: MatRef<'_, Complex64>,
    expected: (usize, usize),
) -> Result<()> {
    shape(name, matrix, expected)?;
    matrix.col_iter().try_for_each(|column| first_not_finite(name, column.iter()))
}

pub(crate) fn entries(name: &'static str, values: &[Complex64]) -> Result<()> {
    // A scan that never leaves early vectorises.
    let sound = values.iter().fold(true, |sound, z| sound & z.re.is_finite() & z.im.is_finite());
    if sound { Ok(()) } else { first_not_finite(name, values) }
}

fn first_not_finite<'a>(
    name: &'static str,
    values: impl IntoIterator<Item = &'a Complex64>,
) -> Result<()> {
    match values.into_iter().find(|z| !z.is_finite()) {
        Some(z) => {
            let value = if z.re.is_finite() { z.im } else { z.re };
            Err(Error::Parameter { name, value, expected: "finite in every entry".into() })
        }
        None => Ok(()),
    }
}

/// A vector of `rows · columns` copies of `value`, or an error in place of an abort if there is no room.
pub fn allocate<T: Clone>(rows: usize, columns: usize, value: T) -> Result<Vec<T>> {
    let bytes = (rows as u128 * columns as u128).saturating_mul(size_of::<T>() as u128);
    let length = rows.checked_mul(columns).ok_or(Error::OutOfMemory { bytes })?;
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| Error::OutOfMemory { bytes })?;
    vector.resize(length, value);
    Ok(vector)
}

/// A Doppler `shift` that a positive `sample_rate` can carry.
pub fn doppler_shift(shift: f64, sample_rate: f64) -> Result<f64> {
    let nyquist = positive("the sample rate", sample_rate)? / 2.0;
    that(
        "the Doppler shift",
        shift,
        shift.abs() <= nyquist,
        &format!("at most half the sample rate, {nyquist} Hz"),
    )
}

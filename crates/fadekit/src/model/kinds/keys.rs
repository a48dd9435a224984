//! Keys that several kinds share.

use fadekit_core_math::{Complex64, Mat};
use fadekit_mimo_models::{LinkDirection, exponential_correlation};
use serde::{Deserialize, Serialize};

use crate::error::{Result, bail, ensure};
use crate::stored::ComplexMatrix;

/// TR 38.901's nominal value.
pub const DEFAULT_DELAY_SPREAD_NS: f64 = 100.0;

/// The keys of a model that has only a size.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Size {
    pub rx: usize,
    pub tx: usize,
}

/// One end's correlation: a matrix, or the coefficient of an exponential one, or none.
pub fn end_correlation(
    end: &str,
    antennas: Option<usize>,
    given: Option<ComplexMatrix>,
) -> Result<Mat<Complex64>> {
    let given = given.map_or_else(|| Mat::zeros(1, 1), |ComplexMatrix(matrix)| matrix);
    if given.shape() == (1, 1) {
        let Some(antennas) = antennas else { bail!("`{end}`, the number of antennas, is missing") };
        return Ok(exponential_correlation(antennas, given[(0, 0)])?);
    }
    let rows = given.nrows();
    let antennas = antennas.unwrap_or(rows);
    ensure!(antennas == rows, "{end} is {antennas}, but {end}_correlation has {rows} rows");
    Ok(given)
}

/// One value for each of `count` scatterers; by default 1.
pub fn one_each(given: Option<Vec<f64>>, count: usize, key: &str) -> Result<Vec<f64>> {
    let values = given.unwrap_or_else(|| vec![1.0; count]);
    let length = values.len();
    ensure!(length == count, "there are {count} scatterers but {length} values in `{key}`");
    Ok(values)
}

/// Puts a value that is given, times its unit, in place of the default.
pub fn set(parameter: &mut f64, given: Option<f64>, unit: f64) {
    if let Some(value) = given {
        *parameter = value * unit;
    }
}

pub fn direction(uplink: bool) -> LinkDirection {
    if uplink { LinkDirection::Uplink } else { LinkDirection::Downlink }
}

/// The letter of a `name` such as `cdl-c`, if it is of this `family`.
pub fn letter<'a>(name: &'a str, family: &str) -> Option<&'a str> {
    name.strip_prefix(family)?.strip_prefix('-').filter(|letter| letter.len() == 1)
}

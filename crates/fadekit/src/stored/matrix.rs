//! Matrices in stored files and JSON.

use fadekit_core_math::{Complex64, Mat};
use serde::{Deserialize, Serialize};
use toml::Value;

use super::document::convert;
use crate::error::{Error, Result, bail, ensure};

/// A real matrix, as a list of rows.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "Vec<Vec<f64>>", into = "Vec<Vec<f64>>")]
pub struct RealMatrix(pub Mat<f64>);

impl TryFrom<Vec<Vec<f64>>> for RealMatrix {
    type Error = Error;

    fn try_from(rows: Vec<Vec<f64>>) -> Result<Self> {
        let width = rows.first().map_or(0, Vec::len);
        if let Some(k) = rows.iter().position(|row| row.len() != width) {
            let length = rows[k].len();
            bail!("row {} of a matrix has {length} entries, but its first row has {width}", k + 1);
        }
        Ok(Self(Mat::from_fn(rows.len(), width, |i, k| rows[i][k])))
    }
}

impl From<RealMatrix> for Vec<Vec<f64>> {
    fn from(RealMatrix(matrix): RealMatrix) -> Self {
        matrix.row_iter().map(|row| row.iter().copied().collect()).collect()
    }
}

/// A complex matrix: rows of real numbers, or `re` and `im` with such rows. A lone number is 1×1.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "Value", into = "Parts<RealMatrix>")]
pub struct ComplexMatrix(pub Mat<Complex64>);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Parts<T> {
    re: T,
    im: T,
}

fn real_part(value: Value) -> Result<Mat<f64>> {
    if value.is_array() {
        let RealMatrix(matrix) = convert(value)?;
        Ok(matrix)
    } else {
        Ok(Mat::full(1, 1, convert(value)?))
    }
}

impl TryFrom<Value> for ComplexMatrix {
    type Error = Error;

    fn try_from(value: Value) -> Result<Self> {
        if !value.is_table() {
            let re = real_part(value)?;
            return Ok(Self(Mat::from_fn(re.nrows(), re.ncols(), |i, k| re[(i, k)].into())));
        }
        let parts: Parts<Value> = convert(value)?;
        let re = real_part(parts.re)?;
        let im = real_part(parts.im)?;
        ensure!(re.shape() == im.shape(), "`re` and `im` of a matrix differ in shape");
        let entry = |i, k| Complex64::new(re[(i, k)], im[(i, k)]);
        Ok(Self(Mat::from_fn(re.nrows(), re.ncols(), entry)))
    }
}

impl From<ComplexMatrix> for Parts<RealMatrix> {
    fn from(ComplexMatrix(matrix): ComplexMatrix) -> Self {
        let part = |pick: fn(Complex64) -> f64| {
            RealMatrix(Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, k| pick(matrix[(i, k)])))
        };
        Self { re: part(|z| z.re), im: part(|z| z.im) }
    }
}

//! Independent Gaussian entries, each with its own mean and variance.

use fadekit_core_math::Mat;
use fadekit_mimo_models::Independent;
use serde::Deserialize;
use toml::Table;

use crate::error::Result;
use crate::model::built::Built;
use crate::model::kind::{Builder, Kind};
use crate::stored::{ComplexMatrix, RealMatrix, convert};

pub const KIND: Kind = Kind::new("independent", build);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    mean: Option<ComplexMatrix>,
    variance: RealMatrix,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Keys { mean, variance: RealMatrix(variance) } = convert(keys)?;
    let has_mean = mean.is_some();
    let zeros = || ComplexMatrix(Mat::zeros(variance.nrows(), variance.ncols()));
    let ComplexMatrix(mean) = mean.unwrap_or_else(zeros);
    let model = Independent::new(mean.as_ref(), variance.as_ref())?;
    Ok(Built { has_mean, ..Built::flat(model) })
}

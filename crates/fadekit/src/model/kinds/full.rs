//! Rayleigh fading with the whole correlation of vec H.

use fadekit_estimation::Fit as _;
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::FullCorrelation;
use serde::{Deserialize, Serialize};
use toml::Table;

use crate::error::Result;
use crate::model::built::Built;
use crate::model::kind::{Builder, Fit, Kind};
use crate::stored::{ComplexMatrix, convert};

pub const KIND: Kind = Kind::new("full", build).fitted(fit);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: usize,
    tx: usize,
    correlation: ComplexMatrix,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Keys { rx, tx, correlation: ComplexMatrix(correlation) } = convert(keys)?;
    Ok(Built::flat(FullCorrelation::new(rx, tx, correlation.as_ref())?))
}

fn fit(ensemble: &Ensemble) -> Result<Fit> {
    let fitted = FullCorrelation::fit(ensemble)?;
    let (rx, tx) = ensemble.matrices().shape();
    let keys = Keys { rx, tx, correlation: ComplexMatrix(ensemble.correlation().to_owned()) };
    Ok(Fit::new(AnalyticalModel::Full(fitted.model), fitted.goodness, keys))
}

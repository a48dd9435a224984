//! Rayleigh fading with a correlation matrix at each end.

use fadekit_core_math::RandomMatrix;
use fadekit_estimation::Fit as _;
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::Kronecker;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::keys::end_correlation;
use crate::error::Result;
use crate::model::built::{Built, Structure};
use crate::model::description::Description;
use crate::model::kind::{Builder, Fit, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::{ComplexMatrix, convert};

pub const KIND: Kind = Kind::new("kronecker", build).named("kronecker", describe).fitted(fit);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: Option<usize>,
    tx: Option<usize>,
    rx_correlation: Option<ComplexMatrix>,
    tx_correlation: Option<ComplexMatrix>,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let rx = end_correlation("rx", keys.rx, keys.rx_correlation)?;
    let tx = end_correlation("tx", keys.tx, keys.tx_correlation)?;
    let model = Kronecker::new(rx.as_ref(), tx.as_ref())?;
    Ok(Built::flat(model).with_structure(Structure::Separable { rx, tx }))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if name != KIND.name {
        return Ok(None);
    }
    parameters.require_size(name)?;
    Ok(Some(parameters.take_ends(KIND.name)))
}

fn fit(ensemble: &Ensemble) -> Result<Fit> {
    let fitted = Kronecker::fit(ensemble)?;
    let (rx, tx) = fitted.model.shape();
    let keys = Keys {
        rx: Some(rx),
        tx: Some(tx),
        rx_correlation: Some(ComplexMatrix(fitted.model.rx_factor().to_owned())),
        tx_correlation: Some(ComplexMatrix(fitted.model.tx_factor().to_owned())),
    };
    Ok(Fit::new(AnalyticalModel::Kronecker(fitted.model), fitted.goodness, keys))
}

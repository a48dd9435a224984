//! Independent Rayleigh entries of one power.

use fadekit_core_math::RandomMatrix;
use fadekit_estimation::Fit as _;
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::Iid;
use toml::Table;

use super::keys::Size;
use crate::error::Result;
use crate::model::built::{Built, Structure};
use crate::model::description::Description;
use crate::model::kind::{Builder, Fit, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::convert;

pub const KIND: Kind = Kind::new("iid", build).named("iid", describe).fitted(fit);

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Size { rx, tx } = convert(keys)?;
    Ok(Built::flat(Iid::new(rx, tx)?).with_structure(Structure::Iid))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if name != KIND.name {
        return Ok(None);
    }
    parameters.require_size(name)?;
    Ok(Some(parameters.sized(KIND.name)))
}

fn fit(ensemble: &Ensemble) -> Result<Fit> {
    let fitted = Iid::fit(ensemble)?;
    let (rx, tx) = fitted.model.shape();
    Ok(Fit::new(AnalyticalModel::Iid(fitted.model), fitted.goodness, Size { rx, tx }))
}

//! Sayeed's virtual channel: the mean power between fixed beams.

use fadekit_estimation::Fit as _;
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::VirtualChannel;
use serde::{Deserialize, Serialize};
use toml::Table;

use crate::error::Result;
use crate::model::built::{Built, Structure};
use crate::model::kind::{Builder, Fit, Kind};
use crate::stored::{RealMatrix, convert};

pub const KIND: Kind = Kind::new("virtual", build).fitted(fit);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    coupling: RealMatrix,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Keys { coupling: RealMatrix(coupling) } = convert(keys)?;
    let model = VirtualChannel::new(coupling.as_ref())?;
    Ok(Built::flat(model).with_structure(Structure::Coupled(coupling)))
}

fn fit(ensemble: &Ensemble) -> Result<Fit> {
    let fitted = VirtualChannel::fit(ensemble)?;
    let keys = Keys { coupling: RealMatrix(fitted.model.coupling().to_owned()) };
    Ok(Fit::new(AnalyticalModel::Virtual(fitted.model), fitted.goodness, keys))
}

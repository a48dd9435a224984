//! Weichselberger's model: the mean power between the eigenmodes of the two ends.

use fadekit_estimation::Fit as _;
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::Weichselberger;
use serde::{Deserialize, Serialize};
use toml::Table;

use crate::error::Result;
use crate::model::built::{Built, Structure};
use crate::model::kind::{Builder, Fit, Kind};
use crate::stored::{ComplexMatrix, RealMatrix, convert};

pub const KIND: Kind = Kind::new("weichselberger", build).fitted(fit);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    coupling: RealMatrix,
    rx_basis: ComplexMatrix,
    tx_basis: ComplexMatrix,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Keys {
        coupling: RealMatrix(coupling),
        rx_basis: ComplexMatrix(rx_basis),
        tx_basis: ComplexMatrix(tx_basis),
    } = convert(keys)?;
    let model = Weichselberger::new(rx_basis.as_ref(), coupling.as_ref(), tx_basis.as_ref())?;
    Ok(Built::flat(model).with_structure(Structure::Coupled(coupling)))
}

fn fit(ensemble: &Ensemble) -> Result<Fit> {
    let fitted = Weichselberger::fit(ensemble)?;
    let keys = Keys {
        coupling: RealMatrix(fitted.model.coupling().to_owned()),
        rx_basis: ComplexMatrix(fitted.model.rx_basis().to_owned()),
        tx_basis: ComplexMatrix(fitted.model.tx_basis().to_owned()),
    };
    Ok(Fit::new(AnalyticalModel::Weichselberger(fitted.model), fitted.goodness, keys))
}

//! Double scattering: keyholes, pinholes and Müller's product channel.

use fadekit_mimo_models::Pinhole;
use serde::Deserialize;
use toml::Table;

use super::keys::end_correlation;
use crate::error::{Result, bail};
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::{ComplexMatrix, convert};

pub const KIND: Kind = Kind::new("pinhole", build).named("keyhole, pinhole, mueller", describe);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: Option<usize>,
    tx: Option<usize>,
    rx_correlation: Option<ComplexMatrix>,
    tx_correlation: Option<ComplexMatrix>,
    powers: Option<Vec<f64>>,
    scatterer_correlation: Option<ComplexMatrix>,
    leakage: Option<f64>,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let rx = end_correlation("rx", keys.rx, keys.rx_correlation)?;
    let tx = end_correlation("tx", keys.tx, keys.tx_correlation)?;
    let model = match (keys.powers, keys.scatterer_correlation) {
        (None, None) => Pinhole::keyhole(rx.as_ref(), tx.as_ref())?,
        (Some(powers), None) => Pinhole::product(rx.as_ref(), &powers, tx.as_ref())?,
        (None, Some(ComplexMatrix(scatterers))) => {
            Pinhole::new(rx.as_ref(), scatterers.as_ref(), tx.as_ref())?
        }
        (Some(_), Some(_)) => bail!("give `powers` or `scatterer_correlation`, not both"),
    };
    Ok(Built::flat(model.with_leakage(keys.leakage.unwrap_or(0.0))?))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    let scatterers = match name {
        "keyhole" => 1,
        "pinhole" | "mueller" => parameters.take_scatterers(name)?,
        _ => return Ok(None),
    };
    parameters.require_size(name)?;
    let description = parameters.take_ends(KIND.name).with("powers", vec![1.0; scatterers]);
    Ok(Some(description.with_any("leakage", parameters.leakage.take())))
}

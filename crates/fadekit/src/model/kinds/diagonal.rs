//! The diagonally correlated channel, whose mutual information exceeds that of i.i.d. fading.

use fadekit_mimo_models::DiagonallyCorrelated;
use toml::Table;

use super::keys::Size;
use crate::error::{Result, ensure};
use crate::model::built::{Built, Structure};
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::convert;

pub const KIND: Kind = Kind::new("diagonal", build).named("diagonal", describe);

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Size { rx, tx } = convert(keys)?;
    ensure!(rx == tx, "the diagonal model is square, but rx is {rx} and tx is {tx}");
    Ok(Built::flat(DiagonallyCorrelated::new(rx)?).with_structure(Structure::Diagonal))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if name != KIND.name {
        return Ok(None);
    }
    parameters.require_size(name)?;
    Ok(Some(parameters.sized(KIND.name)))
}

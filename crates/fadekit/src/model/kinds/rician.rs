//! A line of sight added to any flat model.

use fadekit_core_math::{Complex64, Mat};
use fadekit_mimo_models::Rician;
use serde::Deserialize;
use toml::Table;

use crate::error::{Result, ensure_usage};
use crate::model::built::{Built, Structure};
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::{ComplexMatrix, convert};

pub const KIND: Kind = Kind::new("rician", build);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    k_factor: f64,
    line_of_sight: Option<ComplexMatrix>,
    diffuse: Table,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let Keys { k_factor, line_of_sight, diffuse } = convert(keys)?;
    let diffuse = builder.build(diffuse)?;
    let flat = diffuse.as_flat()?;
    let (rx, tx) = flat.shape();
    let broadside = || ComplexMatrix(Mat::full(rx, tx, Complex64::ONE));
    let ComplexMatrix(line_of_sight) = line_of_sight.unwrap_or_else(broadside);
    let model = Rician::new(flat, k_factor, line_of_sight.as_ref())?;
    let diffuse = Box::new(diffuse.structure);
    let structure = Structure::Rician { k_factor, line_of_sight, diffuse };
    Ok(Built { structure, has_mean: true, ..Built::flat(model) })
}

/// Gives a named `model` the line of sight that the `parameters` ask for, if they do.
pub fn wrap(model: Description, parameters: &mut ModelParameters) -> Result<Description> {
    let Some(k_factor) = parameters.k_factor.take() else { return Ok(model) };
    ensure_usage!(
        model.kind() != Some(KIND.name),
        "this model has a K factor of its own; leave out --k-factor"
    );
    Ok(Description::of_kind(KIND.name).with("k_factor", k_factor).with("diffuse", model))
}

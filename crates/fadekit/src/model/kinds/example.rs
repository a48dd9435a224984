//! The pattern for a new analytical model, which only the tests register: Rayleigh fading with one
//! real correlation c between any two receive antennas.

use fadekit_core_math::{self as core_math, Complex64, Mat, check};
use fadekit_estimation::mimo::{AnalyticalModel, Ensemble};
use fadekit_mimo_models::Kronecker;
use serde::{Deserialize, Serialize};
use toml::Table;

use crate::error::Result;
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Fit, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::convert;

pub const KIND: Kind = Kind::new("constant", build).named("constant", describe).fitted(fit);

/// The keys of its model file.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: usize,
    tx: usize,
    correlation: f64,
}

fn model(&Keys { rx, tx, correlation }: &Keys) -> core_math::Result<Kronecker> {
    check::antennas(rx, tx)?;
    let entry = |i, k| Complex64::from(if i == k { 1.0 } else { correlation });
    Kronecker::new(Mat::from_fn(rx, rx, entry).as_ref(), Mat::identity(tx, tx).as_ref())
}

/// For model files.
fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    Ok(Built::flat(model(&convert(keys)?)?))
}

/// For `--model` and `--help`. A parameter that it does not take out is refused.
fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if name != KIND.name {
        return Ok(None);
    }
    parameters.require_size(name)?;
    let correlation = parameters.rx_corr.take_if(|c| c.im == 0.0).map_or(0.0, |c| c.re);
    Ok(Some(parameters.sized(KIND.name).with("correlation", correlation)))
}

/// c is the mean of R_rx off its diagonal, over the mean on it.
fn estimate(ensemble: &Ensemble) -> core_math::Result<Keys> {
    let (rx, tx) = ensemble.matrices().shape();
    let measured = ensemble.matrices().rx_correlation()?;
    let trace = measured.diagonal().column_vector().sum().re;
    let correlation = (measured.sum().re / trace - 1.0) / (rx - 1).max(1) as f64;
    Ok(Keys { rx, tx, correlation })
}

/// For `validate`, which also fits parts of the data to test them on the rest.
fn fit(ensemble: &Ensemble) -> Result<Fit> {
    let keys = estimate(ensemble)?;
    let fitted = model(&keys)?;
    let goodness = ensemble.goodness_of(&fitted, 1)?;
    let other = AnalyticalModel::other(KIND.name, fitted, |part| model(&estimate(part)?));
    Ok(Fit::new(other, goodness, keys))
}

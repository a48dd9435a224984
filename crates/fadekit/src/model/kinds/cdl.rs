//! The clustered delay lines of 3GPP TR 38.901.

use fadekit_core_math::check;
use fadekit_mimo_models::{Cdl, CdlModel};
use serde::Deserialize;
use toml::Table;

use super::keys::{DEFAULT_DELAY_SPREAD_NS, direction, letter};
use crate::error::Result;
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::model::rays::Rays;
use crate::stored::{ArraySpec, convert};
use crate::units::NANOSECOND;

pub const KIND: Kind = Kind::new("cdl", build).named("cdl-a to cdl-e", describe);

/// The model's own limit, which it states in seconds.
const MAX_SPREAD_NS: f64 = 1e6;

#[derive(Deserialize)]
#[serde(remote = "CdlModel", rename_all = "lowercase")]
enum Letter {
    A,
    B,
    C,
    D,
    E,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(with = "Letter")]
    model: CdlModel,
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    delay_spread_ns: Option<f64>,
    #[serde(default)]
    uplink: bool,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let spread_ns = keys.delay_spread_ns.unwrap_or(DEFAULT_DELAY_SPREAD_NS);
    let spread =
        check::within("the delay spread in ns", spread_ns, 0.0, MAX_SPREAD_NS)? * NANOSECOND;
    let link = builder.link(&keys.rx, &keys.tx, keys.carrier_hz)?;
    let model = Cdl::new(link.clone(), keys.model, spread, direction(keys.uplink))?;
    let built = Built::wideband(model.clone());
    Ok(built.with_rays(Rays::steady(link, keys.carrier_hz, move |stream| model.draw_paths(stream))))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    let Some(letter) = letter(name, KIND.name) else { return Ok(None) };
    let description = parameters.take_arrays(KIND.name).with("model", letter);
    Ok(Some(description.with_any("delay_spread_ns", parameters.delay_spread_ns.take())))
}

//! 3GPP's levels of spatial correlation.

use fadekit_mimo_models as mimo;
use serde::Deserialize;
use toml::Table;

use super::keys::direction;
use crate::error::Result;
use crate::model::built::Built;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::CorrelationLevel;
use crate::stored::convert;

pub const KIND: Kind = Kind::new("correlation-level", build);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    level: CorrelationLevel,
    rx: usize,
    tx: usize,
    #[serde(default)]
    uplink: bool,
}

fn build(keys: Table, _: &mut Builder<'_>) -> Result<Built> {
    let Keys { level, rx, tx, uplink } = convert(keys)?;
    let level = match level {
        CorrelationLevel::Low => mimo::CorrelationLevel::Low,
        CorrelationLevel::Medium => mimo::CorrelationLevel::Medium,
        CorrelationLevel::MediumA => mimo::CorrelationLevel::MediumA,
        CorrelationLevel::High => mimo::CorrelationLevel::High,
    };
    Ok(Built::flat(level.model(rx, tx, direction(uplink))?))
}

//! Zwick's indoor model, whose paths are born and die.

use fadekit_core_math::db_to_power;
use fadekit_mimo_models::{Zwick, ZwickParameters};
use serde::Deserialize;
use toml::Table;

use super::keys::set;
use crate::error::Result;
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::{ArraySpec, convert};
use crate::units::{DEGREE, NANOSECOND};

pub const KIND: Kind = Kind::new("zwick", build).named("zwick", describe);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    mean_paths: Option<f64>,
    lifetime_s: Option<f64>,
    max_delay_ns: Option<f64>,
    early_decay_ns: Option<f64>,
    late_decay_ns: Option<f64>,
    late_weight: Option<f64>,
    angle_spread_deg: Option<f64>,
    uniform_delay_ns: Option<f64>,
    xpd_db: Option<f64>,
    k_factor: Option<f64>,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let mut room = ZwickParameters::default();
    set(&mut room.mean_paths, keys.mean_paths, 1.0);
    set(&mut room.lifetime, keys.lifetime_s, 1.0);
    set(&mut room.max_delay, keys.max_delay_ns, NANOSECOND);
    set(&mut room.early_decay, keys.early_decay_ns, NANOSECOND);
    set(&mut room.late_decay, keys.late_decay_ns, NANOSECOND);
    set(&mut room.late_weight, keys.late_weight, 1.0);
    set(&mut room.angle_spread, keys.angle_spread_deg, DEGREE);
    set(&mut room.uniform_delay, keys.uniform_delay_ns, NANOSECOND);
    set(&mut room.xpd, keys.xpd_db.map(db_to_power), 1.0);
    set(&mut room.k_factor, keys.k_factor, 1.0);
    let link = builder.link(&keys.rx, &keys.tx, keys.carrier_hz)?;
    Ok(Built::wideband(Zwick::new(link, room)?))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if name != KIND.name {
        return Ok(None);
    }
    let k_factor = parameters.k_factor.take();
    Ok(Some(parameters.take_arrays(KIND.name).with_any("k_factor", k_factor)))
}

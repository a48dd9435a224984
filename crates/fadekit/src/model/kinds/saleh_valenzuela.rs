//! Saleh and Valenzuela's clusters of rays, with angles.

use fadekit_mimo_models::{ClusterDelays, SalehValenzuela, SalehValenzuelaParameters};
use serde::Deserialize;
use toml::Table;

use super::keys::set;
use crate::error::{Result, ensure};
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::model::rays::Rays;
use crate::stored::{ArraySpec, convert};
use crate::units::{DEGREE, NANOSECOND};

pub const KIND: Kind = Kind::new("saleh-valenzuela", build).named("saleh-valenzuela", describe);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    clusters: Option<usize>,
    rays: Option<usize>,
    rx_spread_deg: Option<f64>,
    tx_spread_deg: Option<f64>,
    broadband: Option<bool>,
    cluster_interval_ns: Option<f64>,
    ray_interval_ns: Option<f64>,
    cluster_decay_ns: Option<f64>,
    ray_decay_ns: Option<f64>,
}

impl Keys {
    /// Any of their keys makes the model broadband.
    fn delays(&self) -> Result<Option<ClusterDelays>> {
        let times = [
            self.cluster_interval_ns,
            self.ray_interval_ns,
            self.cluster_decay_ns,
            self.ray_decay_ns,
        ];
        let has_times = times.iter().any(Option::is_some);
        if !self.broadband.unwrap_or(has_times) {
            ensure!(!has_times, "intervals and decay times do not go with `broadband = false`");
            return Ok(None);
        }
        let mut delays = ClusterDelays::default();
        set(&mut delays.cluster_interval, self.cluster_interval_ns, NANOSECOND);
        set(&mut delays.ray_interval, self.ray_interval_ns, NANOSECOND);
        set(&mut delays.cluster_decay, self.cluster_decay_ns, NANOSECOND);
        set(&mut delays.ray_decay, self.ray_decay_ns, NANOSECOND);
        Ok(Some(delays))
    }
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let mut room = SalehValenzuelaParameters::default();
    room.clusters = keys.clusters.unwrap_or(room.clusters);
    room.rays = keys.rays.unwrap_or(room.rays);
    set(&mut room.rx_spread, keys.rx_spread_deg, DEGREE);
    set(&mut room.tx_spread, keys.tx_spread_deg, DEGREE);
    room.delays = keys.delays()?;
    let link = builder.link(&keys.rx, &keys.tx, keys.carrier_hz)?;
    let model = SalehValenzuela::new(link.clone(), room)?;
    let built = Built::wideband(model.clone());
    Ok(built.with_rays(Rays::steady(link, keys.carrier_hz, move |stream| model.draw_paths(stream))))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    Ok((name == KIND.name).then(|| parameters.take_arrays(KIND.name).with("broadband", true)))
}

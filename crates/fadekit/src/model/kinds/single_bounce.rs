//! Point scatterers at known positions, each of which a wave meets once.

use fadekit_core_math::SPEED_OF_LIGHT;
use fadekit_mimo_models::{Scatterer, SingleBounce};
use serde::Deserialize;
use toml::Table;

use super::keys::one_each;
use crate::error::Result;
use crate::model::built::Built;
use crate::model::kind::{Builder, Kind};
use crate::model::rays::{Distances, Rays};
use crate::stored::{ArraySpec, convert};

pub const KIND: Kind = Kind::new("single-bounce", build);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: f64,
    rx_position_m: [f64; 3],
    tx_position_m: [f64; 3],
    scatterers_m: Vec<[f64; 3]>,
    strengths: Option<Vec<f64>>,
    #[serde(default)]
    k_factor: f64,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let strengths = one_each(keys.strengths, keys.scatterers_m.len(), "strengths")?;
    let scatterer = |(position, strength)| Scatterer::new(position, strength);
    let scatterers = Vec::from_iter(keys.scatterers_m.into_iter().zip(strengths).map(scatterer));
    let link = builder.link(&keys.rx, &keys.tx, Some(keys.carrier_hz))?;
    let wavelength = SPEED_OF_LIGHT / keys.carrier_hz;
    let model = SingleBounce::new(
        link.clone(),
        wavelength,
        keys.rx_position_m,
        keys.tx_position_m,
        &scatterers,
    )?;
    let model = model.with_line_of_sight(keys.k_factor)?;
    let built = Built::wideband(model.clone());
    let rays = Rays::new(link, Some(keys.carrier_hz), move |stream, time| {
        model.draw_paths_at(time, stream)
    });
    Ok(built.with_rays(rays.with_distances(Distances::Geometric)))
}

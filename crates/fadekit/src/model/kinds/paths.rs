//! A table of paths between two arrays.

use std::path::PathBuf;

use fadekit_mimo_models::{FiniteScatterer, PathFading};
use serde::Deserialize;
use toml::Table;

use crate::error::Result;
use crate::input::TableOptions;
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::model::rays::{Distances, Rays};
use crate::stored::{self, ArraySpec, PathChoice, PathList, convert};

pub const KIND: Kind = Kind::new("paths", build);

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Fading {
    Fixed,
    RandomPhase,
    Rayleigh,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    file: PathBuf,
    #[serde(default)]
    table: TableOptions,
    fading: Option<Fading>,
    normalise: Option<bool>,
    snapshot: Option<u64>,
    phase_carrier_hz: Option<f64>,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let choice = PathChoice {
        table: &keys.table,
        snapshot: keys.snapshot,
        phase_carrier_hz: keys.phase_carrier_hz,
    };
    let PathList { paths, has_phases } =
        stored::path_list(&keys.file, &choice, &mut builder.folder)?;
    let fading = match keys.fading {
        Some(Fading::Fixed) => PathFading::Fixed,
        Some(Fading::RandomPhase) => PathFading::RandomPhase,
        Some(Fading::Rayleigh) => PathFading::Rayleigh,
        None if has_phases => PathFading::Fixed,
        None => PathFading::RandomPhase,
    };
    let link = builder.link(&keys.rx, &keys.tx, keys.carrier_hz)?;
    let has_distances =
        paths.paths().iter().any(|path| path.rx_distance.or(path.tx_distance).is_some());
    let mut model = FiniteScatterer::new(link.clone(), paths, fading);
    if builder.normalises(keys.normalise) {
        model = model.normalised()?;
    }
    let built = Built::wideband(model.clone());
    let mut rays = Rays::steady(link, keys.carrier_hz, move |stream| model.draw_paths(stream));
    rays.carrier_hz = rays.carrier_hz.or(keys.phase_carrier_hz);
    let distances = if has_distances { Distances::Listed } else { Distances::Unlisted };
    Ok(built.with_rays(rays.with_distances(distances)))
}

/// The model of the table in this `file`.
pub fn describe(file: &str, parameters: &mut ModelParameters) -> Result<Description> {
    let mut description = parameters.take_arrays(KIND.name).with("file", file);
    description = description.with_any("phase_carrier_hz", parameters.carrier_hz.take());
    if let Some(snapshot) = parameters.snapshot.take() {
        description = description.with_count("snapshot", snapshot);
    }
    if std::mem::take(&mut parameters.keep_gain) {
        description = description.with("normalise", false);
    }
    let options = std::mem::take(&mut parameters.table);
    if options.first_given().is_some() {
        let mut given = stored::to_table(&options)?;
        let defaults = stored::to_table(&TableOptions::default())?;
        given.retain(|key, value| defaults.get(key) != Some(value));
        description = description.with("table", given);
    }
    Ok(description)
}

//! Debbah and Müller's models, which assume nothing beyond what is known of the scatterers.

use fadekit_mimo_models::{Direction, Knowledge, MaxEntropy};
use serde::Deserialize;
use toml::Table;

use super::keys::one_each;
use crate::error::{Result, bail, ensure};
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::{MAX_SCATTERERS, ModelParameters};
use crate::stored::{ArraySpec, RealMatrix, convert};
use crate::units::{DEGREE, NANOSECOND};

pub const KIND: Kind = Kind::new("max-entropy", build).named("max-entropy", describe);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Scatterers {
    count: Option<usize>,
    azimuths_deg: Option<Vec<f64>>,
    powers: Option<Vec<f64>>,
    #[serde(default)]
    diffuse: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    arrival: Option<Scatterers>,
    departure: Option<Scatterers>,
    power_mask: Option<RealMatrix>,
    delays_ns: Option<RealMatrix>,
}

fn knowledge(end: Option<Scatterers>) -> Result<Knowledge> {
    let Some(Scatterers { count, azimuths_deg, powers, diffuse }) = end else {
        return Ok(Knowledge::Nothing);
    };
    let listed = azimuths_deg.as_ref().or(powers.as_ref()).map(Vec::len);
    let Some(count @ ..=MAX_SCATTERERS) = count.or(listed) else {
        bail!("give `count`, `powers` or `azimuths_deg`, for up to {MAX_SCATTERERS} scatterers")
    };
    let powers = one_each(powers, count, "powers")?;
    if azimuths_deg.is_none() {
        return Ok(if diffuse { Knowledge::Diffuse(powers) } else { Knowledge::Powers(powers) });
    }
    ensure!(!diffuse, "diffuse scatterers have no `azimuths_deg`");
    let mut known = Vec::new();
    for (azimuth_deg, power) in one_each(azimuths_deg, count, "azimuths_deg")?.iter().zip(powers) {
        known.push((Direction::horizontal(azimuth_deg * DEGREE)?, power));
    }
    Ok(Knowledge::Directions(known))
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let link = builder.link(&keys.rx, &keys.tx, keys.carrier_hz)?;
    let mut model = MaxEntropy::new(link, knowledge(keys.arrival)?, knowledge(keys.departure)?)?;
    if let Some(RealMatrix(mask)) = keys.power_mask {
        model = model.with_power_mask(mask.as_ref())?;
    }
    if let Some(RealMatrix(delays_ns)) = keys.delays_ns {
        model = model.with_delays((delays_ns * NANOSECOND).as_ref())?;
    }
    Ok(Built::wideband(model))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if name != KIND.name {
        return Ok(None);
    }
    let end = Description::default().with_count("count", parameters.take_scatterers(name)?);
    Ok(Some(parameters.take_arrays(KIND.name).with("arrival", end.clone()).with("departure", end)))
}

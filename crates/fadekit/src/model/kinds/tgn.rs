//! The indoor models of IEEE 802.11n.

use fadekit_core_math::{Error, SPEED_OF_LIGHT};
use fadekit_mimo_models::{TgnChannel, TgnParameters};
use fadekit_propagation::large_scale::path_loss::TgnModel;
use serde::Deserialize;
use toml::Table;

use super::keys::{direction, letter, set};
use crate::error::{Result, bail};
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::{ArraySpec, convert};
use crate::text::significant;

pub const KIND: Kind = Kind::new("tgn", build).named("tgn-a to tgn-f", describe);

#[derive(Deserialize)]
#[serde(remote = "TgnModel", rename_all = "lowercase")]
enum Letter {
    A,
    B,
    C,
    D,
    E,
    F,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(with = "Letter")]
    model: TgnModel,
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    distance_m: Option<f64>,
    line_of_sight: Option<bool>,
    environment_speed_m_per_s: Option<f64>,
    vehicle_speed_m_per_s: Option<f64>,
    mains_hz: Option<f64>,
    #[serde(default)]
    uplink: bool,
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let mut site = TgnParameters::default();
    site.distance = keys.distance_m;
    site.line_of_sight = keys.line_of_sight;
    site.direction = direction(keys.uplink);
    set(&mut site.carrier, keys.carrier_hz, 1.0);
    set(&mut site.environment_speed, keys.environment_speed_m_per_s, 1.0);
    set(&mut site.vehicle_speed, keys.vehicle_speed_m_per_s, 1.0);
    set(&mut site.mains_frequency, keys.mains_hz, 1.0);
    let link = builder.link(&keys.rx, &keys.tx, Some(site.carrier))?;
    match TgnChannel::new(link, keys.model, site) {
        // Its own message would advise a flag of the path-loss jobs.
        Err(Error::OutsideValidity { .. }) => bail!(
            "the distance is {} m, but the 802.11n model holds only from a wavelength, {} m at {} Hz",
            keys.distance_m.unwrap_or_default(),
            significant(SPEED_OF_LIGHT / site.carrier, 3),
            site.carrier
        ),
        channel => Ok(Built::wideband(channel?)),
    }
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    let Some(letter) = letter(name, KIND.name) else { return Ok(None) };
    let carrier = parameters.carrier_hz.take().unwrap_or(TgnParameters::default().carrier);
    let speed = parameters.doppler_hz.take().map(|shift| shift * SPEED_OF_LIGHT / carrier);
    let mut description = parameters
        .sized(KIND.name)
        .with("model", letter)
        .with("carrier_hz", carrier)
        .with_any("distance_m", parameters.distance_m.take())
        .with_any("environment_speed_m_per_s", speed);
    // Who asks for no Doppler shift wants a channel that stands still.
    if speed == Some(0.0) {
        description = description.with("vehicle_speed_m_per_s", 0.0).with("mains_hz", 0.0);
    }
    Ok(Some(description))
}

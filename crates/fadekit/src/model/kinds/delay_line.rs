//! A tapped delay line around flat models.

use fadekit_core_math::db_to_power;
use fadekit_mimo_models::{Broadband, Iid, MimoTap};
use fadekit_propagation::small_scale::{DelayProfile, ScatteringFunction};
use serde::Deserialize;
use toml::Table;

use super::keys::DEFAULT_DELAY_SPREAD_NS;
use super::{correlation_level, kronecker};
use crate::choice::Choice;
use crate::doppler::Spectrum;
use crate::error::{Result, ensure};
use crate::model::built::Built;
use crate::model::description::Description;
use crate::model::kind::{Builder, Kind};
use crate::model::parameters::ModelParameters;
use crate::stored::convert;
use crate::units::NANOSECOND;

const PROFILES: &str = "tdl-a to tdl-e, itu-peda, itu-pedb, itu-veha, itu-vehb, lte-epa, lte-eva, \
    lte-etu, cost207-ra4, cost207-ra6, and cost207-tu, -bu or -ht followed by 6, 6alt, 12 or 12alt";

pub const KIND: Kind = Kind::new("delay-line", build).named(PROFILES, describe);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    profile: Option<String>,
    delay_spread_ns: Option<f64>,
    delays_ns: Option<Vec<f64>>,
    powers_db: Option<Vec<f64>>,
    spectrum: Option<Spectrum>,
    #[serde(default)]
    doppler_hz: f64,
    /// One model for all taps, or one for each.
    #[serde(default)]
    taps: Vec<Table>,
}

impl Keys {
    fn scattering(&self) -> Result<ScatteringFunction> {
        let is_scalable = self.profile.as_ref().is_some_and(|name| name.starts_with("tdl"));
        ensure!(
            is_scalable || self.delay_spread_ns.is_none(),
            "only the TDL and CDL profiles take a delay spread"
        );
        let Some(name) = &self.profile else { return self.own_scattering() };
        ensure!(
            self.delays_ns.is_none() && self.powers_db.is_none() && self.spectrum.is_none(),
            "the profile {name} has its own delays, powers and spectra"
        );
        Ok(if is_scalable {
            let spread = self.delay_spread_ns.unwrap_or(DEFAULT_DELAY_SPREAD_NS) * NANOSECOND;
            ScatteringFunction::tdl(name, spread, self.doppler_hz)?
        } else {
            ScatteringFunction::standard(name, self.doppler_hz)?
        })
    }

    fn own_scattering(&self) -> Result<ScatteringFunction> {
        let delays_ns = self.delays_ns.clone().unwrap_or(vec![0.0]);
        let powers_db = self.powers_db.clone().unwrap_or_else(|| vec![0.0; delays_ns.len()]);
        ensure!(
            powers_db.len() == delays_ns.len(),
            "there are {} delays but {} powers",
            delays_ns.len(),
            powers_db.len()
        );
        // Only their ratios count, and against the strongest none can overflow.
        let strongest_db = powers_db.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let tap = |(delay_ns, power_db): (&f64, f64)| {
            (delay_ns * NANOSECOND, db_to_power(power_db - strongest_db))
        };
        let profile = DelayProfile::new(&Vec::from_iter(delays_ns.iter().zip(powers_db).map(tap)))?;
        let spectrum = self.spectrum.unwrap_or(Spectrum::Jakes).build(self.doppler_hz)?;
        Ok(ScatteringFunction::separable(&profile, spectrum)?)
    }
}

fn build(keys: Table, builder: &mut Builder<'_>) -> Result<Built> {
    let keys: Keys = convert(keys)?;
    let scattering = keys.scattering()?;
    let count = scattering.taps().len();
    let mut models = Vec::new();
    for tap in keys.taps {
        models.push(builder.build(tap)?);
    }
    if models.is_empty() {
        models.push(Built::flat(Iid::new(1, 1)?));
    }
    let tap = |model: &Built| model.as_flat().map(MimoTap::new);
    let mut taps = models.iter().map(tap).collect::<Result<Vec<_>>>()?;
    if let ([shared], [tap]) = (&models[..], &taps[..]) {
        ensure!(
            !shared.has_mean || count == 1,
            "one line of sight would be repeated at every tap; in a model file, give each tap \
             its own model under [[taps]]"
        );
        taps = vec![tap.clone(); count];
    }
    Ok(Built::wideband(Broadband::new(scattering, taps)?))
}

fn describe(name: &str, parameters: &mut ModelParameters) -> Result<Option<Description>> {
    if !ScatteringFunction::standard_names().any(|profile| profile == name) {
        return Ok(None);
    }
    let spatial = match parameters.correlation_level.take() {
        Some(level) => parameters.sized(correlation_level::KIND.name).with("level", level.name()),
        None => parameters.take_ends(kronecker::KIND.name),
    };
    let description = Description::of_kind(KIND.name)
        .with("profile", name)
        .with_any("delay_spread_ns", parameters.delay_spread_ns.take())
        .with_any("doppler_hz", parameters.doppler_hz.take());
    Ok(Some(description.with("taps", vec![spatial])))
}

/// Gives a named `model` the taps and motion that the `parameters` ask for, if they do.
pub fn wrap(model: Description, parameters: &mut ModelParameters) -> Description {
    if parameters.delays_ns.is_none() && parameters.doppler_hz.is_none() {
        return model;
    }
    Description::of_kind(KIND.name)
        .with_any("delays_ns", parameters.delays_ns.take())
        .with_any("powers_db", parameters.powers_db.take())
        .with_any("spectrum", parameters.spectrum.take().map(Spectrum::name))
        .with_any("doppler_hz", parameters.doppler_hz.take())
        .with("taps", vec![model])
}

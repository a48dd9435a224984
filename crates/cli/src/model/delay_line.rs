//! The file of a tapped delay line around flat models.

use anyhow::{Result, bail, ensure};
use fadekit_core_math::db_to_power;
use fadekit_mimo_models::{Broadband, MimoTap};
use fadekit_propagation::small_scale::{DelayProfile, ScatteringFunction};
use serde::Deserialize;

use super::ModelSpec;
use super::built::{Files, Model};
use super::standard::DEFAULT_DELAY_SPREAD_NS;
use crate::doppler::Spectrum;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DelayLine {
    pub profile: Option<String>,
    pub delay_spread_ns: Option<f64>,
    pub delays_ns: Option<Vec<f64>>,
    pub powers_db: Option<Vec<f64>>,
    pub spectrum: Option<Spectrum>,
    pub doppler_hz: Option<f64>,
    /// One model for all taps, or one for each.
    #[serde(default)]
    pub taps: Vec<ModelSpec>,
}

impl DelayLine {
    fn scattering(&self) -> Result<ScatteringFunction> {
        let (doppler, scalable) = (
            self.doppler_hz.unwrap_or(0.0),
            self.profile.as_ref().is_some_and(|name| name.starts_with("tdl")),
        );
        ensure!(
            scalable || self.delay_spread_ns.is_none(),
            "only the TDL and CDL profiles take a delay spread"
        );
        let Some(name) = &self.profile else {
            let delays = self.delays_ns.clone().unwrap_or(vec![0.0]);
            let powers = self.powers_db.clone().unwrap_or_else(|| vec![0.0; delays.len()]);
            ensure!(
                powers.len() == delays.len(),
                "there are {} delays but {} powers",
                delays.len(),
                powers.len()
            );
            let profile = DelayProfile::new(&Vec::from_iter(
                delays.iter().zip(powers).map(|(delay, power)| (delay * 1e-9, db_to_power(power))),
            ))?;
            return Ok(ScatteringFunction::separable(
                &profile,
                self.spectrum.unwrap_or_default().build(doppler)?,
            )?);
        };
        if self.delays_ns.is_some() || self.powers_db.is_some() || self.spectrum.is_some() {
            bail!("the profile {name} has its own delays, powers and spectra");
        }
        Ok(if scalable {
            ScatteringFunction::tdl(
                name,
                self.delay_spread_ns.unwrap_or(DEFAULT_DELAY_SPREAD_NS) * 1e-9,
                doppler,
            )?
        } else {
            ScatteringFunction::standard(name, doppler)?
        })
    }

    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let (scattering, single) = (self.scattering()?, [ModelSpec::Iid { rx: 1, tx: 1 }]);
        let specs = if self.taps.is_empty() { &single[..] } else { &self.taps };
        let mut taps = specs
            .iter()
            .map(|spec| Ok(MimoTap::new(spec.build(files)?.into_flat()?.into())))
            .collect::<Result<Vec<_>>>()?;
        if let [tap] = &taps[..] {
            let has_mean = matches!(
                specs[0],
                ModelSpec::Rician { .. } | ModelSpec::Independent { mean: Some(_), .. }
            );
            ensure!(
                !has_mean || scattering.taps().len() == 1,
                "one line of sight would be repeated at every tap; in a model file, give each tap its own model under [[taps]]"
            );
            taps = vec![tap.clone(); scattering.taps().len()];
        }
        Ok(Model::wide(Broadband::new(scattering, taps)?))
    }
}

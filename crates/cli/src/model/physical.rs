//! The files of the models that are built on arrays.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use fadekit_core_math::SPEED_OF_LIGHT;
use fadekit_mimo_models as mimo;
use serde::Deserialize;

use super::arrays::{ArraySpec, link};
use super::built::{Files, Model};
use super::tables::DEGREE;
use crate::stored::RealMatrix;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Fading {
    Fixed,
    RandomPhase,
    Rayleigh,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paths {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    file: PathBuf,
    fading: Option<Fading>,
    normalise: Option<bool>,
    snapshot: Option<u64>,
}

impl Paths {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let (paths, phased) = super::tables::paths(&self.file, self.snapshot, files)?;
        let fading =
            match self.fading.unwrap_or(if phased { Fading::Fixed } else { Fading::RandomPhase }) {
                Fading::Fixed => mimo::PathFading::Fixed,
                Fading::RandomPhase => mimo::PathFading::RandomPhase,
                Fading::Rayleigh => mimo::PathFading::Rayleigh,
            };
        let model = mimo::FiniteScatterer::new(
            link(&self.rx, &self.tx, self.carrier_hz, files)?,
            paths,
            fading,
        );
        Ok(Model::wide(if self.normalise.unwrap_or(files.arrays.is_none()) {
            model.normalised()?
        } else {
            model
        }))
    }
}

/// Puts a value that is given, times its unit, in place of the default.
pub fn set(parameter: &mut f64, given: Option<f64>, unit: f64) {
    given.inspect(|value| *parameter = value * unit);
}

const NS: f64 = 1e-9;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SalehValenzuela {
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

impl SalehValenzuela {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let (mut room, mut delays) =
            (mimo::SalehValenzuelaParameters::default(), mimo::ClusterDelays::default());
        (room.clusters, room.rays) =
            (self.clusters.unwrap_or(room.clusters), self.rays.unwrap_or(room.rays));
        set(&mut room.rx_spread, self.rx_spread_deg, DEGREE);
        set(&mut room.tx_spread, self.tx_spread_deg, DEGREE);
        set(&mut delays.cluster_interval, self.cluster_interval_ns, NS);
        set(&mut delays.ray_interval, self.ray_interval_ns, NS);
        set(&mut delays.cluster_decay, self.cluster_decay_ns, NS);
        set(&mut delays.ray_decay, self.ray_decay_ns, NS);
        let timed = [
            self.cluster_interval_ns,
            self.ray_interval_ns,
            self.cluster_decay_ns,
            self.ray_decay_ns,
        ]
        .iter()
        .any(Option::is_some);
        ensure!(
            !timed || self.broadband != Some(false),
            "intervals and decay times do not go with `broadband = false`"
        );
        room.delays = self.broadband.unwrap_or(timed).then_some(delays);
        Ok(Model::wide(mimo::SalehValenzuela::new(
            link(&self.rx, &self.tx, self.carrier_hz, files)?,
            room,
        )?))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Zwick {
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

impl Zwick {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let mut p = mimo::ZwickParameters::default();
        set(&mut p.mean_paths, self.mean_paths, 1.0);
        set(&mut p.lifetime, self.lifetime_s, 1.0);
        set(&mut p.max_delay, self.max_delay_ns, NS);
        set(&mut p.early_decay, self.early_decay_ns, NS);
        set(&mut p.late_decay, self.late_decay_ns, NS);
        set(&mut p.late_weight, self.late_weight, 1.0);
        set(&mut p.angle_spread, self.angle_spread_deg, DEGREE);
        set(&mut p.uniform_delay, self.uniform_delay_ns, NS);
        set(&mut p.xpd, self.xpd_db.map(fadekit_core_math::db_to_power), 1.0);
        set(&mut p.k_factor, self.k_factor, 1.0);
        Ok(Model::wide(mimo::Zwick::new(link(&self.rx, &self.tx, self.carrier_hz, files)?, p)?))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SingleBounce {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: f64,
    rx_position_m: [f64; 3],
    tx_position_m: [f64; 3],
    scatterers_m: Vec<[f64; 3]>,
    strengths: Option<Vec<f64>>,
    k_factor: Option<f64>,
}

/// One value for each of `count` things; by default 1.
fn one_each(given: &Option<Vec<f64>>, count: usize, key: &str) -> Result<Vec<f64>> {
    let values = given.clone().unwrap_or_else(|| vec![1.0; count]);
    ensure!(
        values.len() == count,
        "there are {count} scatterers but {} values in `{key}`",
        values.len()
    );
    Ok(values)
}

impl SingleBounce {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let strengths = one_each(&self.strengths, self.scatterers_m.len(), "strengths")?;
        let scatterers = Vec::from_iter(
            self.scatterers_m
                .iter()
                .zip(strengths)
                .map(|(&position, strength)| mimo::Scatterer::new(position, strength)),
        );
        let link = link(&self.rx, &self.tx, Some(self.carrier_hz), files)?;
        let model = mimo::SingleBounce::new(
            link,
            SPEED_OF_LIGHT / self.carrier_hz,
            self.rx_position_m,
            self.tx_position_m,
            &scatterers,
        )?;
        Ok(Model::wide(model.with_line_of_sight(self.k_factor.unwrap_or(0.0))?))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Scatterers {
    count: Option<usize>,
    azimuths_deg: Option<Vec<f64>>,
    powers: Option<Vec<f64>>,
    #[serde(default)]
    diffuse: bool,
}

impl Scatterers {
    fn knowledge(&self) -> Result<mimo::Knowledge> {
        let listed = self.azimuths_deg.as_ref().or(self.powers.as_ref()).map(Vec::len);
        let Some(count @ ..=4096) = self.count.or(listed) else {
            bail!("give `count`, `powers` or `azimuths_deg`, for up to 4096 scatterers")
        };
        let powers = one_each(&self.powers, count, "powers")?;
        Ok(match (&self.azimuths_deg, self.diffuse) {
            (None, false) => mimo::Knowledge::Powers(powers),
            (None, true) => mimo::Knowledge::Diffuse(powers),
            (Some(_), true) => bail!("diffuse scatterers have no `azimuths_deg`"),
            (azimuths, false) => {
                let known = one_each(azimuths, count, "azimuths_deg")?.into_iter().zip(powers);
                mimo::Knowledge::Directions(
                    known
                        .map(|(azimuth, power)| {
                            Ok((mimo::Direction::horizontal(azimuth * DEGREE)?, power))
                        })
                        .collect::<Result<_>>()?,
                )
            }
        })
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MaxEntropy {
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    arrival: Option<Scatterers>,
    departure: Option<Scatterers>,
    power_mask: Option<RealMatrix>,
    delays_ns: Option<RealMatrix>,
}

impl MaxEntropy {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let known = |end: &Option<Scatterers>| {
            end.as_ref().map_or(Ok(mimo::Knowledge::Nothing), Scatterers::knowledge)
        };
        let mut model = mimo::MaxEntropy::new(
            link(&self.rx, &self.tx, self.carrier_hz, files)?,
            known(&self.arrival)?,
            known(&self.departure)?,
        )?;
        if let Some(mask) = &self.power_mask {
            model = model.with_power_mask(mask.0.as_ref())?;
        }
        if let Some(delays) = &self.delays_ns {
            model = model.with_delays((&delays.0 * NS).as_ref())?;
        }
        Ok(Model::wide(model))
    }
}

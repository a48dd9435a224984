//! The files of the standards' MIMO models.

use anyhow::Result;
use fadekit_mimo_models::{self as mimo, CdlModel, LinkDirection};
use fadekit_propagation::large_scale::path_loss::TgnModel;
use serde::{Deserialize, Serialize};

use super::arrays::{ArraySpec, link};
use super::built::{Files, Model};
use super::physical::set;

/// TR 38.901's nominal value.
pub const DEFAULT_DELAY_SPREAD_NS: f64 = 100.0;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(remote = "TgnModel", rename_all = "lowercase")]
enum TgnLetter {
    A,
    B,
    C,
    D,
    E,
    F,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(remote = "CdlModel", rename_all = "lowercase")]
enum CdlLetter {
    A,
    B,
    C,
    D,
    E,
}

fn direction(uplink: bool) -> LinkDirection {
    if uplink { LinkDirection::Uplink } else { LinkDirection::Downlink }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tgn {
    #[serde(with = "TgnLetter")]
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

impl Tgn {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let mut options = mimo::TgnParameters::default();
        (options.distance, options.line_of_sight, options.direction) =
            (self.distance_m, self.line_of_sight, direction(self.uplink));
        set(&mut options.carrier, self.carrier_hz, 1.0);
        set(&mut options.environment_speed, self.environment_speed_m_per_s, 1.0);
        set(&mut options.vehicle_speed, self.vehicle_speed_m_per_s, 1.0);
        set(&mut options.mains_frequency, self.mains_hz, 1.0);
        Ok(Model::wide(mimo::TgnChannel::new(
            link(&self.rx, &self.tx, Some(options.carrier), files)?,
            self.model,
            options,
        )?))
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cdl {
    #[serde(with = "CdlLetter")]
    model: CdlModel,
    rx: ArraySpec,
    tx: ArraySpec,
    carrier_hz: Option<f64>,
    delay_spread_ns: Option<f64>,
    #[serde(default)]
    uplink: bool,
}

impl Cdl {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        let (spread, link) = (
            self.delay_spread_ns.unwrap_or(DEFAULT_DELAY_SPREAD_NS),
            link(&self.rx, &self.tx, self.carrier_hz, files)?,
        );
        Ok(Model::wide(mimo::Cdl::new(link, self.model, spread * 1e-9, direction(self.uplink))?))
    }
}

#[derive(Clone, Copy, Debug, clap::ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Level {
    Low,
    Medium,
    MediumA,
    High,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CorrelationLevel {
    level: Level,
    rx: usize,
    tx: usize,
    #[serde(default)]
    uplink: bool,
}

impl CorrelationLevel {
    pub fn build(&self) -> Result<mimo::FullCorrelation> {
        let level = match self.level {
            Level::Low => mimo::CorrelationLevel::Low,
            Level::Medium => mimo::CorrelationLevel::Medium,
            Level::MediumA => mimo::CorrelationLevel::MediumA,
            Level::High => mimo::CorrelationLevel::High,
        };
        Ok(level.model(self.rx, self.tx, direction(self.uplink))?)
    }
}

//! Models by name: each is shorthand for a model file, filled in from the flags.

use anyhow::{Context, Result, bail};
use fadekit_core_math::{Complex64, SPEED_OF_LIGHT};
use fadekit_propagation::small_scale::ScatteringFunction;
use serde::Serialize;
use serde_json::{Value, json};

use super::ModelSpec;
use super::delay_line::DelayLine;
use super::standard::Level;
use crate::doppler::Spectrum;
use crate::flags::{self, Sweep};

pub const NAMES: &str = "iid, kronecker, diagonal, keyhole, pinhole, mueller, max-entropy, saleh-valenzuela, zwick, \
    tgn-a to tgn-f, cdl-a to cdl-e, tdl-a to tdl-e, itu-peda, itu-pedb, itu-veha, itu-vehb, lte-epa, lte-eva, lte-etu, \
    cost207-ra4, cost207-ra6, and cost207-tu, -bu or -ht followed by 6, 6alt, 12 or 12alt";

/// A model takes out the flags that it uses, so any that remain do not belong to it.
#[derive(Clone, clap::Args, Serialize)]
#[serde(rename_all = "kebab-case")]
pub struct Parameters {
    /// Receive antennas
    #[arg(long, value_name = "M")]
    pub rx: Option<usize>,
    /// Transmit antennas
    #[arg(long, value_name = "N")]
    pub tx: Option<usize>,
    /// Receive correlation R_ik = C^|i−k|; a complex C, as 0.5+0.3j, holds for i > k, and its conjugate for i < k
    #[arg(long, value_name = "C", value_parser = coefficient, allow_hyphen_values = true)]
    rx_corr: Option<Coefficient>,
    /// Transmit correlation, likewise
    #[arg(long, value_name = "C", value_parser = coefficient, allow_hyphen_values = true)]
    tx_corr: Option<Coefficient>,
    /// Or 3GPP's downlink correlation, for a profile
    #[arg(long, value_name = "LEVEL", ignore_case = true)]
    correlation_level: Option<Level>,
    /// Add a broadside line of sight with this linear K factor
    #[arg(long, value_name = "K", value_parser = flags::non_negative, allow_hyphen_values = true)]
    k_factor: Option<f64>,
    /// Scatterers of a pinhole, mueller or max-entropy model
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=4096))]
    scatterers: Option<u16>,
    /// The share of the power that goes around a keyhole or pinhole
    #[arg(long, value_name = "SHARE", value_parser = flags::non_negative, allow_hyphen_values = true)]
    leakage: Option<f64>,
    /// The RMS delay spread of a TDL or CDL model [default: 100]
    #[arg(long, value_name = "T", value_parser = flags::non_negative, allow_hyphen_values = true)]
    delay_spread_ns: Option<f64>,
    /// Make a flat model the taps of a delay line, at these delays
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::non_negative), allow_hyphen_values = true)]
    pub delays_ns: Option<Sweep>,
    /// Their mean powers, which are scaled to a total of 1 [default: equal]
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::finite), allow_hyphen_values = true)]
    powers_db: Option<Sweep>,
    /// Their Doppler spectrum [default: jakes]
    #[arg(long, ignore_case = true)]
    spectrum: Option<Spectrum>,
    /// The largest Doppler shift, v/λ; in models with angles the receiver moves along +x [default: 0].
    /// For 802.11n, where the bell is 10 dB down [default: 1.2 km/h over λ]; 0 also stops its lights and vehicle
    #[arg(long, value_name = "F", value_parser = flags::non_negative, allow_hyphen_values = true)]
    doppler_hz: Option<f64>,
    /// The carrier of an 802.11n model [default: 5.25e9]
    #[arg(long, value_name = "F", value_parser = flags::positive)]
    carrier_hz: Option<f64>,
    /// Give an 802.11n model path loss, shadowing and, short of its breakpoint, a line of sight
    #[arg(long, value_name = "D", value_parser = flags::positive)]
    distance_m: Option<f64>,
    /// The snapshot to take from a CSV of paths [default: the first]
    #[arg(long, value_name = "INDEX")]
    snapshot: Option<u64>,
    /// Keep those paths' gains, instead of scaling them to unit power
    #[arg(long, num_args = 0, default_missing_value = "true")]
    keep_gain: Option<bool>,
}

#[derive(Clone, Copy, Serialize)]
struct Coefficient {
    re: f64,
    im: f64,
}

fn coefficient(text: &str) -> Result<Coefficient, String> {
    flags::complex(text).map(|Complex64 { re, im }| Coefficient { re, im })
}

/// The name of the first field of `options` that has a value.
pub fn first_given(options: &impl Serialize) -> Option<String> {
    let fields = serde_json::to_value(options).ok()?;
    fields.as_object()?.iter().find(|field| !field.1.is_null()).map(|field| field.0.clone())
}

/// Under any extension, by its columns. Without one, a file must not stand in for the model of its name.
fn is_path_list(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|end| !end.eq_ignore_ascii_case("toml"))
        && fadekit_io::Table::open(path, None)
            .is_ok_and(|table| table.has_column("aoa") && table.has_column("aod"))
}

impl Parameters {
    /// The model of this lower-case `name`, if it is one. In its `original` letters it may name a list of paths.
    pub fn take_named(&mut self, name: &str, original: &str) -> Result<Option<ModelSpec>> {
        let given = self.rx.zip(self.tx);
        let size = || given.with_context(|| format!("--model {name} needs --rx and --tx"));
        let (rx, tx) = (self.rx.unwrap_or(1), self.tx.unwrap_or(1));
        let scatterers = |own: &mut Self| {
            own.scatterers.take().with_context(|| format!("--model {name} needs --scatterers"))
        };
        let content = match name.split_once('-').unwrap_or((name, "")) {
            _ if name.ends_with(".csv") || is_path_list(original.as_ref()) => {
                let (snapshot, normalise) =
                    (self.snapshot.take(), self.keep_gain.take().map(|keep| !keep));
                self.on_arrays(
                    json!({"kind": "paths", "file": original, "snapshot": snapshot, "normalise": normalise}),
                )
            }
            ("iid" | "diagonal", "") => {
                size().map(|_| json!({"kind": name, "rx": rx, "tx": tx}))?
            }
            ("kronecker", "") => size().map(|_| self.with_ends(json!({"kind": name})))?,
            ("keyhole" | "pinhole" | "mueller", "") => {
                let count = if name == "keyhole" { 1 } else { scatterers(self)? };
                let content = json!({"kind": "pinhole", "powers": vec![1.0; count.into()], "leakage": self.leakage.take()});
                size().map(|_| self.with_ends(content))?
            }
            ("max", "entropy") => {
                let end = json!({"count": scatterers(self)?});
                self.on_arrays(json!({"kind": name, "arrival": end, "departure": end}))
            }
            ("saleh", "valenzuela") => self.on_arrays(json!({"kind": name, "broadband": true})),
            ("zwick", "") => {
                let k_factor = self.k_factor.take();
                self.on_arrays(json!({"kind": name, "k_factor": k_factor}))
            }
            ("cdl", letter) if letter.len() == 1 => {
                let spread = self.delay_spread_ns.take();
                self.on_arrays(json!({"kind": "cdl", "model": letter, "delay_spread_ns": spread}))
            }
            ("tgn", letter) if letter.len() == 1 => {
                let carrier = self
                    .carrier_hz
                    .take()
                    .unwrap_or(fadekit_mimo_models::TgnParameters::default().carrier);
                let speed = self.doppler_hz.take().map(|shift| shift * SPEED_OF_LIGHT / carrier);
                let still = speed.filter(|&speed| speed == 0.0);
                json!({
                    "kind": "tgn", "model": letter, "rx": rx, "tx": tx, "carrier_hz": carrier,
                    "distance_m": self.distance_m.take(), "environment_speed_m_per_s": speed,
                    "vehicle_speed_m_per_s": still, "mains_hz": still,
                })
            }
            _ if ScatteringFunction::standard_names().any(|profile| profile == name) => {
                let spatial = match self.correlation_level.take() {
                    Some(level) => {
                        json!({"kind": "correlation-level", "level": level, "rx": rx, "tx": tx})
                    }
                    None => self.with_ends(json!({"kind": "kronecker"})),
                };
                let (spread, doppler) = (self.delay_spread_ns.take(), self.doppler_hz.take());
                json!({"kind": "delay-line", "profile": name, "delay_spread_ns": spread, "doppler_hz": doppler, "taps": [spatial]})
            }
            _ => return Ok(None),
        };
        Ok(Some(serde_json::from_value(content)?))
    }

    fn with_ends(&mut self, mut content: Value) -> Value {
        (content["rx"], content["tx"]) = (self.rx.unwrap_or(1).into(), self.tx.unwrap_or(1).into());
        (content["rx_correlation"], content["tx_correlation"]) =
            (json!(self.rx_corr.take()), json!(self.tx_corr.take()));
        content
    }

    fn on_arrays(&mut self, mut content: Value) -> Value {
        // At a wavelength of one metre, a speed is its Doppler shift.
        content["carrier_hz"] = SPEED_OF_LIGHT.into();
        content["rx"] = json!({"elements": self.rx.unwrap_or(1), "velocity_m_per_s": [self.doppler_hz.take().unwrap_or(0.0), 0.0, 0.0]});
        content["tx"] = self.tx.unwrap_or(1).into();
        content
    }

    /// Adds the line of sight, taps and motion that the remaining flags ask for, and refuses any others.
    pub fn wrap(mut self, mut spec: ModelSpec, name: &str) -> Result<ModelSpec> {
        (self.rx, self.tx) = (None, None);
        if let Some(k_factor) = self.k_factor.take() {
            if matches!(spec, ModelSpec::Rician { .. }) {
                bail!("this model has a K factor of its own; leave out --k-factor");
            }
            spec = ModelSpec::Rician { k_factor, line_of_sight: None, diffuse: Box::new(spec) };
        }
        if self.delays_ns.is_some() || self.doppler_hz.is_some() {
            spec = ModelSpec::DelayLine(DelayLine {
                delays_ns: self.delays_ns.take().map(|list| list.0),
                powers_db: self.powers_db.take().map(|list| list.0),
                spectrum: self.spectrum.take(),
                doppler_hz: self.doppler_hz.take(),
                taps: vec![spec],
                ..DelayLine::default()
            });
        }
        match first_given(&self) {
            Some(flag) => bail!("--{flag} does not go with --model {name}"),
            None => Ok(spec),
        }
    }
}

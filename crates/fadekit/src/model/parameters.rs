//! The parameters of a model that is chosen by name.

use fadekit_core_math::{Complex64, SPEED_OF_LIGHT};
use serde::{Deserialize, Serialize};

use super::description::Description;
use crate::choice::choice;
use crate::doppler::Spectrum;
use crate::error::{Result, ensure_usage, usage};
use crate::input::TableOptions;
use crate::require;

/// What a named model has for a carrier: at a wavelength of one metre, a speed is its Doppler shift.
pub(super) const STAND_IN_CARRIER_HZ: f64 = SPEED_OF_LIGHT;

pub const MAX_SCATTERERS: usize = 4096;
/// Below the libraries' limit, which they state in seconds, also for a profile's last tap.
const MAX_DELAY_NS: f64 = 1e16;

choice! {
    /// 3GPP's levels of spatial correlation, of TS 38.101-4, for the downlink.
    pub enum CorrelationLevel {
        /// None at either end
        Low = "low",
        /// 0.3 at the transmitter and 0.9 at the receiver
        Medium = "medium",
        /// 0.3 and 0.3874
        MediumA = "medium-a",
        /// 0.9 at both ends
        High = "high",
    }
}

/// What [`Model::named`](crate::Model::named) fills a model in with; it has an example. A parameter
/// that the model has no use for is refused.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelParameters {
    /// Receive antennas, up to 4096. Models on arrays and delay lines have 1 by default.
    pub rx: Option<usize>,
    /// Transmit antennas, likewise.
    pub tx: Option<usize>,
    /// The receive correlation R_ik = c^(i−k) for i ≥ k, with |c| ≤ 1.
    pub rx_corr: Option<Complex64>,
    /// The transmit correlation, likewise.
    pub tx_corr: Option<Complex64>,
    /// Or 3GPP's downlink correlation, for a delay profile.
    pub correlation_level: Option<CorrelationLevel>,
    /// Adds a broadside line of sight with this linear K factor.
    pub k_factor: Option<f64>,
    /// The scatterers of a `pinhole`, `mueller` or `max-entropy` model, from 1 to 4096.
    pub scatterers: Option<usize>,
    /// The share of the power that goes around a keyhole or pinhole.
    pub leakage: Option<f64>,
    /// The RMS delay spread of a TDL or CDL model; by default 100.
    pub delay_spread_ns: Option<f64>,
    /// Makes a flat model the taps of a delay line, at these delays.
    pub delays_ns: Option<Vec<f64>>,
    /// Their mean powers, which are scaled to a total of 1; by default equal.
    pub powers_db: Option<Vec<f64>>,
    /// Their Doppler spectrum; by default Jakes'.
    pub spectrum: Option<Spectrum>,
    /// The largest Doppler shift v/λ, by default 0; in models with angles the receiver moves along
    /// +x. For 802.11n it is where the bell is 10 dB down, by default 1.2 km/h over λ, and 0 also
    /// stops its lights and vehicle.
    pub doppler_hz: Option<f64>,
    /// The carrier of an 802.11n model; by default 5.25 GHz. For a table of paths, it adds
    /// −2π·f·delay to phases that lack this term.
    pub carrier_hz: Option<f64>,
    /// Gives an 802.11n model path loss, shadowing and, short of its breakpoint, a line of sight.
    pub distance_m: Option<f64>,
    /// The snapshot to take from a table of paths; by default the first.
    pub snapshot: Option<u64>,
    /// Keeps those paths' gains, instead of scaling them to unit power.
    pub keep_gain: bool,
    /// How to read that table.
    pub table: TableOptions,
}

// A model takes out the parameters that it uses, so any that remain do not belong to it.
impl ModelParameters {
    pub(super) fn check(&self) -> Result<()> {
        for (flag, coefficient) in [("--rx-corr", self.rx_corr), ("--tx-corr", self.tx_corr)] {
            require::finite(flag, coefficient.iter().flat_map(|c| [c.re, c.im]))?;
        }
        require::non_negative("--k-factor", self.k_factor)?;
        require::count("--scatterers", self.scatterers, 1..=MAX_SCATTERERS)?;
        require::non_negative("--leakage", self.leakage)?;
        require::non_negative("--delay-spread-ns", self.delay_spread_ns)?;
        require::non_negative("--delays-ns", self.delays_ns.iter().flatten())?;
        require::at_most("--delay-spread-ns", self.delay_spread_ns, MAX_DELAY_NS)?;
        require::at_most("--delays-ns", self.delays_ns.iter().flatten(), MAX_DELAY_NS)?;
        require::finite("--powers-db", self.powers_db.iter().flatten())?;
        require::non_negative("--doppler-hz", self.doppler_hz)?;
        require::positive("--carrier-hz", self.carrier_hz)?;
        self.table.check()?;
        require::positive("--distance-m", self.distance_m)
    }

    /// The flag of the first parameter that has a value, such as `--rx-corr`.
    pub fn first_given(&self) -> Option<String> {
        require::first_flag(self)
    }

    /// For a model that has no size of its own.
    pub(super) fn require_size(&self, name: &str) -> Result<()> {
        ensure_usage!(self.rx.is_some() && self.tx.is_some(), "--model {name} needs --rx and --tx");
        Ok(())
    }

    pub(super) fn take_scatterers(&mut self, name: &str) -> Result<usize> {
        self.scatterers.take().ok_or_else(|| usage(format!("--model {name} needs --scatterers")))
    }

    /// A model of this `kind` with the numbers of antennas.
    pub(super) fn sized(&self, kind: &str) -> Description {
        Description::of_kind(kind)
            .with_count("rx", self.rx.unwrap_or(1))
            .with_count("tx", self.tx.unwrap_or(1))
    }

    /// Likewise, with the correlation of each end.
    pub(super) fn take_ends(&mut self, kind: &str) -> Description {
        self.sized(kind)
            .with_complex("rx_correlation", self.rx_corr.take())
            .with_complex("tx_correlation", self.tx_corr.take())
    }

    /// A model of this `kind` on half-wave linear arrays, whose receiver moves along +x.
    pub(super) fn take_arrays(&mut self, kind: &str) -> Description {
        let speed = self.doppler_hz.take().unwrap_or(0.0);
        let rx = Description::default()
            .with_count("elements", self.rx.unwrap_or(1))
            .with("velocity_m_per_s", vec![speed, 0.0, 0.0]);
        self.sized(kind).with("rx", rx).with("carrier_hz", STAND_IN_CARRIER_HZ)
    }
}

//! The MIMO models of IEEE 802.11n and 3GPP.

mod cdl;
mod correlation_level;
mod tables;
mod tgn;
mod tgn_lights;
mod tgn_tap;

pub use cdl::{Cdl, CdlModel};
pub use correlation_level::CorrelationLevel;
pub use tgn::{TgnChannel, TgnParameters};

/// Which end transmits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum LinkDirection {
    /// The base station or access point.
    #[default]
    Downlink,
    /// The terminal.
    Uplink,
}

impl LinkDirection {
    /// What belongs to the base station and to the terminal, as (the receiver's, the transmitter's).
    fn rx_and_tx<T>(self, base_station: T, terminal: T) -> (T, T) {
        match self {
            Self::Downlink => (terminal, base_station),
            Self::Uplink => (base_station, terminal),
        }
    }
}

/// The amplitude of each entry of a polarisation matrix, for a linear cross-polar discrimination.
fn polarisation(xpd: f64) -> [[f64; 2]; 2] {
    [[1.0, xpd.sqrt().recip()], [xpd.sqrt().recip(), 1.0]]
}

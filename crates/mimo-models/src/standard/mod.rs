//! The MIMO models of IEEE 802.11n and 3GPP.

mod cdl;
mod correlation_level;
mod tgn;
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

/// The numbers on each line of a built-in `table` that belongs to the model with this index, 0 for A.
fn rows(table: &'static str, model: usize) -> impl Iterator<Item = Vec<f64>> {
    let numbers = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().expect("the built-in table is well formed"))
            .collect()
    };
    table
        .lines()
        .filter_map(move |line| line.strip_prefix(char::from(b'A' + model as u8)))
        .map(numbers)
}

/// The amplitude of each entry of a polarisation matrix, for a linear cross-polar discrimination.
fn polarisation(xpd: f64) -> [[f64; 2]; 2] {
    [[1.0, xpd.sqrt().recip()], [xpd.sqrt().recip(), 1.0]]
}

//! Rates when the transmitter shapes its signal. With the input covariance Q, tr Q = n_tx, the mutual
//! information is log₂ det(I + ρ/n_tx H Q Hᴴ).

mod known_channel;
mod outage;
mod statistical;

use fadekit_core_math::{Complex64, Mat};
pub use known_channel::{capacity, capacity_statistics, water_filling};
pub(crate) use known_channel::{filled_bits, mode_gains};
pub use outage::{OutageCapacity, outage_capacity};
pub use statistical::statistical_capacity;

/// A capacity, and the input that attains it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Capacity {
    /// In bit/s/Hz.
    pub rate: f64,
    /// The input covariance Q, whose trace is n_tx; equal power is Q = I.
    pub covariance: Mat<Complex64>,
}

//! Exact values, bounds and approximations that need no simulation.

mod correlated;
mod iid;
mod jensen;
mod large_system;
mod minkowski;
mod rician;
mod separable;

use std::f64::consts::LOG2_E;

use fadekit_core_math::special::exp_integral_scaled;
use fadekit_core_math::{Result, check};
pub use iid::IidRayleigh;
pub use large_system::large_system_mi;
pub use separable::SeparableChannel;

/// Below this SNR, I is linear in it far beyond rounding, and the exact forms need not divide by it.
const LINEAR_BELOW: f64 = 1e-100;

/// The ergodic capacity of the diagonally correlated n × n channel, n e^(1/ρ) E₁(1/ρ) / ln 2 bit/s/Hz
/// (Özcelik and Oestges). Equal power attains it.
///
/// ```
/// assert!((fadekit_info_theory::diagonal_ergodic_mi(2, 100.0)? - 11.768).abs() < 1e-3);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn diagonal_ergodic_mi(n: usize, snr: f64) -> Result<f64> {
    check::antennas(n, n)?;
    let nats = if crate::check_snr(snr)? < LINEAR_BELOW {
        snr
    } else {
        exp_integral_scaled(1, snr.recip())?
    };
    Ok(n as f64 * nats * LOG2_E)
}

//! What a MIMO channel can carry, in bit/s/Hz.
//!
//! An SNR ρ is linear and means the mean SNR at a receive antenna, with E‖H‖² = n_rx n_tx.
//!
//! ```
//! use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations};
//!
//! let rayleigh = GaussianForm::independent(Mat::full(2, 2, 1.0).as_ref())?;
//! let channels = Realisations::drawn(&rayleigh, Draws::new(100_000));
//! let at_20_db = &fadekit_info_theory::mutual_information_statistics(channels, &[100.0], &[0.1])?[0];
//! assert!((at_20_db.mean - 11.29).abs() < 0.03);
//! println!("10 % outage: {:.2} bit/s/Hz", at_20_db.quantiles[0]);
//! # Ok::<(), fadekit_core_math::Error>(())
//! ```

mod beamforming;
mod capacity;
mod closed_form;
mod high_snr;
mod mutual_information;
mod outage_curve;
mod wideband;

pub use beamforming::{beamforming_gain, statistical_beamforming_gain};
pub use capacity::{
    Capacity, OutageCapacity, capacity, capacity_statistics, outage_capacity, statistical_capacity,
    water_filling,
};
pub use closed_form::{IidRayleigh, SeparableChannel, diagonal_ergodic_mi, large_system_mi};
use fadekit_core_math::{Result, check};
pub use high_snr::{
    HighSnrTerms, ellipticity, ellipticity_statistics, high_snr_statistics, high_snr_terms,
};
pub use mutual_information::{
    draws_needed_for_outage, mutual_information, mutual_information_statistics,
};
pub use outage_curve::{OutagePoint, outage_curve};
pub use wideband::{wideband_capacity, wideband_mutual_information};

/// The largest linear SNR, 200 dB. Beyond it the rounding of H itself would count as signal.
pub const MAX_SNR: f64 = 1e20;

/// The factor ρ/n_tx of HHᴴ.
fn snr_per_antenna(snr: f64, n_tx: usize) -> Result<f64> {
    Ok(check_snr(snr)? / n_tx.max(1) as f64)
}

/// The `snr` ρ itself, if it is in range.
fn check_snr(snr: f64) -> Result<f64> {
    check::within("the linear SNR", snr, 0.0, MAX_SNR)
}

/// [`snr_per_antenna`] for each of one or more `snrs`.
fn snrs_per_antenna(snrs: &[f64], n_tx: usize) -> Result<Vec<f64>> {
    check::at_least("SNRs", snrs.len(), 1)?;
    snrs.iter().map(|&snr| snr_per_antenna(snr, n_tx)).collect()
}

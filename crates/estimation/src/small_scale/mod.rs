//! Delay and Doppler statistics of measured responses, and spectra of series.

mod checks;
mod correlation;
mod dispersion;
mod responses;
mod spectra;
mod threshold;

pub use dispersion::{DelayEstimate, DopplerEstimate};
pub use responses::{Responses, k_factor_without_noise};
pub use spectra::{Periodogram, Window, burg, yule_walker};
pub use threshold::Threshold;

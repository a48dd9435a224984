//! Delay and Doppler statistics of measured responses, and spectra of series.
//!
//! [`Responses`] takes even tones, taps and times. A [`Recording`] takes them as they were measured,
//! aligns them, and makes them even.

mod alignment;
mod checks;
mod continuity;
mod correlation;
mod dispersion;
mod even_times;
mod first_arrival;
mod mending;
mod quartiles;
mod recording;
mod resampling;
mod responses;
mod skirts;
mod spectra;
mod threshold;
mod tone_order;
mod unused_tones;

pub use alignment::{Alignment, Misalignment};
pub use dispersion::{DelayEstimate, DopplerEstimate};
pub use even_times::EvenRecords;
pub use mending::ToneBreaks;
pub use recording::Recording;
pub use responses::{Responses, k_factor_without_noise};
pub use spectra::{Periodogram, Window, burg, yule_walker};
pub use threshold::Threshold;
pub use tone_order::halves_look_swapped;
pub use unused_tones::UnusedTones;

//! The radio channel between one antenna and another.
//!
//! ```
//! use fadekit_propagation::amplitude::{Amplitude, Rice};
//!
//! // The fade margin for an outage of 10⁻⁹ on a link with K = 100.
//! let level = Rice::new(100.0, 1.0)?.power().quantile(1e-9)?;
//! assert!((-10.0 * level.log10() - 4.787_534).abs() < 1e-6);
//! # Ok::<(), fadekit_core_math::Error>(())
//! ```

pub mod amplitude;
pub mod large_scale;
pub mod small_scale;

/// The versions whose traits the laws take and implement.
pub use {rand, rand_distr};

//! From measurements to parameters: fits, model validation, spectra, paths, tracks and clusters.
//!
//! ```
//! use fadekit_estimation::Fit;
//! use fadekit_estimation::mimo::Ensemble;
//! use fadekit_mimo_models::{IndoorScene, Kronecker, Weichselberger};
//!
//! let ensemble = Ensemble::new(IndoorScene::default().measure(0)?)?;
//! let kronecker = Kronecker::fit(&ensemble)?;
//! let weichselberger = Weichselberger::fit(&ensemble)?;
//! assert!(weichselberger.goodness.bic() < kronecker.goodness.bic());
//! # Ok::<(), fadekit_core_math::Error>(())
//! ```

pub mod amplitude;
mod bootstrap;
pub mod clusters;
mod fit;
pub mod large_scale;
pub mod mimo;
pub mod paths;
pub mod small_scale;
mod sounding;
pub mod tracks;

pub use bootstrap::{Bootstrap, Interval};
pub use fit::{Fit, Fitted, Goodness};
pub use sounding::silence::snapshot_with_gaps;

/// The arithmetic mean of one or more `values`.
fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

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

/// All indices below `count`, or about `most` of them, in ascending order.
///
/// Each comes from its own stretch, at a place that moves on by the golden ratio, so they cannot
/// lock on to a period in tones.
fn spread_evenly(count: usize, most: usize) -> Vec<usize> {
    const GOLDEN_STEP: f64 = 0.618_033_988_749_895;
    let taken = count.min(most.max(1));
    let pick = |k: usize| {
        let first = k * count / taken;
        let length = (k + 1) * count / taken - first;
        first + ((k as f64 * GOLDEN_STEP).fract() * length as f64) as usize
    };
    (0..taken).map(pick).collect()
}

//! The paths of each snapshot.

use fadekit_core_math::{self as core_math, power_to_db};
use fadekit_estimation::paths::{DenseMultipath, PathEstimate};
use serde::Serialize;

use crate::jobs::estimate::found_path::FoundPath;
use crate::units::NS_PER_SECOND;

/// The result of [`estimate_paths`](crate::estimate_paths).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Paths {
    /// What was read.
    pub source: String,
    /// The delays that were searched. One outside them comes out as its alias inside.
    pub delay_range_ns: [f64; 2],
    /// One for each snapshot; at least one has an estimate.
    pub snapshots: Vec<SnapshotPaths>,
}

/// The paths of one snapshot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SnapshotPaths {
    /// Its index on the data's sample axis.
    pub sample: usize,
    /// The power of the white noise in one entry; `None` if there is an error.
    pub noise_power: Option<f64>,
    /// How well the paths fit, likewise; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub fit: Option<SnapshotFit>,
    /// Strongest first.
    pub paths: Vec<FoundPath>,
    /// Why it gave no estimate, if it gave none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// How well the paths fit a snapshot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SnapshotFit {
    /// The share of its energy that they explain.
    pub explained: f64,
    /// Whether the last joint refinement came to rest.
    pub converged: bool,
    /// The tones that were left out for values that are not finite, or all zero.
    pub dropped_tones: usize,
    /// The diffuse tail, if one was looked for and found.
    pub dense_multipath: Option<DenseTail>,
}

/// Dense multipath, whose power decays exponentially in delay.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct DenseTail {
    /// Its whole power, on the data's scale.
    pub power_db: f64,
    /// Where it begins.
    pub onset_ns: f64,
    /// The delay over which its power falls to 1/e.
    pub decay_ns: f64,
}

impl SnapshotPaths {
    pub(super) fn new(
        sample: usize,
        found: &core_math::Result<PathEstimate>,
        dual: [bool; 2],
    ) -> Self {
        let estimate = found.as_ref().ok();
        let paths = estimate.iter().flat_map(|estimate| &estimate.paths);
        Self {
            sample,
            noise_power: estimate.map(|estimate| estimate.noise_power),
            fit: estimate.map(SnapshotFit::new),
            paths: paths.map(|path| FoundPath::new(path, dual)).collect(),
            error: found.as_ref().err().map(ToString::to_string),
        }
    }
}

impl SnapshotFit {
    fn new(estimate: &PathEstimate) -> Self {
        let tail = |tail: DenseMultipath| DenseTail {
            power_db: power_to_db(tail.power),
            onset_ns: NS_PER_SECOND * tail.onset,
            decay_ns: NS_PER_SECOND * tail.decay,
        };
        Self {
            explained: estimate.explained,
            converged: estimate.converged,
            dropped_tones: estimate.dropped_tones,
            dense_multipath: estimate.dense_multipath.map(tail),
        }
    }
}

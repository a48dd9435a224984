//! Paths over time.

use fadekit_estimation::tracks::TrackPoint;
use serde::Serialize;

use crate::jobs::estimate::coordinates::Coordinates;
use crate::jobs::estimate::found_path::FoundPath;

/// The result of [`estimate_tracks`](crate::estimate_tracks).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Tracks {
    /// What was read.
    pub source: String,
    /// The number of snapshots.
    pub snapshots: usize,
    /// Those of them that were passed over.
    pub dropped: usize,
    /// The seed of the particles.
    pub seed: u64,
    /// The delays that were searched. One outside them comes out as its alias inside.
    pub delay_range_ns: [f64; 2],
    /// Strongest first.
    pub tracks: Vec<FoundTrack>,
}

/// One path over time.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FoundTrack {
    /// One for each snapshot from its first to its last.
    pub points: Vec<TrackedPath>,
}

/// A path in one snapshot.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TrackedPath {
    /// The snapshot's index on the data's sample axis.
    pub sample: usize,
    /// Its time, from index 0.
    pub time_s: f64,
    /// Whether the path was lost in the noise. It is then put on the line between its neighbours.
    pub faded: bool,
    /// The filter's estimate; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub estimate: FoundPath,
    /// The change in a second: in JSON `delay_rate_ns_per_s` and so on.
    #[serde(flatten, serialize_with = "Coordinates::as_rate")]
    pub rate: Coordinates,
}

impl TrackedPath {
    pub(super) fn new(point: &TrackPoint, sample: usize, interval: f64, dual: [bool; 2]) -> Self {
        Self {
            sample,
            time_s: interval * sample as f64,
            faded: point.faded,
            estimate: FoundPath::new(&point.estimate, dual),
            rate: Coordinates::from_fn(|dimension| point.rates[dimension as usize]),
        }
    }
}

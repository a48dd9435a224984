//! A path's history.

use crate::paths::EstimatedPath;

/// A path in one snapshot.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct TrackPoint {
    /// The number of the snapshot, from 0.
    pub sample: usize,
    /// The filter's mean and deviations, with the gain that fits this snapshot best there.
    pub estimate: EstimatedPath,
    /// The change for each second in each of [`Dimension::ALL`](fadekit_mimo_models::Dimension::ALL) that the sounder shows.
    pub rates: [Option<f64>; 6],
    /// Whether the path was lost in the noise. It is then put on the line between its neighbours.
    pub faded: bool,
}

/// One path from its birth to its death. [`Tracker`](super::Tracker) has an example.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Track {
    /// In order of time. The first and the last are not faded.
    pub points: Vec<TrackPoint>,
}

//! The choices of a tracker.

use crate::paths::SageOptions;

/// How a [`Tracker`](super::Tracker) follows each path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum TrackFilter {
    /// A particle filter, which learns how agile each path is, and follows abrupt turns.
    #[default]
    Particle,
    /// An extended Kalman filter with a fixed agility.
    Kalman,
}

/// The choices of a [`Tracker`](super::Tracker).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct TrackerOptions {
    /// By default the particle filter.
    pub filter: TrackFilter,
    /// For each track, from 10 to 100,000; by default 500.
    pub particles: usize,
    /// For the Kalman filter: the RMS change of a rate in one snapshot, in main lobes a snapshot; by default 0.005.
    /// A main lobe is two resolution cells wide, such as 2/B in delay.
    pub agility: f64,
    /// The most snapshots in a row that a path may fade out for; by default 10.
    pub max_fade: usize,
    /// A track that is seen in fewer snapshots is left out; by default 3.
    pub min_sightings: usize,
    /// Of the particles.
    pub seed: u64,
    /// How paths are found in each snapshot.
    pub sage: SageOptions,
}

impl Default for TrackerOptions {
    fn default() -> Self {
        Self {
            filter: TrackFilter::Particle,
            particles: 500,
            agility: 0.005,
            max_fade: 10,
            min_sightings: 3,
            seed: 0,
            sage: SageOptions::default(),
        }
    }
}

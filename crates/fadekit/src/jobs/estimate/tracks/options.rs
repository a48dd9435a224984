//! The options of tracking.

use std::path::PathBuf;

use fadekit_estimation::tracks::{TrackFilter, TrackerOptions};
use serde::{Deserialize, Serialize};

use crate::choice::choice;
use crate::error::{Result, usage};
use crate::input::ArrayOptions;
use crate::jobs::estimate::search::SearchOptions;
use crate::reporting::Reporting;
use crate::require;

choice! {
    /// The filter that follows a path.
    pub enum Filter {
        /// A particle filter
        Particle = "particle",
        /// An extended Kalman filter
        Kalman = "kalman",
    }
}

/// The options of [`estimate_tracks`](crate::estimate_tracks), which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EstimateTracksOptions {
    /// Write the tracks as a CSV.
    pub output: Option<PathBuf>,
    /// By default the particle filter.
    pub filter: Filter,
    /// For the particle filter: the particles of each track, from 10 to 100,000; by default 500.
    pub particles: Option<usize>,
    /// For the Kalman filter: [the RMS change of a rate](TrackerOptions::agility) in one snapshot;
    /// by default 0.005.
    pub agility: Option<f64>,
    /// The most snapshots in a row that a path may fade out for; by default 10.
    pub max_fade: usize,
    /// Leave out tracks that are seen in fewer snapshots; by default 3.
    pub min_sightings: usize,
    /// The seed of the particles.
    pub seed: u64,
    /// How paths are found in each snapshot.
    pub search: SearchOptions,
    /// How to read the data.
    pub array: ArrayOptions,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for EstimateTracksOptions {
    fn default() -> Self {
        let TrackerOptions { max_fade, min_sightings, .. } = TrackerOptions::default();
        Self {
            output: None,
            filter: Filter::Particle,
            particles: None,
            agility: None,
            max_fade,
            min_sightings,
            seed: 0,
            search: SearchOptions::default(),
            array: ArrayOptions::default(),
            reporting: Reporting::default(),
        }
    }
}

impl EstimateTracksOptions {
    pub(super) fn for_tracker(&self) -> Result<TrackerOptions> {
        require::non_negative("--agility", self.agility)?;
        let mut options = TrackerOptions::default();
        options.filter = match self.filter {
            Filter::Particle if self.agility.is_none() => TrackFilter::Particle,
            Filter::Kalman if self.particles.is_none() => TrackFilter::Kalman,
            _ => {
                return Err(usage(
                    "--agility is for --filter kalman, and --particles for --filter particle",
                ));
            }
        };
        options.particles = self.particles.unwrap_or(options.particles);
        options.agility = self.agility.unwrap_or(options.agility);
        options.max_fade = self.max_fade;
        options.min_sightings = self.min_sightings;
        options.seed = self.seed;
        options.sage = self.search.for_sage()?;
        Ok(options)
    }
}

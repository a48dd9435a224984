//! Paths followed from one snapshot to the next.

mod filter;
mod kalman;
mod particles;
mod track;
mod tracker;

pub use track::{Track, TrackPoint};
pub use tracker::{TrackFilter, Tracker, TrackerOptions};

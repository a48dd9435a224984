//! Paths followed from one snapshot to the next.

mod association;
mod filter;
mod kalman;
mod open;
mod options;
mod particles;
mod track;
mod tracker;

pub use options::{TrackFilter, TrackerOptions};
pub use track::{Track, TrackPoint};
pub use tracker::Tracker;

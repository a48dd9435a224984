//! Estimates paths, tracks or clusters from sounder data.

pub mod clusters;
pub mod coordinates;
pub mod found_path;
mod path_table;
pub mod paths;
pub mod placement;
pub mod polarisation;
pub mod search;
mod snapshots;
pub mod tracks;

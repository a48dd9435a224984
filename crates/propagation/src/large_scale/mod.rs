//! Path loss, shadowing and what they mean for coverage. Lengths are in metres.

pub mod coverage;
mod geodesy;
pub mod path_loss;
pub mod shadowing;

pub use geodesy::GeoPoint;

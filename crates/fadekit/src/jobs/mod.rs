//! The jobs, one to a file or folder. Each checks its options, reads its data, calls the crates
//! below, and fills its result and its report.

pub mod apply;
pub mod capacity;
pub mod coverage;
pub mod distribution;
mod draws;
pub mod estimate;
pub mod fit;
pub mod generate;
pub mod inspect;
pub mod noise;
pub mod path_loss;
pub mod stats;
pub mod validate;

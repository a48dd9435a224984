//! Dispersive clusters and slightly distributed sources, from many snapshots of a sounder.

mod bartlett;
mod cloud;
mod distributed;
mod estimate;
mod estimator;
mod from_paths;
mod matching;
mod mixture;
mod options;
mod results;
mod revision;
mod search;
mod selection;
mod shape;
mod taylor;
mod weighting;

pub use distributed::{DistributedSage, DistributedSource};
pub use estimate::{ClusterEstimate, EstimatedCluster};
pub use estimator::ClusterEstimator;
pub use options::ClusterOptions;
pub use taylor::TaylorModel;

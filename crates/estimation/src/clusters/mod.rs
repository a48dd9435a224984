//! Dispersive clusters and slightly distributed sources, from many snapshots of a sounder.

mod cloud;
mod distributed;
mod estimate;
mod estimator;
mod from_paths;
mod matching;
mod mixture;
mod search;
mod shape;
mod weighting;

pub use distributed::{DistributedSage, DistributedSource, TaylorModel};
pub use estimate::{ClusterEstimate, EstimatedCluster};
pub use estimator::{ClusterEstimator, ClusterOptions};

//! The choices of the cluster estimator.

/// The choices of a [`ClusterEstimator`](super::ClusterEstimator).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct ClusterOptions {
    /// The number of clusters, up to 16; by default it comes from the data.
    pub clusters: Option<usize>,
    /// The most that may then be found, up to 16; by default 8.
    pub max_clusters: usize,
    /// The search ends at a cluster this far below the strongest, from 0 to 60; by default 25.
    pub dynamic_range_db: f64,
    /// Whether to estimate zenith angles, as for [`Sage`](crate::paths::SageOptions::elevation).
    pub elevation: Option<bool>,
}

impl Default for ClusterOptions {
    fn default() -> Self {
        Self { clusters: None, max_clusters: 8, dynamic_range_db: 25.0, elevation: None }
    }
}

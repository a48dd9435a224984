//! What an estimate of clusters holds.

use fadekit_mimo_models::{Cluster, Dispersion};

/// One cluster that was found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EstimatedCluster {
    /// Its density's [`moments`](fadekit_mimo_models::ClusterDensity::moments) are the estimates. With one polarisation at each end, it is
    /// taken to keep its polarisation; otherwise the powers that the sounder cannot show are zero.
    pub cluster: Cluster,
    /// The sum of the powers that show, halved if both ends are dual-polarised.
    pub power: f64,
    /// The standard error of that power.
    pub power_standard_error: f64,
    /// The standard error of each centre, spread and coupling, in its place. A spread below 1/90 of a resolution
    /// cell is given as that, with as large an error, and its couplings with an error of 1.
    pub standard_errors: Dispersion,
    /// Whether it is wider than the sounder can show in some dimension, or covers more resolution cells than the
    /// fit has rays for. Its spreads are then not to be relied on.
    pub too_wide: bool,
}

/// The result of [`ClusterEstimator::estimate_clusters`](super::ClusterEstimator::estimate_clusters).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ClusterEstimate {
    /// Strongest first.
    pub clusters: Vec<EstimatedCluster>,
    /// The power of the white noise in one entry. `None` if it is lost in the errors of the clusters, as it is 30 dB below them.
    pub noise_power: Option<f64>,
    /// How many independent snapshots those in use are worth, from their correlation along the recording. If these
    /// are few, the clusters may be chance and the standard errors are too small.
    pub independent_snapshots: f64,
    /// The snapshots that were left out for values that are not finite, or a tone or an antenna of zeros.
    pub dropped_snapshots: usize,
    /// The tones that were left out for being so in most snapshots.
    pub dropped_tones: usize,
    /// Whether the fit came to rest.
    pub converged: bool,
    /// Whether the search stopped at the most clusters allowed.
    pub at_cluster_limit: bool,
}

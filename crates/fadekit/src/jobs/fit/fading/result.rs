//! The laws that were fitted to a record.

use indexmap::IndexMap;
use serde::Serialize;

use crate::jobs::noise::Noise;

/// The result of [`fit_fading`](crate::fit_fading).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FadingFits {
    /// What was read.
    pub source: String,
    /// The amplitudes in use.
    pub samples: usize,
    /// The values that were missing, not finite or zero.
    pub skipped: usize,
    /// The mean of the squared amplitudes.
    pub mean_power: f64,
    /// The seed of any resamples.
    pub seed: u64,
    /// The measurement's own noise, if it was given or complex gains show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// At least one, best first by AIC.
    pub fits: Vec<FittedLaw>,
}

/// A law at its maximum likelihood.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FittedLaw {
    /// Its name.
    pub distribution: &'static str,
    /// Under the names that [`Law`](fadekit_estimation::amplitude::Law) lists.
    pub parameters: IndexMap<&'static str, f64>,
    /// 2k − 2 ln L for k parameters, with the samples taken as independent.
    pub aic: Option<f64>,
    /// The Kolmogorov–Smirnov distance from the record.
    pub ks: f64,
    /// ln L.
    pub log_likelihood: Option<f64>,
    /// With a bootstrap, the 95 % interval of each parameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<IndexMap<&'static str, [f64; 2]>>,
}

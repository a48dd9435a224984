//! The laws that were fitted to a record.

use fadekit_estimation::amplitude::{LawFit, Record};
use indexmap::IndexMap;
use serde::Serialize;

use super::{FadingDistributions, FadingWindow, Unit};
use crate::error::Result;
use crate::input::Group;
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
    /// The readings at a receiver's floor or saturation, which stand for anything beyond it.
    pub censored: usize,
    /// The independent samples that those in use are worth.
    pub effective_samples: f64,
    /// If the values are rounded: the step, whose intervals were fitted.
    pub step: Option<f64>,
    /// The scale on which that step is even.
    pub step_unit: Option<Unit>,
    /// The mean of the squared amplitudes; near 1 without their local mean.
    pub mean_power: f64,
    /// The seed of any resamples.
    pub seed: u64,
    /// The measurement's own noise, if it was given or complex gains show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// At least one, best first by AIC.
    pub fits: Vec<FittedLaw>,
    /// With `window`: the figures of each whole window.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<Vec<FadingWindow>>,
    /// And how they are spread.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distributions: Option<FadingDistributions>,
    /// With `group_by`: the fits of each group. The other fields are of all rows together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groups: Option<Vec<Group<FadingFits>>>,
}

/// A law at its maximum likelihood.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FittedLaw {
    /// Its name.
    pub distribution: &'static str,
    /// Under the names that [`Law`](fadekit_estimation::amplitude::Law) lists.
    pub parameters: IndexMap<&'static str, f64>,
    /// The names of those that have ended at a limit of their range.
    pub at_limit: Vec<&'static str>,
    /// 2k − 2 ln L for k parameters, with the samples taken as independent.
    pub aic: Option<f64>,
    /// The same with ln L scaled to the effective samples.
    pub effective_aic: Option<f64>,
    /// The Kolmogorov–Smirnov distance from the record.
    pub ks: f64,
    /// ln L, of densities for exact values and of probabilities for intervals.
    pub log_likelihood: Option<f64>,
    /// With a bootstrap, the 95 % interval of each parameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intervals: Option<IndexMap<&'static str, [f64; 2]>>,
}

impl FittedLaw {
    /// Of a `record` whose samples have this `redundancy`, and without intervals.
    pub(super) fn new(fit: &LawFit, ks: f64, record: &Record, redundancy: f64) -> Result<Self> {
        let mut effective = fit.goodness;
        effective.log_likelihood = effective.log_likelihood.map(|value| value / redundancy);
        Ok(Self {
            distribution: fit.law.name(),
            parameters: fit.parameters.iter().copied().collect(),
            at_limit: fit.parameters_at_limit(record)?,
            aic: fit.goodness.aic(),
            effective_aic: effective.aic(),
            ks,
            log_likelihood: fit.goodness.log_likelihood,
            intervals: None,
        })
    }
}

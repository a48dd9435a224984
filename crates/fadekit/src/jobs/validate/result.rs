//! The result of a validation.

use std::ops::Deref;
use std::path::Path;

use fadekit_estimation::mimo::{Checks, Figures, ModelScore};
use indexmap::IndexMap;
use serde::Serialize;

use crate::error::{Result, usage};
use crate::jobs::noise::{Noise, NoiseCorrection};
use crate::model::{Model, Saved};

/// The result of [`validate`](crate::validate).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// What was read.
    pub source: String,
    /// Whether that is the built-in synthetic scene.
    pub synthetic: bool,
    /// The receive antennas.
    pub rx: usize,
    /// The transmit antennas.
    pub tx: usize,
    /// The matrices in use.
    pub realisations: usize,
    /// The number of independent matrices that would give the measured mutual information as well.
    pub effective_realisations: f64,
    /// The matrices that were left out for holding NaN or an infinity.
    pub dropped: usize,
    /// The SNR of the mutual information.
    pub snr_db: f64,
    /// The draws from each model.
    pub draws: u64,
    /// Their seed.
    pub seed: u64,
    /// The measurement's own noise, if it was given or the data show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// The model with the fewest parameters that is not significantly worse than any other, in
    /// likelihood on [held-out](fadekit_estimation::mimo::HeldOut) blocks.
    pub best: String,
    /// The figures of the data.
    pub measured: EnsembleFigures,
    /// Each model under its name, in the order of the ranking.
    pub models: IndexMap<String, ScoredModel>,
    /// The names, by rising BIC. That takes the matrices as independent, and otherwise favours large
    /// models.
    pub ranking: Vec<String>,
    /// How far the data are from what every model assumes.
    pub checks: EnsembleChecks,
}

impl Validation {
    /// A model's mutual information relative to the measured one, minus 1.
    pub(super) fn error_of(&self, model: &ScoredModel) -> f64 {
        model.mutual_information / self.measured.mutual_information - 1.0
    }

    /// The model with the least such error. The full one does not compete, unless it is alone.
    pub(super) fn nearest(&self) -> &str {
        let structured = self.models.iter().filter(|(name, _)| *name != "full");
        let nearest = structured
            .min_by(|(_, a), (_, b)| self.error_of(a).abs().total_cmp(&self.error_of(b).abs()));
        nearest.map_or(&self.best, |(name, _)| name)
    }

    /// The fitted model of this `name`, to draw from, to save or to give to another job.
    pub fn model(&self, name: &str) -> Result<Model> {
        let Some(scored) = self.models.get(name) else {
            let fitted = self.ranking.join(", ");
            return Err(usage(format!("'{name}' is not one of the fitted models {fitted}")));
        };
        Model::from_keys(name, scored.saved.table()?, Path::new(""))
    }
}

/// What is compared between the data and a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EnsembleFigures {
    /// The mean of log₂ det(I + SNR/n_tx · HHᴴ), in bit/s/Hz.
    pub mutual_information: f64,
    /// Its standard error: of a model from its draws, and of the data from
    /// [blocks](fadekit_estimation::mimo::MeasuredRate) of neighbouring matrices.
    pub standard_error: Option<f64>,
    /// (tr R / ‖R‖_F)² of the full correlation matrix R, from 1 to n_rx·n_tx.
    pub diversity: f64,
    /// The mean ratio of the geometric to the arithmetic mean of the eigenvalues of HHᴴ.
    pub ellipticity: f64,
    /// The eigenvalues of R, largest first. The data have none if both n_rx·n_tx and the number of
    /// matrices are above 1024.
    pub eigenvalues: Vec<f64>,
    /// Only of the data, if their noise was taken out; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub correction: Option<NoiseCorrection>,
}

impl EnsembleFigures {
    pub(super) fn new(figures: &Figures) -> Self {
        Self {
            mutual_information: figures.mutual_information.mean,
            standard_error: figures.mutual_information.standard_error(),
            diversity: figures.diversity,
            ellipticity: figures.ellipticity,
            eigenvalues: figures.eigenvalues.clone(),
            correction: None,
        }
    }
}

/// How well a fitted model does. The fields of its `figures` can be read from it directly.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ScoredModel {
    /// From its draws; JSON has their keys in this one's place.
    #[serde(flatten)]
    pub figures: EnsembleFigures,
    /// The correlation matrix distance from the data, from 0 to 1.
    pub cmd: f64,
    /// The real parameters that were fitted.
    pub parameters: usize,
    /// ln L of the data; `None`, like the two criteria, if the model's correlation is singular.
    pub log_likelihood: Option<f64>,
    /// 2k − 2 ln L, for k parameters.
    pub aic: Option<f64>,
    /// k ln N − 2 ln L, for N matrices.
    pub bic: Option<f64>,
    /// How far the mean log-likelihood of its kind on held-out blocks lies below the highest, in
    /// nats a matrix; `None` if there are too few matrices for that.
    pub held_out_loss: Option<f64>,
    /// The standard error of that. A loss of more than twice this is significant.
    pub held_out_error: Option<f64>,
    #[serde(skip)]
    pub(super) saved: Saved,
}

impl ScoredModel {
    pub(super) fn new(score: &ModelScore, saved: Saved) -> Self {
        Self {
            figures: EnsembleFigures::new(&score.figures),
            cmd: score.cmd,
            parameters: score.goodness.parameters,
            log_likelihood: score.goodness.log_likelihood,
            aic: score.goodness.aic(),
            bic: score.goodness.bic(),
            held_out_loss: score.held_out.map(|held_out| held_out.loss),
            held_out_error: score.held_out.map(|held_out| held_out.standard_error),
            saved,
        }
    }
}

impl Deref for ScoredModel {
    type Target = EnsembleFigures;

    fn deref(&self) -> &EnsembleFigures {
        &self.figures
    }
}

/// The tests of a stationary, zero-mean Gaussian ensemble, which [`Checks`] defines.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct EnsembleChecks {
    /// The Kolmogorov–Smirnov distance of the amplitudes from Rayleigh's law.
    pub rayleigh_distance: f64,
    /// The share of the power that is in the mean of H.
    pub mean_share: f64,
    /// The relative error in mutual information of the model with the full correlation, if
    /// that can be estimated.
    pub full_model_error: Option<f64>,
    /// How much the power changes through the ensemble.
    pub power_drift_db: f64,
    /// How much the correlation does, as a matrix distance.
    pub correlation_drift: f64,
}

impl EnsembleChecks {
    pub(super) fn new(checks: &Checks, has_full_model: bool) -> Self {
        Self {
            rayleigh_distance: checks.rayleigh_distance,
            mean_share: checks.mean_share,
            full_model_error: has_full_model.then_some(checks.full_model_error),
            power_drift_db: checks.power_drift_db,
            correlation_drift: checks.correlation_drift,
        }
    }
}

//! The result of a campaign.

use indexmap::IndexMap;
use serde::Serialize;

use super::result::Validation;
use crate::error::Result;
use crate::model::fitted_kinds;
use crate::notice::Notice;

/// The result of [`validate_each`](crate::validate_each).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Campaign {
    /// What was read.
    pub source: String,
    /// The SNR of the mutual information.
    pub snr_db: f64,
    /// How each model does over the scenarios.
    pub models: IndexMap<String, ModelOverall>,
    /// In the order of the files or the axis; at least one has a result.
    pub scenarios: Vec<Scenario>,
}

/// One file, or one index of an axis.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Scenario {
    /// The file, or such as `sample=3`.
    pub name: String,
    /// Its result, unless there is an error; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub validation: Option<Validation>,
    /// Why it gave no result, if it gave none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Its own notices. The campaign has one for each of their codes.
    pub notices: Vec<Notice>,
}

/// How a model does over the scenarios in which it was fitted.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct ModelOverall {
    /// The number of those.
    pub scenarios: usize,
    /// In so many it is the best.
    pub best: usize,
    /// In so many it is the nearest in mutual information; the full model does not compete in that.
    pub nearest: usize,
    /// The mean of its mutual information relative to the measured one, minus 1.
    pub mean_error: f64,
    /// The root mean square of that.
    pub rms_error: f64,
    /// The mean of its correlation matrix distance.
    pub mean_cmd: f64,
}

impl Scenario {
    pub(super) fn new(name: String, result: Result<Validation>, notices: Vec<Notice>) -> Self {
        let error = result.as_ref().err().map(ToString::to_string);
        Self { name, validation: result.ok(), error, notices }
    }
}

/// The results of those `scenarios` that have one.
pub fn results(scenarios: &[Scenario]) -> impl Iterator<Item = &Validation> + Clone {
    scenarios.iter().filter_map(|scenario| scenario.validation.as_ref())
}

/// The models that any of the `scenarios` has, in the order of the registry.
pub fn fitted_models(scenarios: &[Scenario]) -> Vec<&'static str> {
    fitted_kinds()
        .filter(|&name| results(scenarios).any(|result| result.models.contains_key(name)))
        .collect()
}

impl ModelOverall {
    pub(super) fn of(name: &str, scenarios: &[Scenario]) -> Self {
        let fitted = results(scenarios).filter(|result| result.models.contains_key(name));
        let count = fitted.clone().count();
        let mean = |figure: &dyn Fn(&Validation) -> f64| {
            fitted.clone().map(figure).sum::<f64>() / count as f64
        };
        let error = |result: &Validation| result.error_of(&result.models[name]);
        Self {
            scenarios: count,
            best: fitted.clone().filter(|result| result.best == name).count(),
            nearest: fitted.clone().filter(|result| result.nearest() == name).count(),
            mean_error: mean(&error),
            rms_error: mean(&|result| error(result).powi(2)).sqrt(),
            mean_cmd: mean(&|result| result.models[name].cmd),
        }
    }
}

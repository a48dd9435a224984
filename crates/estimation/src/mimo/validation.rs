//! The whole comparison: fit every model, simulate it, and rank.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{
    Complex64, Draws, GaussianMatrix, MatRef, Realisations, Result, check, linalg,
};
use fadekit_info_theory::{ellipticity_statistics, mutual_information_statistics};
use fadekit_mimo_models::{FullCorrelation, Iid, Kronecker, VirtualChannel, Weichselberger};

use super::{Checks, Ensemble, Warning, correlation_matrix_distance, diversity_measure};
use crate::{Fit, Fitted, Goodness};

/// A model's ellipticity is taken from one draw in this many. Only its mean is wanted, and each needs singular values.
const DRAWS_AN_ELLIPTICITY: u64 = 10;

/// One of the models that [`validate`] fits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AnalyticalModel {
    /// Named `iid`.
    Iid(Iid),
    /// Named `kronecker`.
    Kronecker(Kronecker),
    /// Named `weichselberger`.
    Weichselberger(Weichselberger),
    /// Named `virtual`.
    Virtual(VirtualChannel),
    /// Named `full`.
    Full(FullCorrelation),
    /// Any other Gaussian model, for [`validate_models`].
    Other(OtherModel),
}

/// A Gaussian model under a name of its own. [`validate_models`] has an example.
#[derive(Clone)]
pub struct OtherModel {
    name: &'static str,
    model: Arc<dyn GaussianMatrix + RefUnwindSafe>,
}

fadekit_core_math::opaque_debug!(OtherModel);

impl AnalyticalModel {
    /// A `model` beyond the five, under this `name`. It should have unit mean power an entry.
    pub fn other(name: &'static str, model: impl GaussianMatrix + RefUnwindSafe + 'static) -> Self {
        Self::Other(OtherModel { name, model: Arc::new(model) })
    }

    /// The name that the program uses for it.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Iid(_) => "iid",
            Self::Kronecker(_) => "kronecker",
            Self::Weichselberger(_) => "weichselberger",
            Self::Virtual(_) => "virtual",
            Self::Full(_) => "full",
            Self::Other(other) => other.name,
        }
    }

    /// The model, to draw from.
    pub fn as_matrix(&self) -> &dyn GaussianMatrix {
        match self {
            Self::Iid(model) => model,
            Self::Kronecker(model) => model,
            Self::Weichselberger(model) => model,
            Self::Virtual(model) => model,
            Self::Full(model) => model,
            Self::Other(other) => &*other.model,
        }
    }
}

/// Settings of [`validate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct ValidationOptions {
    /// The linear SNR, above 0; by default 100.
    pub snr: f64,
    /// The draws from each model, at least 2; by default 200,000.
    pub draws: Draws,
    /// Levels in (0, 1) at which quantiles of the mutual information are wanted; by default none.
    pub outage: Vec<f64>,
}

impl Default for ValidationOptions {
    fn default() -> Self {
        Self { snr: 100.0, draws: Draws::new(200_000), outage: Vec::new() }
    }
}

/// The metrics of a measured or a modelled channel.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Figures {
    /// The mutual information in bit/s/Hz.
    pub mutual_information: Summary,
    /// The [Diversity Measure](diversity_measure) of R_H.
    pub diversity: f64,
    /// The eigenvalue profile of R_H, largest first. It sums to n_rx n_tx.
    pub eigenvalues: Vec<f64>,
    /// The mean [`ellipticity`](fadekit_info_theory::ellipticity); of a model, from a tenth of the draws.
    pub ellipticity: f64,
}

impl Figures {
    fn new(
        for_information: Realisations<'_>,
        for_ellipticity: Realisations<'_>,
        correlation: MatRef<'_, Complex64>,
        options: &ValidationOptions,
    ) -> Result<Self> {
        Ok(Self {
            mutual_information: mutual_information_statistics(
                for_information,
                &[options.snr],
                &options.outage,
            )?
            .remove(0),
            diversity: diversity_measure(correlation)?,
            ellipticity: ellipticity_statistics(for_ellipticity, &[])?.mean,
            eigenvalues: linalg::eigenvalues("the full correlation matrix", correlation)?,
        })
    }
}

/// How one model compares with the measurement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelScore {
    /// The fitted model.
    pub model: AnalyticalModel,
    /// Its likelihood and number of parameters.
    pub goodness: Goodness,
    /// Its metrics. Mutual information is simulated; the others come from its closed-form correlation.
    pub figures: Figures,
    /// Its [Correlation Matrix Distance](correlation_matrix_distance) from the measurement.
    pub cmd: f64,
}

impl ModelScore {
    fn new(
        (model, goodness): (AnalyticalModel, Goodness),
        ensemble: &Ensemble,
        options: &ValidationOptions,
    ) -> Result<Self> {
        let mean = model.as_matrix().mean();
        check::shape("a fitted model", mean.as_ref(), ensemble.matrices().shape())?;
        let correlation = model.as_matrix().correlation()?;
        let mut fewer = options.draws;
        fewer.count = fewer.count.div_ceil(DRAWS_AN_ELLIPTICITY);
        let figures = Figures::new(
            Realisations::drawn(model.as_matrix(), options.draws),
            Realisations::drawn(model.as_matrix(), fewer),
            correlation.as_ref(),
            options,
        )?;
        let cmd = correlation_matrix_distance(ensemble.correlation(), correlation.as_ref())?;
        Ok(Self { model, goodness, figures, cmd })
    }
}

/// The result of [`validate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// The metrics of the measurement.
    pub measured: Figures,
    /// The models, best first by [`Goodness::bic`]; singular ones come last.
    pub models: Vec<ModelScore>,
    /// The figures of the checks on the data.
    pub checks: Checks,
    /// The checks that failed.
    pub warnings: Vec<Warning>,
}

/// Fits the i.i.d., Kronecker, Weichselberger, virtual and full models, and compares each with `ensemble`.
///
/// ```
/// use fadekit_core_math::{Draws, RandomMatrix};
/// use fadekit_estimation::mimo::{Ensemble, ValidationOptions, validate};
///
/// let measured = fadekit_mimo_models::Iid::new(3, 2)?.draw_batch(Draws::new(2000).with_seed(1))?;
/// let result = validate(&Ensemble::new(measured)?, &ValidationOptions::default())?;
/// assert_eq!(result.models[0].model.name(), "iid");
/// assert!(result.warnings.is_empty());
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn validate(ensemble: &Ensemble, options: &ValidationOptions) -> Result<Validation> {
    let fits = vec![
        fit(AnalyticalModel::Iid, ensemble)?,
        fit(AnalyticalModel::Kronecker, ensemble)?,
        fit(AnalyticalModel::Weichselberger, ensemble)?,
        fit(AnalyticalModel::Virtual, ensemble)?,
        fit(AnalyticalModel::Full, ensemble)?,
    ];
    validate_models(ensemble, fits, options)
}

fn fit<M: Fit<Ensemble>>(
    wrap: fn(M) -> AnalyticalModel,
    ensemble: &Ensemble,
) -> Result<(AnalyticalModel, Goodness)> {
    let Fitted { model, goodness } = M::fit(ensemble)?;
    Ok((wrap(model), goodness))
}

/// As [`validate`], for `fits` of your own choice.
///
/// ```
/// use fadekit_core_math::{Draws, RandomMatrix};
/// use fadekit_estimation::mimo::{AnalyticalModel, Ensemble, validate_models};
/// use fadekit_mimo_models::{Kronecker, exponential_correlation};
///
/// let end = exponential_correlation(2, 0.7)?;
/// let guess = Kronecker::new(end.as_ref(), end.as_ref())?;
/// let ensemble = Ensemble::new(guess.draw_batch(Draws::new(5000).with_seed(1))?)?;
/// let goodness = ensemble.goodness_of(&guess, 1)?;
/// let fits = vec![(AnalyticalModel::other("guess", guess), goodness)];
/// assert!(validate_models(&ensemble, fits, &Default::default())?.models[0].cmd < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn validate_models(
    ensemble: &Ensemble,
    fits: Vec<(AnalyticalModel, Goodness)>,
    options: &ValidationOptions,
) -> Result<Validation> {
    check::positive("the linear SNR", options.snr)?;
    check::at_least("draws", options.draws.count.min(2) as usize, 2)?;
    let stored = Realisations::stored(ensemble.matrices());
    let measured = Figures::new(stored, stored, ensemble.correlation(), options)?;
    let score = |fit| ModelScore::new(fit, ensemble, options);
    let mut models = fits.into_iter().map(score).collect::<Result<Vec<_>>>()?;

    // The checks need the full model, whether it competes or not.
    let is_full = |score: &&ModelScore| matches!(score.model, AnalyticalModel::Full(_));
    let (checks, warnings) = match models.iter().find(is_full) {
        Some(full) => check_assumptions(ensemble, &measured, full)?,
        None => {
            let full = score(fit(AnalyticalModel::Full, ensemble)?)?;
            check_assumptions(ensemble, &measured, &full)?
        }
    };

    let criterion = |score: &ModelScore| score.goodness.bic().unwrap_or(f64::INFINITY);
    models.sort_by(|a, b| criterion(a).total_cmp(&criterion(b)));
    Ok(Validation { measured, models, checks, warnings })
}

/// The `full` model has all of the correlation, so what it misses is not Gaussian.
fn check_assumptions(
    ensemble: &Ensemble,
    measured: &Figures,
    full: &ModelScore,
) -> Result<(Checks, Vec<Warning>)> {
    let seen = &measured.mutual_information;
    let modelled = &full.figures.mutual_information;
    let error = check::finite("the full model's error", modelled.mean / seen.mean - 1.0)?;
    let checks = Checks::new(ensemble, error)?;
    let standard_error = |summary: &Summary| summary.standard_error().unwrap_or(0.0);
    let scatter = standard_error(seen).hypot(standard_error(modelled));
    let mut warnings =
        checks.warnings(ensemble.matrices(), measured.diversity, scatter / seen.mean);
    if full.goodness.log_likelihood.is_none() {
        warnings.push(Warning::SingularCorrelation);
    }
    Ok((checks, warnings))
}

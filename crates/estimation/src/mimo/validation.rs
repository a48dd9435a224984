//! The whole comparison: fit every model, simulate it, and rank.

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Draws, Realisations, Result, check};
use fadekit_info_theory::{ellipticity_statistics, mutual_information_statistics};

use super::analytical::AnalyticalModel;
use super::checks::{Checks, Warning};
use super::ensemble::{Ensemble, Noisy};
use super::likeliest::Family;
use super::parts::size_of;
use super::rate::MeasuredRate;
use super::selection::{HeldOut, Selection};
use crate::{Fit, Fitted, Goodness};

/// A model's ellipticity is taken from one draw in this many. Only its mean is wanted, and each
/// needs singular values.
const DRAWS_AN_ELLIPTICITY: u64 = 10;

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
    /// The [Diversity Measure](super::diversity_measure) of R_H.
    pub diversity: f64,
    /// The eigenvalue profile of R_H, largest first. It sums to n_rx n_tx. That of a
    /// measurement is left empty if both n_rx n_tx and the number of matrices are above 1024.
    pub eigenvalues: Vec<f64>,
    /// The mean [`ellipticity`](fadekit_info_theory::ellipticity); of a model, from a tenth of the draws.
    pub ellipticity: f64,
}

/// How one model compares with the measurement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ModelScore {
    /// The fitted model.
    pub model: AnalyticalModel,
    /// Its likelihood and number of parameters. If noise was taken out, this is the likelihood of
    /// the data as measured, under the model plus that noise.
    pub goodness: Goodness,
    /// Its metrics. Mutual information is simulated; the others come from its closed-form correlation.
    pub figures: Figures,
    /// Its [Correlation Matrix Distance](super::correlation_matrix_distance) from the measurement.
    pub cmd: f64,
    /// How its kind does on data that it was not fitted to; `None` if there are too few for that.
    pub held_out: Option<HeldOut>,
}

impl ModelScore {
    /// `measured_norm` is ‖R_H‖_F of the `ensemble`.
    fn new(
        (model, mut goodness): (AnalyticalModel, Goodness),
        ensemble: &Ensemble,
        measured_norm: f64,
        options: &ValidationOptions,
    ) -> Result<Self> {
        let matrix = model.as_matrix();
        check::shape("a fitted model", matrix.mean().as_ref(), ensemble.matrices().shape())?;
        let modes = model.modes()?;
        let norm = check::positive("the norm of a model's correlation", modes.norm())?;

        let mut fewer = options.draws;
        fewer.count = fewer.count.div_ceil(DRAWS_AN_ELLIPTICITY);
        let drawn = Realisations::drawn(matrix, options.draws);
        let mut eigenvalues = modes.powers.clone();
        eigenvalues.sort_by(|a, b| b.total_cmp(a));
        let figures = Figures {
            mutual_information: mutual_information_statistics(
                drawn,
                &[options.snr],
                &options.outage,
            )?
            .remove(0),
            diversity: (modes.powers.iter().sum::<f64>() / norm).powi(2),
            ellipticity: ellipticity_statistics(Realisations::drawn(matrix, fewer), &[])?.mean,
            eigenvalues,
        };

        // tr(R_model R_H), in the basis in which the first is diagonal.
        let measured = ensemble.powers_in(&modes.basis)?;
        let overlap: f64 = modes.powers.iter().zip(measured).map(|(own, seen)| own * seen).sum();
        let cmd = (1.0 - overlap / (norm * measured_norm)).max(0.0);

        if let Some(Noisy { ensemble, noise }) = ensemble.measured.as_deref() {
            let with_noise = modes.powers.iter().map(|power| (1.0 - noise) * power + noise);
            let pairs = with_noise.zip(ensemble.powers_in(&modes.basis)?);
            goodness = ensemble.goodness(goodness.parameters, pairs);
        }
        Ok(Self { model, goodness, figures, cmd, held_out: None })
    }
}

/// The result of [`validate`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// The metrics of the measurement.
    pub measured: Figures,
    /// Its mutual information again, with an error that allows for correlated matrices.
    pub rate: MeasuredRate,
    /// The models, first by [`Goodness::bic`]; singular ones come last. That criterion takes the
    /// matrices as independent, and otherwise favours large models.
    pub models: Vec<ModelScore>,
    /// The index among them of the one with the fewest parameters that is not significantly worse
    /// than any other on [held-out](HeldOut) data.
    pub best: usize,
    /// The figures of the checks on the data.
    pub checks: Checks,
    /// Whether a full model was fitted for them. If not, [`Checks::full_model_error`] is just 0.
    pub has_full_model: bool,
    /// The checks that failed.
    pub warnings: Vec<Warning>,
}

/// Fits the i.i.d., Kronecker, Weichselberger, virtual and full models, and compares each with
/// `ensemble`. The full one is left out if n_rx·n_tx is above 4096.
///
/// ```
/// use fadekit_core_math::{Draws, RandomMatrix};
/// use fadekit_estimation::mimo::{Ensemble, ValidationOptions, validate};
///
/// let measured = fadekit_mimo_models::Iid::new(3, 2)?.draw_batch(Draws::new(2000).with_seed(1))?;
/// let result = validate(&Ensemble::new(measured)?, &ValidationOptions::default())?;
/// assert_eq!(result.models[result.best].model.name(), "iid");
/// assert!(result.warnings.is_empty());
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn validate(ensemble: &Ensemble, options: &ValidationOptions) -> Result<Validation> {
    let mut fits = vec![
        fit(AnalyticalModel::Iid, ensemble)?,
        fit(AnalyticalModel::Kronecker, ensemble)?,
        fit(AnalyticalModel::Weichselberger, ensemble)?,
        fit(AnalyticalModel::Virtual, ensemble)?,
    ];
    if size_of(ensemble.matrices()) <= check::MAX_CORRELATION_ORDER {
        fits.push(fit(AnalyticalModel::Full, ensemble)?);
    }
    validate_models(ensemble, fits, options)
}

fn fit<M: Fit<Ensemble>>(
    wrap: fn(M) -> AnalyticalModel,
    ensemble: &Ensemble,
) -> Result<(AnalyticalModel, Goodness)> {
    let Fitted { model, goodness } = M::fit(ensemble)?;
    Ok((wrap(model), goodness))
}

/// As [`validate`], for one or more `fits` of your own choice.
///
/// ```
/// use fadekit_core_math::{Draws, RandomMatrix, Result};
/// use fadekit_estimation::mimo::{AnalyticalModel, Ensemble, validate_models};
/// use fadekit_mimo_models::{Kronecker, exponential_correlation};
///
/// fn model(correlation: f64) -> Result<Kronecker> {
///     let end = exponential_correlation(2, correlation)?;
///     Kronecker::new(end.as_ref(), end.as_ref())
/// }
/// fn fit(ensemble: &Ensemble) -> Result<Kronecker> {
///     model(ensemble.correlation()[(1, 0)].re)
/// }
/// let ensemble = Ensemble::new(model(0.7)?.draw_batch(Draws::new(5000).with_seed(1))?)?;
/// let fitted = fit(&ensemble)?;
/// let goodness = ensemble.goodness_of(&fitted, 1)?;
/// let fits = vec![(AnalyticalModel::other("exponential", fitted, fit), goodness)];
/// assert!(validate_models(&ensemble, fits, &Default::default())?.models[0].cmd < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn validate_models(
    ensemble: &Ensemble,
    fits: Vec<(AnalyticalModel, Goodness)>,
    options: &ValidationOptions,
) -> Result<Validation> {
    check::within("the linear SNR", options.snr, f64::MIN_POSITIVE, fadekit_info_theory::MAX_SNR)?;
    check::at_least("draws", options.draws.count.min(2) as usize, 2)?;
    check::at_least("models", fits.len(), 1)?;
    let matrices = ensemble.matrices();
    let rate = MeasuredRate::new(matrices, ensemble.grid(), options.snr, &options.outage)?;
    let profile = ensemble.profile()?;
    let measured = Figures {
        mutual_information: rate.summary.clone(),
        diversity: (size_of(matrices) as f64 / profile.norm).powi(2),
        ellipticity: ellipticity_statistics(Realisations::stored(matrices), &[])?.mean,
        eigenvalues: profile.eigenvalues,
    };

    let score = |fit| ModelScore::new(fit, ensemble, profile.norm, options);
    let mut models = fits.into_iter().map(score).collect::<Result<Vec<_>>>()?;
    let best = select(ensemble, &mut models)?;

    // The checks need the full model, whether it competes or not.
    let competing = models.iter().find(|score| matches!(score.model, AnalyticalModel::Full(_)));
    let full = match competing {
        None if ensemble.supports_full_model() => {
            Some(&score(fit(AnalyticalModel::Full, ensemble)?)?)
        }
        competing => competing,
    };
    let has_full_model = full.is_some();
    let (checks, warnings) = check_assumptions(ensemble, &measured, &rate, full)?;

    let criterion = |score: &ModelScore| score.goodness.bic().unwrap_or(f64::INFINITY);
    let mut numbered = Vec::from_iter(models.into_iter().enumerate());
    numbered.sort_by(|(_, a), (_, b)| criterion(a).total_cmp(&criterion(b)));
    let best = numbered.iter().take_while(|(number, _)| *number != best).count();
    let models = numbered.into_iter().map(|(_, score)| score).collect();
    Ok(Validation { measured, rate, models, best, checks, has_full_model, warnings })
}

/// Tests the `models` on held-out data, and returns the index of the best.
fn select(ensemble: &Ensemble, models: &mut [ModelScore]) -> Result<usize> {
    let candidate = |score: &ModelScore| (Family::of(&score.model), score.goodness.parameters);
    let candidates = Vec::from_iter(models.iter().map(candidate));
    let selection = match ensemble.measured.as_deref() {
        Some(Noisy { ensemble, noise }) => Selection::new(ensemble, *noise, &candidates)?,
        None => Selection::new(ensemble, 0.0, &candidates)?,
    };
    for (score, held_out) in models.iter_mut().zip(selection.held_out) {
        score.held_out = held_out;
    }
    Ok(selection.best)
}

/// The `full` model has all of the correlation, so what it misses is not Gaussian.
fn check_assumptions(
    ensemble: &Ensemble,
    measured: &Figures,
    rate: &MeasuredRate,
    full: Option<&ModelScore>,
) -> Result<(Checks, Vec<Warning>)> {
    let seen = &measured.mutual_information;
    let modelled = full.map_or(seen, |full| &full.figures.mutual_information);
    let error = check::finite("the full model's error", modelled.mean / seen.mean - 1.0)?;
    let checks = Checks::new(ensemble, error)?;
    let standard_error = |summary: &Summary| summary.standard_error().unwrap_or(0.0);
    let scatter = standard_error(seen).hypot(standard_error(modelled));
    let mut warnings =
        checks.warnings(ensemble.matrices(), measured.diversity, scatter / seen.mean);
    if full.is_some_and(|full| full.goodness.log_likelihood.is_none()) {
        warnings.push(Warning::SingularCorrelation);
    }
    if rate.is_rough() {
        warnings.push(Warning::FewIndependent(rate.effective_realisations));
    }
    Ok((checks, warnings))
}

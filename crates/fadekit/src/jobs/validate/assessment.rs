//! The validation of one scenario.

use fadekit_core_math::MatrixBatch;
use fadekit_core_math::db_to_power;
use fadekit_estimation::mimo::{self, Ensemble, MeasurementNoise, Warning};
use fadekit_estimation::small_scale::Recording;
use indexmap::IndexMap;

use super::options::ValidateOptions;
use super::result::{EnsembleChecks, EnsembleFigures, ScoredModel, Validation};
use crate::error::{Context, Result};
use crate::input::{ArrayOptions, Data, Matrices, read_matrices};
use crate::job::Job;
use crate::jobs::draws::default_draws;
use crate::jobs::noise::Noise;
use crate::model::{Fit, fit_kinds, fitted_kinds};
use crate::notice::NoticeCode;
use crate::require;

/// A validation, and what it was made from.
pub struct Assessment {
    pub validation: Validation,
    pub ensemble: Ensemble,
    pub found: mimo::Validation,
}

/// The probabilities at which a report draws the distributions.
pub fn plotted_levels() -> Vec<f64> {
    let body = (1..50).map(|k| f64::from(k) / 50.0);
    [0.005, 0.01].into_iter().chain(body).chain([0.99, 0.995]).collect()
}

/// Of the `data`, which are called `source` and are read with the `array` options.
pub fn assess(
    source: String,
    data: Data,
    array: &ArrayOptions,
    options: &ValidateOptions,
    job: &mut Job,
) -> Result<Assessment> {
    let synthetic = matches!(data, Data::IndoorScene { .. });
    let Matrices { batch, grid, dropped, packet_frequencies } = read_matrices(data, array, job)?;
    if let Some(frequencies) = packet_frequencies {
        check_packets(&batch, frequencies, job);
    }
    let (rx, tx) = batch.shape();
    let realisations = batch.count();
    let mut ensemble = Ensemble::on_grid(batch, grid).within(format_args!(
        "{source}, read as {realisations} matrices of {rx}×{tx} (see --axes)"
    ))?;

    let estimated = MeasurementNoise::estimate(ensemble.matrices(), ensemble.grid())?;
    let noise = Noise::settle(options.measurement_snr_db, estimated, job).within(&source)?;
    let mut correction = None;
    if let Some(noise) = &noise {
        noise.check_margin(options.snr_db, job);
        if noise.removed {
            let (clean, corrections) =
                noise.remove(ensemble, &[options.snr_db], options.seed, job)?;
            ensemble = clean;
            correction = corrections.first().copied();
        }
    }

    // The full model takes a product with its (rx·tx)² correlation for each draw.
    let draws = options.draws.unwrap_or(default_draws((rx * tx).pow(2)));
    let mut settings = mimo::ValidationOptions::default();
    settings.snr = db_to_power(options.snr_db);
    settings.draws = require::draws(draws, options.seed, 0)?;
    if job.wants_plots() {
        settings.outage = plotted_levels();
    }

    let names = models_for(&ensemble, options, job)?;
    let mut saved = IndexMap::new();
    let mut fits = Vec::new();
    for Fit { model, goodness, saved: keys } in fit_kinds(&ensemble, &names).within(&source)? {
        saved.insert(model.name(), keys);
        fits.push((model, goodness));
    }
    let found = mimo::validate_models(&ensemble, fits, &settings)?;
    for warning in &found.warnings {
        job.notice(code_of(warning), warning);
    }

    let mut measured = EnsembleFigures::new(&found.measured);
    measured.standard_error = found.rate.standard_error;
    measured.correction = correction;
    if let Some(correction) = correction {
        correction.check(measured.mutual_information, options.snr_db, job);
    }
    let scored = |score: &mimo::ModelScore| {
        let name = score.model.name();
        (name.to_owned(), ScoredModel::new(score, saved[name].clone()))
    };
    let validation = Validation {
        source,
        synthetic,
        rx,
        tx,
        realisations,
        effective_realisations: found.rate.effective_realisations,
        dropped,
        snr_db: options.snr_db,
        draws,
        seed: options.seed,
        noise,
        best: found.models[found.best].model.name().into(),
        measured,
        models: found.models.iter().map(scored).collect(),
        ranking: found.models.iter().map(|score| score.model.name().into()).collect(),
        checks: EnsembleChecks::new(&found.checks, found.has_full_model),
    };
    Ok(Assessment { validation, ensemble, found })
}

/// Those that were asked for, or else all that can be estimated.
fn models_for(
    ensemble: &Ensemble,
    options: &ValidateOptions,
    job: &mut Job,
) -> Result<Vec<&'static str>> {
    let named = options.named_models()?;
    if !named.is_empty() {
        return Ok(named);
    }
    if ensemble.supports_full_model() {
        return Ok(fitted_kinds().collect());
    }
    let (rx, tx) = ensemble.matrices().shape();
    let order = rx * tx;
    let reason = match ensemble.matrices().count() {
        count if count < order => format!("which {count} matrices cannot estimate"),
        _ => "which would take many minutes".into(),
    };
    let message = format!(
        "the full model is left out, and with it the check that correlation describes these data: \
         its correlation matrix has the order {order}, {reason}; --models names the ones to fit"
    );
    job.notice(NoticeCode::FullModelLeftOut, message);
    Ok(fitted_kinds().filter(|&name| name != "full").collect())
}

fn code_of(warning: &Warning) -> NoticeCode {
    match warning {
        Warning::NotRayleigh { .. } => NoticeCode::NotRayleigh,
        Warning::NonZeroMean { .. } => NoticeCode::NonZeroMean,
        Warning::FullModelMisses { .. } => NoticeCode::FullModelMisses,
        Warning::PowerDrifts { .. } => NoticeCode::PowerDrifts,
        Warning::CorrelationDrifts { .. } => NoticeCode::CorrelationDrifts,
        Warning::FewRealisations { .. } => NoticeCode::FewRealisations,
        Warning::SingularCorrelation => NoticeCode::SingularCorrelation,
        Warning::FewIndependent { .. } => NoticeCode::FewIndependent,
        _ => NoticeCode::FailedAssumption,
    }
}

/// Of a Wi-Fi capture on these `frequencies`. One whose tones make no recording shows nothing.
fn check_packets(batch: &MatrixBatch, frequencies: Vec<f64>, job: &mut Job) {
    if Recording::of_tones(batch.clone(), frequencies).is_ok_and(|it| it.antenna_phases_jump()) {
        job.notice(
            NoticeCode::Misaligned,
            "the phases of the antennas jump against each other from packet to packet, which hides \
             their correlation, so the models are fitted to the wrong one; the measured mutual \
             information holds; keep packets of one phase with --select time",
        );
    }
}

//! Fits the analytical MIMO models to measured matrices, and ranks them.

mod options;
mod plots;
mod result;
mod summary;

use std::path::Path;

use fadekit_core_math::db_to_power;
use fadekit_estimation::mimo::{self, Ensemble, Warning};
use fadekit_io::OutputFile;
pub use options::ValidateOptions;
pub use result::{EnsembleChecks, EnsembleFigures, ScoredModel, Validation};

use super::draws::default_draws;
use crate::error::{Context, Result, fault};
use crate::input::{Data, Matrices, read_matrices};
use crate::job::Job;
use crate::model::{Fit, fit_all};
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::{require, stored};

/// Fits the analytical MIMO models to measured matrices, and ranks them: `fadekit validate`.
///
/// The matrices get one common factor, to unit mean power an entry. Each model is fitted by its
/// moments, simulated, and compared with them in mutual information, diversity, correlation and
/// likelihood; [`estimation::mimo::validate`](fadekit_estimation::mimo::validate) has the method.
///
/// ```
/// use fadekit::core_math::{Draws, RandomMatrix};
/// use fadekit::options::{ModelParameters, ValidateOptions};
///
/// let mut parameters = ModelParameters::default();
/// parameters.rx = Some(3);
/// parameters.tx = Some(2);
/// parameters.rx_corr = Some(0.8.into());
/// let synthetic = fadekit::Model::named("kronecker", &parameters)?.draw_batch(Draws::new(4000))?;
///
/// let mut options = ValidateOptions::default();
/// options.draws = Some(4000);
/// let validation = fadekit::validate(synthetic, &options)?;
/// assert_eq!(validation.ranking[0], "kronecker");
/// assert!(validation.models["iid"].cmd > 0.2);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn validate(data: impl Into<Data>, options: &ValidateOptions) -> Result<Outcome<Validation>> {
    options.check()?;
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, options, job))
}

fn run(data: Data, options: &ValidateOptions, job: &mut Job) -> Result<Validation> {
    let source = data.source();
    let synthetic = matches!(data, Data::IndoorScene { .. });
    let Matrices { batch, dropped } = read_matrices(data, &options.array, job)?;
    let (rx, tx) = batch.shape();
    let realisations = batch.count();
    let ensemble = Ensemble::new(batch).within(format_args!(
        "{source}, read as {realisations} matrices of {rx}×{tx} (see --axes)"
    ))?;

    // The full model takes a product with its (rx·tx)² correlation for each draw.
    let draws = options.draws.unwrap_or(default_draws((rx * tx).pow(2)));
    let mut settings = mimo::ValidationOptions::default();
    settings.snr = db_to_power(options.snr_db);
    settings.draws = require::draws(draws, options.seed, 0)?;
    if job.wants_plots() {
        settings.outage = plots::levels();
    }

    let mut saved = indexmap::IndexMap::new();
    let mut fits = Vec::new();
    for Fit { model, goodness, saved: keys } in fit_all(&ensemble)? {
        saved.insert(model.name(), keys);
        fits.push((model, goodness));
    }
    let found = mimo::validate_models(&ensemble, fits, &settings)?;
    for warning in &found.warnings {
        job.notice(code_of(warning), warning);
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
        dropped,
        snr_db: options.snr_db,
        draws,
        seed: options.seed,
        measured: EnsembleFigures::new(&found.measured),
        models: found.models.iter().map(scored).collect(),
        ranking: found.models.iter().map(|score| score.model.name().into()).collect(),
        checks: EnsembleChecks::new(&found.checks),
    };
    summary::add(&validation, &mut job.report);
    if job.wants_plots() {
        // In the order of the registry, so that a model keeps its colour in every report.
        let mut models = Vec::from_iter(&found.models);
        models.sort_by_key(|score| saved.get_index_of(score.model.name()));
        plots::add(&ensemble, &found.measured, &models, options, &mut job.report)?;
    }
    if let Some(folder) = &options.save_models {
        save_models(&validation, folder, job)?;
    }
    Ok(validation)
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
        _ => NoticeCode::FailedAssumption,
    }
}

fn save_models(validation: &Validation, folder: &Path, job: &mut Job) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(fault).within(folder.display())?;
    for (name, model) in &validation.models {
        let path = folder.join(format!("{name}.toml"));
        let text = stored::to_text(&model.saved.table()?);
        let file = OutputFile::with_content(job.output(&path)?, text.as_bytes())?;
        job.keep(file);
    }
    job.report.note(format!("The models are saved in {}.", folder.display()));
    Ok(())
}

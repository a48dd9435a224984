//! Fits the analytical MIMO models to measured matrices, and ranks them.

mod assessment;
mod campaign;
mod campaign_summary;
mod files;
mod options;
mod plots;
mod result;
mod scenarios;
mod summary;

pub use campaign::validate_each;
pub use options::{Each, ValidateOptions};
pub use result::{EnsembleChecks, EnsembleFigures, ScoredModel, Validation};
pub use scenarios::{Campaign, ModelOverall, Scenario};

use crate::error::Result;
use crate::input::Data;
use crate::job::Job;
use crate::outcome::Outcome;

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
/// assert_eq!(validation.best, "kronecker");
/// assert!(validation.models["iid"].cmd > 0.2);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn validate(data: impl Into<Data>, options: &ValidateOptions) -> Result<Outcome<Validation>> {
    options.check()?;
    let data = data.into();
    Job::run(&options.reporting, |job| run(data, options, job))
}

fn run(data: Data, options: &ValidateOptions, job: &mut Job) -> Result<Validation> {
    let table = options.output.as_deref().map(|path| job.output(path)).transpose()?;
    job.report.set_title(format!("Model validation of {}", data.short_source()));
    let assessment = assessment::assess(data.source(), data, &options.array, options, job)?;
    summary::add(&assessment.validation, &mut job.report);
    if job.wants_plots() {
        plots::add(&assessment, options, &mut job.report)?;
    }
    let validation = assessment.validation;
    if let Some(folder) = &options.save_models {
        files::save_models(&validation, folder, job)?;
        job.report.note(format!("The models are saved in {}.", folder.display()));
    }
    if let Some(path) = table {
        let only = Scenario::new(
            validation.source.clone(),
            Ok(validation.clone()),
            job.notices().to_vec(),
        );
        files::write_table(&[only], path, job)?;
    }
    Ok(validation)
}

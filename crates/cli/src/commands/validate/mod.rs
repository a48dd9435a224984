//! `fadekit validate`.

mod plots;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fadekit_core_math::{Draws, db_to_power};
use fadekit_estimation::mimo::{
    Ensemble, Figures, ModelScore, Validation, ValidationOptions, validate,
};
use fadekit_io::OutputFile;
use fadekit_mimo_models::IndoorScene;
use serde_json::{Map, Value, json};

use crate::arrays::{ArrayFlags, Matrices};
use crate::model::{ModelSpec, default_draws};
use crate::report::{Table, optional, significant};
use crate::run::Run;
use crate::{flags, stored};

/// Fit the analytical MIMO models to measured matrices, and rank them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit validate --report validation.html --save-models models"
)]
pub struct Validate {
    /// Measured channel matrices; several files make one ensemble [default: a synthetic indoor scene]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Mean SNR at a receive antenna
    #[arg(long, default_value = "20", value_parser = flags::snr_db, allow_hyphen_values = true)]
    snr_db: f64,
    /// Draws from each model [default: 200000, fewer for large arrays]
    #[arg(short = 'n', long, value_name = "COUNT", value_parser = flags::count)]
    draws: Option<u64>,
    /// Write each fitted model to DIR/NAME.toml
    #[arg(long, value_name = "DIR")]
    save_models: Option<PathBuf>,
    #[command(flatten)]
    plots: plots::PlotFlags,
    #[command(flatten)]
    array: ArrayFlags,
}

impl Validate {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (source, Matrices { batch, dropped }) = match &self.files[..] {
            files @ [_, ..] => {
                (crate::arrays::source(files), self.array.read_matrices(files, run)?)
            }
            [] => {
                let batch = IndoorScene::default().measure(run.seed)?;
                (
                    "a synthetic indoor scene (30 positions × 193 tones)".into(),
                    Matrices { batch, dropped: 0 },
                )
            }
        };
        let ((rx, tx), count) = (batch.shape(), batch.count());
        let ensemble = Ensemble::new(batch).with_context(|| {
            format!("{source}, read as {count} matrices of {rx}×{tx} (see --axes)")
        })?;

        let mut options = ValidationOptions::default();
        options.snr = db_to_power(self.snr_db);
        options.draws =
            Draws::new(self.draws.unwrap_or(default_draws((rx * tx).pow(2)))).with_seed(run.seed);
        if run.wants_plots() {
            options.outage = plots::levels();
        }
        let result = validate(&ensemble, &options)?;
        result.warnings.iter().for_each(|warning| run.warn(warning));

        run.report.title = format!("Model validation of {source}");
        run.report.note(format!(
            "{count} matrices of {rx}×{tx} from {source}.\nMutual information (MI) in bit/s/Hz at {} dB, from {} draws of each model.",
            self.snr_db, options.draws.count
        ));
        run.report.table(table(&result));
        let miss = |score: &&ModelScore| {
            (score.figures.mutual_information.mean - result.measured.mutual_information.mean).abs()
        };
        let structured = || result.models.iter().filter(|score| score.model.name() != "full");
        let nearest =
            structured().min_by(|a, b| miss(a).total_cmp(&miss(b))).map(|score| score.model.name());
        if let Some((likeliest, nearest)) = structured().next().zip(nearest) {
            run.report.note(format!(
                "Models are ranked by BIC, the likelihood with a penalty for parameters. Short of the full\n\
                 correlation matrix, {} is the most likely. The nearest in MI is {nearest}.",
                likeliest.model.name()
            ));
        }
        if run.wants_plots() {
            self.plots.add(&ensemble, &result, &mut run.report)?;
        }
        if let Some(folder) = &self.save_models {
            save_models(folder, &result, run)?;
        }
        let checks = &result.checks;
        Ok(json!({
            "source": source, "synthetic": self.files.is_empty(), "rx": rx, "tx": tx,
            "realisations": count, "dropped": dropped,
            "snr_db": self.snr_db, "draws": options.draws.count, "seed": run.seed,
            "measured": figures_json(&result.measured),
            "models": Map::from_iter(result.models.iter().map(|score| (score.model.name().into(), score_json(score)))),
            "ranking": Vec::from_iter(result.models.iter().map(|score| score.model.name())),
            "checks": {
                "rayleigh_distance": checks.rayleigh_distance, "mean_share": checks.mean_share,
                "full_model_error": checks.full_model_error,
                "power_drift_db": checks.power_drift_db, "correlation_drift": checks.correlation_drift,
            },
        }))
    }
}

fn table(result: &Validation) -> Table {
    let mut table = Table::new([
        "model",
        "MI",
        "± s.e.",
        "off by",
        "ellipticity",
        "diversity",
        "CMD",
        "parameters",
        "ΔBIC",
    ]);
    let measured = result.measured.mutual_information.mean;
    let blank = String::new;
    table.row([
        "measured".into(),
        significant(measured, 4),
        blank(),
        blank(),
        format!("{:.3}", result.measured.ellipticity),
        format!("{:.2}", result.measured.diversity),
    ]);
    let best = result.models[0].goodness.bic();
    for ModelScore { model, goodness, figures, cmd, .. } in &result.models {
        let information = &figures.mutual_information;
        table.row([
            model.name().into(),
            significant(information.mean, 4),
            optional(information.standard_error(), 1),
            format!("{:+.1} %", 100.0 * (information.mean / measured - 1.0)),
            format!("{:.3}", figures.ellipticity),
            format!("{:.2}", figures.diversity),
            format!("{cmd:.3}"),
            goodness.parameters.to_string(),
            optional(goodness.bic().zip(best).map(|(bic, best)| (bic - best).round()), 1),
        ]);
    }
    table
}

fn figures_json(figures: &Figures) -> Value {
    json!({
        "mutual_information": figures.mutual_information.mean,
        "standard_error": figures.mutual_information.standard_error(),
        "diversity": figures.diversity,
        "ellipticity": figures.ellipticity,
        "eigenvalues": figures.eigenvalues,
    })
}

fn score_json(score: &ModelScore) -> Value {
    let mut value = figures_json(&score.figures);
    value["cmd"] = score.cmd.into();
    value["parameters"] = score.goodness.parameters.into();
    value["log_likelihood"] = score.goodness.log_likelihood.into();
    value["aic"] = score.goodness.aic().into();
    value["bic"] = score.goodness.bic().into();
    value
}

fn save_models(folder: &Path, result: &Validation, run: &mut Run) -> Result<()> {
    std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
    for score in &result.models {
        let text = stored::to_text(&ModelSpec::from_fit(&score.model)?)?;
        let path = folder.join(format!("{}.toml", score.model.name()));
        let file = OutputFile::with_content(run.output(&path)?, text.as_bytes())?;
        run.keep(file);
    }
    run.report.note(format!("The models are saved in {}.", folder.display()));
    Ok(())
}

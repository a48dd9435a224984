//! Fits path loss and shadowing to a drive test.

mod columns;
mod doubts;
mod drive_test;
mod fitted;
mod line;
mod plots;
mod reader;
mod result;
mod units;

use std::path::Path;

pub use columns::DriveTestColumns;
use columns::Place;
use drive_test::Readings;
use fadekit_estimation::large_scale::{
    Breakpoints, Coefficient, DriveTest, ShadowingEstimate, SlopeFit,
};
use fitted::Fitted;
pub use result::{ExtraLoss, PathLossFit, RankedModel, ShadowingFit, Slope};
use serde::{Deserialize, Serialize};

use crate::error::{Context, Result};
use crate::input::{TableOptions, UserTable, each_group, open_table};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::path_loss::{STANDARD, Site};
use crate::plausible::{self, Frequency};
use crate::reporting::Reporting;
use crate::require;

/// A model that holds for a smaller share of the readings is mostly extrapolated.
const MOSTLY_VALID: f64 = 0.5;

/// The options of [`fit_path_loss`], which has an example.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FitPathLossOptions {
    /// The number of slopes, from 1 to 9 and by default 1. Their breakpoints are estimated.
    pub slopes: usize,
    /// Or fixed distances at which the slope changes.
    pub breakpoints_m: Vec<f64>,
    /// The level of the confidence intervals, strictly between 0 and 1; by default 0.95.
    pub confidence: f64,
    /// What the table holds.
    pub columns: DriveTestColumns,
    /// How to read it.
    pub table: TableOptions,
    /// Also fit the rows of each value of this column by themselves.
    pub group_by: Option<String>,
    /// With a carrier, the standard models that it settles are ranked too.
    pub site: Site,
    /// How to report.
    pub reporting: Reporting,
}

impl Default for FitPathLossOptions {
    fn default() -> Self {
        Self {
            slopes: 1,
            breakpoints_m: Vec::new(),
            confidence: 0.95,
            columns: DriveTestColumns::default(),
            table: TableOptions::default(),
            group_by: None,
            site: Site::default(),
            reporting: Reporting::default(),
        }
    }
}

/// Fits path loss and shadowing to a `table` with a row for each reading of a drive test:
/// `fadekit fit pathloss`. [`SlopeFit`] has the method, and takes readings in memory.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("drive.csv");
/// // 40 dB + 30 log d, each reading 1 dB off.
/// std::fs::write(&path, "d,loss\n10,69\n10,71\n100,99\n100,101\n1000,129\n1000,131\n")?;
/// let mut options = fadekit::options::FitPathLossOptions::default();
/// options.columns.distance = Some("d".into());
/// options.columns.loss = Some("loss".into());
/// let fit = fadekit::fit_path_loss(&path, &options)?;
/// assert!((fit.exponent - 3.0).abs() < 1e-9 && (fit.sigma_db - 1.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn fit_path_loss(
    table: impl AsRef<Path>,
    options: &FitPathLossOptions,
) -> Result<Outcome<PathLossFit>> {
    require::count("--slopes", options.slopes, 1..=9)?;
    require::positive("--breakpoints-m", &options.breakpoints_m)?;
    require::probability("--confidence", [options.confidence])?;
    require::at_most_one(&[
        ("--slopes", options.slopes > 1),
        ("--breakpoints-m", !options.breakpoints_m.is_empty()),
    ])?;
    options.columns.check()?;
    options.site.check()?;
    Job::run(&options.reporting, |job| run(table.as_ref(), options, job))
}

fn run(path: &Path, options: &FitPathLossOptions, job: &mut Job) -> Result<PathLossFit> {
    plausible::frequency(Frequency::Carrier, options.site.carrier_hz, job);
    let table = open_table(path, &options.table, job)?;
    let mut fit = fit_rows(&table, options, job)?;
    if let Some(column) = &options.group_by {
        let groups =
            each_group(&[table], column, job, |rows, job| fit_rows(&rows[0], options, job))?;
        job.report.note(format!("The rows of each value of '{column}' by themselves:"));
        job.report.table(fit.table_of_groups(column, &groups));
        fit.groups = Some(groups);
    }
    Ok(fit)
}

fn fit_rows(table: &UserTable, options: &FitPathLossOptions, job: &mut Job) -> Result<PathLossFit> {
    let source = table.path().display().to_string();
    let readings = drive_test::read(table, &options.columns, job)?;
    let breakpoints = match &options.breakpoints_m[..] {
        [] => Breakpoints::Estimate(options.slopes - 1),
        distances => Breakpoints::At(distances.to_vec()),
    };
    let slopes = SlopeFit::new(&readings.test, &breakpoints, options.confidence).within(&source)?;
    let mut fit = summarise(source, &readings, &slopes, options.confidence);
    fit.shadowing = readings.places.as_ref().and_then(|places| shadowing(places, &slopes, job));

    Fitted { table, options, readings: &readings, slopes: &slopes, result: &fit }
        .give_notices(job)?;

    let PathLossFit { source, points, censored, skipped, .. } = &fit;
    job.report.set_title(format!("Path loss of {source}"));
    job.report.note(format!(
        "{points} readings from {source}; {censored} of them lost, and {skipped} more skipped."
    ));
    job.report.table(fit.table());
    job.report.note(
        "The intervals take the readings as independent; closely spaced ones make them too narrow.",
    );

    let wants_ranking = options.site.carrier_hz.is_some();
    if fit.censored > 0 && (wants_ranking || readings.places.is_some()) {
        job.notice(
            NoticeCode::CensoredReadings,
            "only the fit allows for lost readings; the shadowing's correlation and the errors \
             of the standard models are those of the rest, and so biased",
        );
    }
    if wants_ranking && options.columns.has_absolute_losses() {
        let models = rank(&readings.test, &options.site);
        job.report.table(result::ranking_table(&models));
        if let Some(best) = models.first().filter(|best| best.valid_share < MOSTLY_VALID) {
            let message = format!(
                "the best standard model, {}, holds for only {:.0} % of the readings, and is \
                 extrapolated for the rest; see each model's `valid_share`",
                best.model,
                100.0 * best.valid_share
            );
            job.notice(NoticeCode::FailedAssumption, message);
        }
        fit.models = Some(models);
    } else if wants_ranking {
        job.notice(
            NoticeCode::UnknownTransmitPower,
            "the standard models are not ranked, since that needs --tx-power-dbm",
        );
        fit.models = Some(Vec::new());
    }
    job.plots("Fit and residuals", || plots::of(&readings.test, &slopes))?;
    Ok(fit)
}

fn summarise(source: String, readings: &Readings, fit: &SlopeFit, confidence: f64) -> PathLossFit {
    let interval = |of: &Coefficient| [of.interval.low, of.interval.high];
    let slope = |(&from_m, of): (&f64, &Coefficient)| Slope {
        from_m,
        exponent: of.value,
        interval: interval(of),
    };
    let extra = |(name, of): (&String, &Coefficient)| ExtraLoss {
        name: name.clone(),
        loss_db: of.value,
        interval_db: interval(of),
    };
    PathLossFit {
        source,
        points: fit.residuals_db.len(),
        skipped: readings.skipped,
        censored: fit.residuals_db.iter().filter(|residual| residual.is_none()).count(),
        exponent: fit.exponents[0].value,
        intercept_db: fit.intercept_db.value,
        sigma_db: fit.sigma_db,
        confidence,
        exponent_interval: interval(&fit.exponents[0]),
        intercept_interval_db: interval(&fit.intercept_db),
        slopes: [0.0].iter().chain(&fit.breakpoints).zip(&fit.exponents).map(slope).collect(),
        extras: readings.extra_names.iter().zip(&fit.extras).map(extra).collect(),
        aic: fit.goodness.aic(),
        shadowing: None,
        models: None,
        groups: None,
    }
}

fn shadowing(places: &[Place], fit: &SlopeFit, job: &mut Job) -> Option<ShadowingFit> {
    let heard = |(&place, &residual): (&Place, &Option<f64>)| Some((place, residual?));
    let samples = Vec::from_iter(places.iter().zip(&fit.residuals_db).filter_map(heard));
    match ShadowingEstimate::new(&samples) {
        Ok(ShadowingEstimate { sigma_db, noise_db, correlation_distance, .. }) => {
            Some(ShadowingFit { sigma_db, noise_db, correlation_m: correlation_distance })
        }
        Err(error) => {
            let message = format!("the shadowing's correlation was not estimated: {error}");
            job.notice(NoticeCode::FigureLeftOut, message);
            None
        }
    }
}

/// Of the standard models, those for which the `site` says enough.
fn rank(test: &DriveTest, site: &Site) -> Vec<RankedModel> {
    let ranked = STANDARD.iter().filter(|(_, model)| model.is_ranked());
    let (names, models): (Vec<&str>, Vec<_>) =
        ranked.filter_map(|(name, model)| Some((*name, model.at(site).ok()?))).unzip();
    let ranking = test.rank(&Vec::from_iter(models.iter().map(|model| &**model)));
    Vec::from_iter(ranking.into_iter().map(|(k, error)| RankedModel {
        model: names[k],
        rms_db: error.rms_db,
        bias_db: error.bias_db,
        valid_share: error.valid_share,
    }))
}

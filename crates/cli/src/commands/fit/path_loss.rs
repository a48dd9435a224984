//! `fadekit fit pathloss`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use fadekit_core_math::special::gaussian_q_inverse;
use fadekit_core_math::stats::quantiles;
use fadekit_estimation::large_scale::{Breakpoints, Coefficient, ShadowingEstimate, SlopeFit};
use fadekit_propagation::large_scale::path_loss;
use serde_json::{Value, json};

use super::drive_test::{DriveTestFlags, Readings};
use crate::flags::{self, Sweep};
use crate::path_loss::{STANDARD, SiteFlags};
use crate::report::{Chart, Plot, Style, Table, optional};
use crate::run::Run;

/// Fit path loss and shadowing to a drive test; with --carrier-hz, rank the standard models too
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  fadekit fit pathloss drive.csv --distance distance --loss loss --report fit.html"
)]
pub struct PathLoss {
    /// A table with a row for each reading; columns are named by header or number
    file: PathBuf,
    /// The number of slopes, whose breakpoints are then estimated
    #[arg(long, value_name = "COUNT", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=9))]
    slopes: u8,
    /// Fixed distances at which the slope changes
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::positive), conflicts_with = "slopes")]
    breakpoints_m: Option<Sweep>,
    /// The level of the confidence intervals
    #[arg(long, value_name = "P", default_value = "0.95", value_parser = flags::probability)]
    confidence: f64,
    #[command(flatten)]
    columns: DriveTestFlags,
    #[command(flatten)]
    site: SiteFlags,
}

fn interval(coefficient: &Coefficient) -> Value {
    json!([coefficient.interval.low, coefficient.interval.high])
}

impl PathLoss {
    pub fn execute(self, run: &mut Run) -> Result<Value> {
        let (source, readings) =
            (self.file.display().to_string(), self.columns.read(&self.file, run)?);
        let breakpoints = self
            .breakpoints_m
            .clone()
            .map_or(Breakpoints::Estimate(usize::from(self.slopes) - 1), |list| {
                Breakpoints::At(list.0)
            });
        let fit =
            SlopeFit::new(&readings.test, &breakpoints, self.confidence).context(source.clone())?;
        let (points, censored) = (
            fit.residuals_db.len(),
            fit.residuals_db.iter().filter(|residual| residual.is_none()).count(),
        );

        let mut table = Table::new([
            "parameter".into(),
            "estimate".into(),
            format!("{} % interval", 1e-4 * (1e6 * self.confidence).round()),
        ]);
        let mut add = |name: String, c: &Coefficient| {
            table.row([
                name,
                format!("{:.4}", c.value),
                format!("{:.3} to {:.3}", c.interval.low, c.interval.high),
            ])
        };
        add("loss at 1 m (dB)".into(), &fit.intercept_db);
        add("exponent".into(), &fit.exponents[0]);
        fit.breakpoints
            .iter()
            .zip(&fit.exponents[1..])
            .for_each(|(at, exponent)| add(format!("exponent from {at:.1} m"), exponent));
        readings
            .extra_names
            .iter()
            .zip(&fit.extras)
            .for_each(|(name, extra)| add(format!("dB for each {name}"), extra));
        table.row(["deviation (dB)".into(), format!("{:.4}", fit.sigma_db)]);
        let starts = std::iter::once(&0.0).chain(&fit.breakpoints);
        let mut result = json!({
            "source": source, "points": points, "skipped": readings.skipped, "censored": censored,
            "exponent": fit.exponents[0].value, "intercept_db": fit.intercept_db.value, "sigma_db": fit.sigma_db,
            "confidence": self.confidence, "exponent_interval": interval(&fit.exponents[0]), "intercept_interval_db": interval(&fit.intercept_db),
            "slopes": Vec::from_iter(starts.zip(&fit.exponents).map(|(from, c)| json!({"from_m": from, "exponent": c.value, "interval": interval(c)}))),
            "extras": Vec::from_iter(readings.extra_names.iter().zip(&fit.extras).map(|(name, c)| json!({"name": name, "loss_db": c.value, "interval_db": interval(c)}))),
            "aic": fit.goodness.aic(),
        });
        if let Some(places) = &readings.places {
            let samples: Vec<([f64; 2], f64)> = places
                .iter()
                .zip(&fit.residuals_db)
                .filter_map(|(&place, &residual)| Some((place, residual?)))
                .collect();
            match ShadowingEstimate::new(&samples) {
                Ok(ShadowingEstimate { sigma_db, noise_db, correlation_distance, .. }) => {
                    table.row([
                        "correlation distance (m)".into(),
                        optional(correlation_distance, 4),
                    ]);
                    table.row(["uncorrelated part (dB)".into(), format!("{noise_db:.4}")]);
                    result["shadowing"] = json!({"sigma_db": sigma_db, "noise_db": noise_db, "correlation_m": correlation_distance});
                }
                Err(error) => {
                    run.warn(format!("the shadowing's correlation was not estimated: {error}"))
                }
            }
        }
        run.report.title = format!("Path loss of {source}");
        run.report.note(format!(
            "{points} readings from {source}; {censored} of them lost, and {} more skipped.",
            readings.skipped
        ));
        run.report.table(table);
        run.report.note(
            "The intervals take the readings as independent; closely spaced ones make them too narrow.",
        );
        if censored > 0 && (self.site.carrier_hz.is_some() || readings.places.is_some()) {
            run.warn("only the fit allows for lost readings; the shadowing's correlation and the errors of the standard models are those of the rest, and so biased");
        }
        if self.site.carrier_hz.is_some() {
            result["models"] = self.rank(&readings, run);
        }
        if run.wants_plots() {
            run.report.plots("Fit and residuals", plots(&readings, &fit)?);
        }
        Ok(result)
    }

    fn rank(&self, readings: &Readings, run: &mut Run) -> Value {
        if !readings.absolute {
            run.warn("the standard models are not ranked, since that needs --tx-power-dbm");
            return json!([]);
        }
        // The series costs too much at each of many readings, and differs only near roof level.
        let usable = STANDARD
            .into_iter()
            .filter(|name| !name.ends_with("series"))
            .filter_map(|name| Some((name, self.site.standard(name).ok()?)));
        let (names, models): (Vec<&str>, Vec<_>) = usable.unzip();
        let ranking = readings.test.rank(&Vec::from_iter(models.iter().map(|model| &**model)));
        let mut table = Table::new([
            "standard model",
            "RMS error (dB)",
            "measured − model (dB)",
            "readings in its range",
        ]);
        for (k, error) in ranking.iter().take(10) {
            table.row([
                names[*k].into(),
                format!("{:.2}", error.rms_db),
                format!("{:+.2}", error.bias_db),
                format!("{:.0} %", 100.0 * error.valid_share),
            ]);
        }
        run.report.table(table);
        ranking.iter().map(|(k, error)| json!({"model": names[*k], "rms_db": error.rms_db, "bias_db": error.bias_db, "valid_share": error.valid_share})).collect()
    }
}

fn plots(readings: &Readings, fit: &SlopeFit) -> Result<Vec<Box<dyn Plot>>> {
    use path_loss::PathLoss;
    let stride = fit.residuals_db.len().div_ceil(1500);
    let distances = || readings.test.readings().map(|reading| reading.0);
    let (nearest, farthest) =
        (distances().fold(f64::INFINITY, f64::min), distances().fold(0.0, f64::max));
    let mut loss = Chart::new("Loss", "Distance (m)", "Loss (dB)").log_x();
    loss.add(
        "measured",
        Style::Dots,
        readings
            .test
            .readings()
            .step_by(stride)
            .filter_map(|(distance, loss)| Some((distance, loss?))),
    );
    let grid = (0..=200).map(|k| nearest * (farthest / nearest).powf(f64::from(k) / 200.0));
    loss.add(
        if fit.extras.is_empty() { "fit" } else { "fit, without the extra columns" },
        Style::Line,
        grid.filter_map(|d| Some((d, fit.model.loss_db(d).ok()?))),
    );

    let mut residuals = Chart::new("Residuals", "Distance (m)", "Measured − fitted (dB)").log_x();
    residuals.add(
        "residual",
        Style::Dots,
        distances()
            .zip(&fit.residuals_db)
            .step_by(stride)
            .filter_map(|(distance, &residual)| Some((distance, residual?))),
    );

    let heard: Vec<f64> = fit.residuals_db.iter().flatten().copied().collect();
    let count = heard.len().min(200);
    let levels: Vec<f64> = (0..count).map(|k| (k as f64 + 0.5) / count as f64).collect();
    let gaussian = levels
        .iter()
        .map(|&p| Ok(-fit.sigma_db * gaussian_q_inverse(p)?))
        .collect::<Result<Vec<f64>>>()?;
    let mut normal = Chart::new(
        "Are the residuals Gaussian?",
        "Gaussian quantile (dB)",
        "Residual quantile (dB)",
    );
    normal.add("residuals", Style::Dots, gaussian.iter().copied().zip(quantiles(heard, &levels)?));
    normal.add("Gaussian", Style::Line, gaussian.iter().map(|&x| (x, x)));
    Ok(vec![Box::new(loss), Box::new(residuals), Box::new(normal)])
}

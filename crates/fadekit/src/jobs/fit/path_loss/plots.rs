//! A drive test with its fit, and the residuals.

use fadekit_core_math::special::gaussian_q_inverse;
use fadekit_core_math::stats::quantiles;
use fadekit_estimation::large_scale::{DriveTest, SlopeFit};
use fadekit_propagation::large_scale::path_loss::PathLoss;

use crate::error::Result;
use crate::report::{Chart, Plot, Style};

const MOST_READINGS: usize = 1500;
const CURVE_POINTS: usize = 200;

pub fn of(test: &DriveTest, fit: &SlopeFit) -> Result<Vec<Plot>> {
    Ok(vec![losses(test, fit), residuals(test, fit), normality(fit)?])
}

fn distances(test: &DriveTest) -> impl Iterator<Item = f64> {
    test.readings().map(|(distance, _)| distance)
}

/// Some of the `readings` of this `fit`, without the lost ones.
fn thinned(
    readings: impl Iterator<Item = (f64, Option<f64>)>,
    fit: &SlopeFit,
) -> impl Iterator<Item = (f64, f64)> {
    let stride = fit.residuals_db.len().div_ceil(MOST_READINGS);
    readings.step_by(stride).filter_map(|(distance, level)| Some((distance, level?)))
}

fn losses(test: &DriveTest, fit: &SlopeFit) -> Plot {
    let nearest = distances(test).fold(f64::INFINITY, f64::min);
    let farthest = distances(test).fold(0.0, f64::max);
    let distance = |k: usize| nearest * (farthest / nearest).powf(k as f64 / CURVE_POINTS as f64);
    let curve =
        (0..=CURVE_POINTS).map(distance).filter_map(|d| Some((d, fit.model.loss_db(d).ok()?)));

    let mut chart = Chart::new("Loss", "Distance (m)", "Loss (dB)");
    chart.add("measured", Style::Dots, thinned(test.readings(), fit));
    let name = if fit.extras.is_empty() { "fit" } else { "fit, without the extra columns" };
    chart.add(name, Style::Line, curve);
    chart.log_x().plot()
}

fn residuals(test: &DriveTest, fit: &SlopeFit) -> Plot {
    let readings = distances(test).zip(fit.residuals_db.iter().copied());
    let mut chart = Chart::new("Residuals", "Distance (m)", "Measured − fitted (dB)");
    chart.add("residual", Style::Dots, thinned(readings, fit));
    chart.log_x().plot()
}

/// Quantile against quantile.
fn normality(fit: &SlopeFit) -> Result<Plot> {
    let heard = Vec::from_iter(fit.residuals_db.iter().flatten().copied());
    let count = heard.len().min(CURVE_POINTS);
    let levels = Vec::from_iter((0..count).map(|k| (k as f64 + 0.5) / count as f64));
    let mut gaussian = Vec::new();
    for &level in &levels {
        gaussian.push(-fit.sigma_db * gaussian_q_inverse(level)?);
    }
    let mut chart = Chart::new(
        "Are the residuals Gaussian?",
        "Gaussian quantile (dB)",
        "Residual quantile (dB)",
    );
    chart.add("residuals", Style::Dots, gaussian.iter().copied().zip(quantiles(heard, &levels)?));
    chart.add("Gaussian", Style::Line, gaussian.iter().map(|&x| (x, x)));
    Ok(chart.plot())
}

//! The plots of one snapshot and its paths.

use fadekit_core_math::{Complex64, Mat, MatrixBatch, power_to_db};
use fadekit_estimation::paths::{PathEstimate, Sage};
use fadekit_mimo_models::{ArrayResponse, Sounder};

use crate::dimensions::{AOA, AOD, DELAY, Named};
use crate::error::Result;
use crate::report::{Chart, Plot, Style, peaks};

pub fn of(
    sage: &Sage,
    sounder: &Sounder,
    snapshot: &MatrixBatch,
    estimate: &PathEstimate,
) -> Result<Vec<Plot>> {
    let mut plots = Vec::new();
    let tones = sounder.frequencies().len();
    if tones > 1 {
        plots.push(profiles(sage, snapshot, estimate, tones)?);
    }
    let strongest = estimate.paths.first();
    let shows =
        |named: Named| strongest.is_some_and(|path| path.deviations.of(named.dimension).is_some());
    let (n_rx, n_tx) = sounder.shape();
    let [rx, tx] = sounder.arrays();
    if shows(AOA) {
        let correlation = snapshot.rx_correlation()? / n_tx as f64;
        plots.push(beam("Arrival", rx, &correlation, marks(estimate, AOA))?);
    }
    if shows(AOD) {
        let correlation = snapshot.tx_correlation()? / n_rx as f64;
        plots.push(beam("Departure", tx, &correlation, marks(estimate, AOD))?);
    }
    Ok(plots)
}

/// Each path's place in one dimension, and its power in dB.
fn marks(estimate: &PathEstimate, named: Named) -> Vec<(f64, f64)> {
    let places = estimate.paths.iter().map(|found| named.scale * named.dimension.of(&found.path));
    places.zip(estimate.paths.iter().map(|found| power_to_db(found.power))).collect()
}

fn profiles(
    sage: &Sage,
    snapshot: &MatrixBatch,
    estimate: &PathEstimate,
    tones: usize,
) -> Result<Plot> {
    const MOST_POINTS: usize = 1500;
    const BELOW_NOISE_DB: f64 = 10.0;
    const RANGE_DB: f64 = 80.0;

    let profile = |entries| sage.power_delay_profile(&MatrixBatch::new(snapshot.shape(), entries)?);
    let measured = sage.power_delay_profile(snapshot)?;
    let explained = snapshot.entries().iter().zip(&estimate.residual).map(|(z, rest)| z - rest);
    let reconstructed = profile(explained.collect())?;
    let residual = profile(estimate.residual.clone())?;

    let mut chart = Chart::new("Delay profiles", &DELAY.label(), "Power (dB)");
    let point = |(delay, power): (f64, f64)| (DELAY.scale * delay, power_to_db(power));
    chart.add("measured", Style::Line, peaks(&measured, MOST_POINTS).map(point));
    chart.add("reconstructed", Style::Dashed, peaks(&reconstructed, MOST_POINTS).map(point));
    chart.add("residual", Style::Line, peaks(&residual, MOST_POINTS).map(point));
    chart.add("paths", Style::Dots, marks(estimate, DELAY));

    let peak_db = power_to_db(measured.iter().map(|&(_, power)| power).fold(0.0, f64::max));
    let noise_db = power_to_db(estimate.noise_power / tones as f64);
    Ok(chart.y_from((noise_db - BELOW_NOISE_DB).max(peak_db - RANGE_DB)).plot())
}

/// Bartlett's spectrum aᴴRa on the horizon, scaled so that a lone path peaks at its own power.
fn beam(
    title: &str,
    array: &dyn ArrayResponse,
    correlation: &Mat<Complex64>,
    paths: Vec<(f64, f64)>,
) -> Result<Plot> {
    let azimuths_deg = (-180..=180).map(f64::from);
    let steering = array.steering(&Vec::from_iter(azimuths_deg.clone().map(f64::to_radians)))?;
    let gain = steering.col_iter().map(|a| a.squared_norm_l2()).fold(0.0, f64::max);
    let powers = steering.col_iter().map(|a| (a.adjoint() * correlation * a).re / (gain * gain));
    let mut chart = Chart::new(title, "Azimuth (°)", "Power (dB)");
    chart.add(
        "Bartlett spectrum on the horizon",
        Style::Line,
        azimuths_deg.zip(powers.map(power_to_db)),
    );
    chart.add("paths", Style::Dots, paths);
    Ok(chart.plot())
}

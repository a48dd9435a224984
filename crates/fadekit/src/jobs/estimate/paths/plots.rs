//! The plots of one snapshot and its paths.

use fadekit_core_math::{MatrixBatch, power_to_db};
use fadekit_estimation::paths::{PathEstimate, Sage};
use fadekit_mimo_models::Sounder;

use super::beam::Beamformer;
use crate::dimensions::{AOA, AOD, DELAY, Named, ZOA, ZOD};
use crate::error::Result;
use crate::report::{Chart, Dot, DotMap, Plot, Style, peaks};

/// Of a line; a plot is narrower than that.
const MOST_POINTS: usize = 1500;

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
    if shows(estimate, AOA) {
        let beamformer = Beamformer::at_receiver(sounder, snapshot);
        plots.push(beam("Arrival", &beamformer, estimate, AOA, ZOA)?);
    }
    if shows(estimate, AOD) {
        let beamformer = Beamformer::at_transmitter(sounder, snapshot);
        plots.push(beam("Departure", &beamformer, estimate, AOD, ZOD)?);
    }
    plots.extend(directions("Directions of arrival", estimate, AOA, ZOA));
    plots.extend(directions("Directions of departure", estimate, AOD, ZOD));
    Ok(plots)
}

fn shows(estimate: &PathEstimate, named: Named) -> bool {
    estimate.paths.first().is_some_and(|path| path.deviations.of(named.dimension).is_some())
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
    const BELOW_NOISE_DB: f64 = 10.0;
    const RANGE_DB: f64 = 80.0;

    let profile = |entries| sage.power_delay_profile(&MatrixBatch::new(snapshot.shape(), entries)?);
    let measured = sage.power_delay_profile(snapshot)?;
    let explained = snapshot.entries().iter().zip(&estimate.residual).map(|(z, rest)| z - rest);
    let reconstructed = profile(explained.collect())?;
    let residual = profile(estimate.residual.clone())?;

    let peak_db = power_to_db(measured.iter().map(|&(_, power)| power).fold(0.0, f64::max));
    let noise_db = power_to_db(estimate.noise_power / tones as f64);
    let floor_db = (noise_db - BELOW_NOISE_DB).max(peak_db - RANGE_DB);

    // Lines rest on the floor; leaving those points out would bridge the gaps between paths.
    let point =
        |(delay, power): (f64, f64)| (DELAY.scale * delay, power_to_db(power).max(floor_db));
    let mut chart = Chart::new("Delay profiles", &DELAY.label(), "Power (dB)");
    chart.add("measured", Style::Line, peaks(&measured, MOST_POINTS).map(point));
    chart.add("reconstructed", Style::Dashed, peaks(&reconstructed, MOST_POINTS).map(point));
    chart.add("residual", Style::Line, peaks(&residual, MOST_POINTS).map(point));
    chart.add("paths", Style::Dots, marks(estimate, DELAY));
    Ok(chart.y_from(floor_db).plot())
}

fn beam(
    title: &str,
    beamformer: &Beamformer<'_>,
    estimate: &PathEstimate,
    azimuth: Named,
    zenith: Named,
) -> Result<Plot> {
    /// Nulls go on for ever, so the plot ends this far below the weakest path or the spectrum's peak.
    const BELOW_DB: f64 = 30.0;

    let zeniths = estimate.paths.iter().map(|found| zenith.dimension.of(&found.path));
    let spectrum = beamformer.spectrum(&beamformer.distinct(zeniths))?;
    let paths = marks(estimate, azimuth);
    let peak_db = spectrum.iter().map(|&(_, db)| db).fold(f64::NEG_INFINITY, f64::max);
    let floor_db = paths.iter().map(|&(_, db)| db).fold(peak_db, f64::min) - BELOW_DB;

    let cut =
        if shows(estimate, zenith) { "at the strongest paths' zeniths" } else { "on the horizon" };
    let band = if beamformer.is_narrowed { ", near the carrier" } else { "" };
    let line = peaks(&spectrum, MOST_POINTS).map(|(azimuth, db)| (azimuth, db.max(floor_db)));
    let mut chart = Chart::new(title, "Azimuth (°)", "Power (dB)");
    chart.add(&format!("Bartlett spectrum {cut}{band}"), Style::Line, line);
    chart.add("paths", Style::Dots, paths);
    Ok(chart.plot())
}

/// The paths over both angles at one end, if it shows both.
fn directions(title: &str, estimate: &PathEstimate, azimuth: Named, zenith: Named) -> Option<Plot> {
    let angles = marks(estimate, azimuth).into_iter().zip(marks(estimate, zenith));
    let dots = angles.map(|((x, level_db), (y, _))| Dot { x, y, level_db });
    (shows(estimate, azimuth) && shows(estimate, zenith))
        .then(|| DotMap::new(title, &azimuth.label(), &zenith.label(), dots).plot())
}

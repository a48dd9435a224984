//! The plots of one snapshot and its paths.

use anyhow::Result;
use fadekit_core_math::{Complex64, MatrixBatch, power_to_db};
use fadekit_estimation::paths::{EstimatedPath, PathEstimate, Sage};
use fadekit_mimo_models::{Direction, Sounder};

use crate::report::{Chart, Plot, Style};

pub fn plots(
    sage: &Sage,
    sounder: &Sounder,
    snapshot: &[Complex64],
    residual: &[Complex64],
    estimate: &PathEstimate,
) -> Result<Vec<Box<dyn Plot>>> {
    let measured = Vec::from_iter(snapshot.iter().zip(residual).map(|(&z, &rest)| {
        if rest == Complex64::ZERO && estimate.dropped_tones > 0 { rest } else { z }
    }));
    let rebuilt = Vec::from_iter(measured.iter().zip(residual).map(|(z, rest)| z - rest));
    let mut plots = Vec::<Box<dyn Plot>>::new();
    let marks = |at: fn(&EstimatedPath) -> f64| {
        estimate.paths.iter().map(move |found| (at(found), power_to_db(found.power)))
    };
    if sounder.frequencies().len() > 1 {
        let profiles = [&measured, &rebuilt, residual].map(|values| sage.delay_profile(values));
        let peak = profiles[0].clone()?.iter().map(|bin| bin.1).fold(0.0, f64::max);
        let floor = estimate.noise_power / sounder.frequencies().len() as f64;
        let mut chart = Chart::new("Delay profiles", "Delay (ns)", "Power (dB)")
            .y_from(power_to_db((floor / 10.0).max(1e-8 * peak)));
        for ((name, style), profile) in
            [("measured", Style::Line), ("reconstructed", Style::Dashed), ("residual", Style::Line)]
                .into_iter()
                .zip(profiles)
        {
            let profile = profile?;
            let highest = profile
                .chunks(profile.len().div_ceil(1500))
                .filter_map(|run| run.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
            chart.add(
                name,
                style,
                highest.map(|&(delay, power)| (1e9 * delay, power_to_db(power))),
            );
        }
        chart.add("paths", Style::Dots, marks(|found| 1e9 * found.path.delay));
        plots.push(Box::new(chart));
    }
    let (matrices, first) = (MatrixBatch::new(sounder.shape(), measured)?, estimate.paths.first());
    for (end, title) in ["Arrival", "Departure"].into_iter().enumerate() {
        if first.is_none_or(|found| {
            [found.deviations.arrival_azimuth, found.deviations.departure_azimuth][end].is_none()
        }) {
            continue;
        }
        let degrees = Vec::from_iter((-180..=180).map(f64::from));
        let steering = sounder.arrays()[end]
            .steering(&Vec::from_iter(degrees.iter().map(|angle| angle.to_radians())))?;
        let correlation = if end == 0 {
            matrices.rx_correlation()? / sounder.shape().1 as f64
        } else {
            matrices.tx_correlation()? / sounder.shape().0 as f64
        };
        let gain = steering.col_iter().map(|a| a.squared_norm_l2()).fold(0.0, f64::max);
        let beam = steering
            .col_iter()
            .map(|a| power_to_db((a.adjoint() * &correlation * a).re / (gain * gain)));
        let mut chart = Chart::new(title, "Azimuth (°)", "Power (dB)");
        chart.add(
            "Bartlett spectrum on the horizon",
            Style::Line,
            degrees.iter().copied().zip(beam),
        );
        fn azimuth(direction: Direction) -> f64 {
            direction.azimuth().to_degrees()
        }
        chart.add(
            "paths",
            Style::Dots,
            marks(if end == 0 {
                |found| azimuth(found.path.arrival)
            } else {
                |found| azimuth(found.path.departure)
            }),
        );
        plots.push(Box::new(chart));
    }
    Ok(plots)
}

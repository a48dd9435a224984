//! The Cramér–Rao bound of paths in white noise, from the normal equations of their fit.

use super::estimate::Deviations;
use crate::sounding::fit::Fit;
use crate::sounding::groups::partition;
use crate::sounding::jacobian::normal_equations;
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::{Parameters, PerEnd};
use crate::sounding::signal::Signal;

/// A curvature gives a distance if it is above zero by so many deviations.
const CURVED: f64 = 3.0;

/// For each path of a `fit`, with the others unknown too. Where they are too many for that, only
/// those of its group are.
pub(crate) fn deviations(problem: Problem<'_>, fit: &Fit, noise_power: f64) -> Vec<Deviations> {
    deviations_within(problem, fit, noise_power, usize::MAX)
}

/// Likewise, in groups of up to this `size`, unless the fit has the equations of all at hand.
pub(super) fn deviations_within(
    problem: Problem<'_>,
    fit: &Fit,
    noise_power: f64,
    size: usize,
) -> Vec<Deviations> {
    let unknowns = problem.signal.unknowns();
    let variances = match &fit.normal {
        Some(normal) => normal.variances(noise_power),
        None => {
            let mut all = vec![0.0; fit.paths.len() * unknowns];
            let energy = problem.energy();
            for group in partition(problem, fit, size) {
                let paths = group.iter().map(|&k| fit.paths[k]).collect();
                let gains = group.iter().flat_map(|&k| problem.gains_of(&fit.gains, k));
                let trial = problem.trial(paths, Some(gains.copied().collect()), energy);
                let variances = normal_equations(problem, &trial).variances(noise_power);
                for (&k, own) in group.iter().zip(variances.chunks(unknowns)) {
                    all[k * unknowns..][..unknowns].copy_from_slice(own);
                }
            }
            all
        }
    };
    let paths = fit.paths.iter().zip(variances.chunks(unknowns));
    paths.map(|(path, variances)| of_path(problem.signal, path, variances)).collect()
}

/// From the `variances` of its unknowns.
fn of_path(signal: &Signal, path: &Parameters, variances: &[f64]) -> Deviations {
    let (coordinates, gains) = variances.split_at(signal.coordinates());
    let (parameters, curvatures) = coordinates.split_at(signal.free.len());
    let mut distances = PerEnd::default();
    for (end, variance) in signal.curved_ends().zip(curvatures) {
        let curvature = path.curvatures[end];
        let deviation = signal.wavelength() * variance.sqrt() / (curvature * curvature);
        distances[end] = (curvature > CURVED * variance.sqrt()).then_some(deviation);
    }
    let of_gains = gains.iter().sum::<f64>().sqrt();
    let of = |dimension| signal.value_in(dimension, parameters).map(f64::sqrt);
    Deviations {
        rx_distance: distances.rx,
        tx_distance: distances.tx,
        ..Deviations::new(of, of_gains)
    }
}

//! The Cramér–Rao bound of paths in white noise, from the normal equations of their fit.

use super::estimate::Deviations;
use crate::sounding::least_squares::{Fit, Problem};
use crate::sounding::refinement::normal_equations;

/// For each path of a `fit`, with the others unknown too.
pub(crate) fn deviations(problem: Problem<'_>, fit: &Fit, noise_power: f64) -> Vec<Deviations> {
    let variances = match &fit.normal {
        Some(normal) => normal.variances(noise_power),
        None => {
            let trial = problem.trial(fit.paths.clone(), Some(fit.gains.clone()), problem.energy());
            normal_equations(problem, &trial).variances(noise_power)
        }
    };
    let signal = problem.signal;
    let of_path = |variances: &[f64]| {
        let (parameters, gains) = variances.split_at(signal.free.len());
        let of_gains = gains.iter().sum::<f64>().sqrt();
        Deviations::new(|dimension| signal.value_in(dimension, parameters).map(f64::sqrt), of_gains)
    };
    variances.chunks(signal.unknowns()).map(of_path).collect()
}

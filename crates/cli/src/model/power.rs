//! A model's gain, where it is not 1.

use anyhow::Result;
use fadekit_core_math::Draws;
use fadekit_core_math::stats::Summary;

use super::Model;

/// A model's mean power an entry, if antenna gains, path loss or its own variances take it away from 1.
pub fn unusual_power(model: &Model, draws: Draws) -> Result<Option<f64>> {
    let (model, Model::Wide(_)) = (model.matrix(), model) else {
        return Ok(model
            .matrix()
            .gaussian_form()
            .map(|form| form.mean_power())
            .filter(|power| (power - 1.0).abs() > 1e-6));
    };
    let size = (model.shape().0 * model.shape().1) as f64;
    let power =
        |k| model.draw(&mut fadekit_core_math::Stream::new(draws.seed, k)).squared_norm_l2() / size;
    let powers = Summary::of((0..(draws.count / 10).clamp(100, 2000)).map(power).collect(), &[])?;
    Ok(Some(powers.mean)
        .filter(|power| (power - 1.0).abs() > 1e-6 + 6.0 * powers.standard_error().unwrap_or(0.0)))
}

//! Salo, El-Sallabi and Vainikainen's moment estimators. With m_k = E[Rᵏ], at second order
//! m₂ = w₀² + w₁² + w₂², m₄ − 2m₂² = 2w₂⁴ − w₀⁴ and m₆ − 9m₄m₂ + 12m₂³ = 4w₀⁶ + 12w₂⁶.

use std::f64::consts::PI;

use fadekit_core_math::{Result, roots};
use fadekit_propagation::amplitude::{LeakyKeyhole, MultipleScattering, NRayleigh};

use super::Record;

/// The n-Rayleigh law with the record's mean: w = m₁ (2/√π)ⁿ, for `n` from 1 to 64.
///
/// ```
/// use fadekit_estimation::amplitude::{Record, n_rayleigh_by_moments};
/// use fadekit_propagation::amplitude::Amplitude;
///
/// let record = Record::new(&Vec::from_iter((1..=19).map(f64::from)))?;
/// assert!((n_rayleigh_by_moments(&record, 3)?.moment(1.0)? - 10.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn n_rayleigh_by_moments(record: &Record, n: usize) -> Result<NRayleigh> {
    NRayleigh::new(n, (record.rms * record.mean_of(|x| x)).powi(2) * (4.0 / PI).powf(n as f64))
}

/// The leaky keyhole with w₂⁴ = m₄/2 − m₂² and w₁² = m₂ − w₂², or the nearest one that exists.
pub fn leaky_keyhole_by_moments(record: &Record) -> Result<LeakyKeyhole> {
    let keyhole = (record.mean_of(|x| x.powi(4)) / 2.0 - 1.0).clamp(0.0, 1.0).sqrt();
    LeakyKeyhole::from_weights(record.rms * (1.0 - keyhole).sqrt(), record.rms * keyhole.sqrt())
}

/// The weights w₀, w₁, w₂ that give the record's second, fourth and sixth moments, or the nearest
/// that exist.
///
/// The sixth moment of so heavy a tail scatters widely: below a million samples, prefer the
/// maximum-likelihood [`Fit`](crate::Fit).
pub fn second_order_by_moments(record: &Record) -> Result<MultipleScattering> {
    /// The excess m₄ − 2 is −1 for a constant amplitude, which has no density, and 2 for a keyhole.
    const LEAST_FOURTH: f64 = -1.0 + 1e-9;
    const MOST_FOURTH: f64 = 2.0;
    /// Of a share of the power: rounding.
    const TOLERANCE: f64 = 1e-15;

    let m4 = record.mean_of(|x| x.powi(4));
    let m6 = record.mean_of(|x| x.powi(6));
    let fourth = (m4 - 2.0).clamp(LEAST_FOURTH, MOST_FOURTH);
    let sixth = m6 - 9.0 * m4 + 12.0;
    // In terms of w₀², the fourth moment fixes w₂², and the sixth then rises steadily.
    let double = |steady: f64| ((fourth + steady * steady).max(0.0) / 2.0).sqrt();
    let excess = |steady: f64| 4.0 * steady.powi(3) + 12.0 * double(steady).powi(3) - sixth;
    // At the least w₀², w₂ or w₀ is zero; at the most, w₁ is.
    let least = (-fourth).max(0.0).sqrt();
    let most = 2.0 - (2.0 + fourth).sqrt();
    let steady = if excess(least) >= 0.0 {
        least
    } else if excess(most) <= 0.0 {
        most
    } else {
        roots::bracketed(|steady| Ok(excess(steady)), least, most, TOLERANCE)?
    };
    let powers = [steady, (1.0 - steady - double(steady)).max(0.0), double(steady)];
    MultipleScattering::new(&powers.map(|power| record.rms * power.sqrt()))
}

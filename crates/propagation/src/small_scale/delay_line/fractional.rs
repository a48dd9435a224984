//! Delays between samples.

use std::f64::consts::PI;

use fadekit_core_math::special::bessel_i;
use fadekit_core_math::{Result, check};

const HALF_LENGTH: i64 = 36;
/// The β of Kaiser's window.
const KAISER: f64 = 10.0;
const MAX_DELAY: f64 = (1 << 22) as f64;
/// A delay this close to a whole number of samples counts as whole.
const WHOLE: f64 = 1e-6;

/// A filter that delays by `samples`, from 0 to 2²²: the lag of its first coefficient, and the coefficients.
///
/// A whole delay is a single 1. Any other is a windowed sinc of 72 coefficients, good to 10⁻³ within ±0.45
/// of the sample rate. No such filter can pass the very edge of the band, so the response is raised just inside
/// the edge until white noise keeps its power.
///
/// ```
/// let (_, filter) = fadekit_propagation::small_scale::fractional_delay(0.5)?;
/// assert!((filter.iter().map(|c| c * c).sum::<f64>() - 1.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn fractional_delay(samples: f64) -> Result<(i64, Vec<f64>)> {
    check::that(
        "a delay in samples",
        samples,
        samples >= 0.0,
        "at least 0; add a common delay to all paths",
    )?;
    check::within("a delay in samples", samples, 0.0, MAX_DELAY)?;
    if (samples - samples.round()).abs() < WHOLE {
        return Ok((samples.round() as i64, vec![1.0]));
    }
    let first = samples as i64 + 1 - HALF_LENGTH;
    let peak = bessel_i(0.0, KAISER)?;
    let coefficient = |lag: i64| {
        let t = lag as f64 - samples;
        let sinc = (PI * t).sin() / (PI * t);
        let window = bessel_i(0.0, KAISER * (1.0 - (t / HALF_LENGTH as f64).powi(2)).sqrt())?;
        Ok((t * t, sinc * window / peak))
    };
    let plain =
        (first..first + 2 * HALF_LENGTH).map(coefficient).collect::<Result<Vec<(f64, f64)>>>()?;
    // The factor 1 + αt² adds a second derivative to the response, which is zero where that is flat.
    // The energy is then aα² + 2bα + c, and α is the root nearer to zero that makes it 1.
    let [c, b, a] = [0, 1, 2]
        .map(|order| plain.iter().map(|(square, h)| square.powi(order) * h * h).sum::<f64>());
    let alpha = (1.0 - c) / (b + (b * b + a * (1.0 - c)).max(0.0).sqrt());
    Ok((first, plain.iter().map(|(square, h)| h * (1.0 + alpha * square)).collect()))
}

//! The Kolmogorov–Smirnov distance.

use crate::{Result, check};

/// The Kolmogorov–Smirnov distance sup |F_n(x) − F(x)| between finite `samples` and a continuous `cdf`.
///
/// For n independent samples of that law, it exceeds √(ln(2/α) / 2n) with probability below α.
///
/// ```
/// let distance = fadekit_core_math::stats::ks_distance(vec![0.25, 0.75], |x| Ok(x))?;
/// assert_eq!(distance, 0.25);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ks_distance(samples: Vec<f64>, cdf: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let samples = super::quantile::sorted(samples)?;
    let n = samples.len() as f64;
    let at = |index: usize| check::within("a value of the cdf", cdf(samples[index])?, 0.0, 1.0);
    let gap = |index: usize, p: f64| (p - index as f64 / n).max((index + 1) as f64 / n - p);
    let last = samples.len() - 1;
    let (low, high) = (at(0)?, at(last)?);
    let mut distance = gap(0, low).max(gap(last, high));
    // Both functions rise, so a stretch whose ends leave no room for a larger gap needs no look.
    // That matters where the cdf is an integral.
    let mut stretches = std::collections::VecDeque::from([(0, low, last, high)]);
    while let Some((left, p_left, right, p_right)) = stretches.pop_front() {
        let room = (p_right - (left + 1) as f64 / n).max(right as f64 / n - p_left);
        if right - left > 1 && room > distance {
            let middle = left.midpoint(right);
            let p = at(middle)?;
            distance = distance.max(gap(middle, p));
            stretches.extend([(left, p_left, middle, p), (middle, p, right, p_right)]);
        }
    }
    Ok(distance)
}

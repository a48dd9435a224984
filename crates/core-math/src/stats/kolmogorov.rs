//! The Kolmogorov–Smirnov distance.

use std::collections::VecDeque;

use crate::{Result, check};

/// A sample's rank, from 0, and the value of the cdf there.
#[derive(Clone, Copy)]
struct Probe {
    rank: usize,
    p: f64,
}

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
    let probe = |rank: usize| {
        let p = check::within("a value of the cdf", cdf(samples[rank])?, 0.0, 1.0);
        p.map(|p| Probe { rank, p })
    };
    // At a sample, F_n steps from rank/n to (rank + 1)/n.
    let gap = |Probe { rank, p }| (p - rank as f64 / n).max((rank + 1) as f64 / n - p);
    let (first, last) = (probe(0)?, probe(samples.len() - 1)?);
    let mut distance = gap(first).max(gap(last));
    // Both functions rise, so a stretch whose ends leave no room for a larger gap needs no look.
    // That matters where the cdf is an integral.
    let mut stretches = VecDeque::from([(first, last)]);
    while let Some((left, right)) = stretches.pop_front() {
        let room = (right.p - (left.rank + 1) as f64 / n).max(right.rank as f64 / n - left.p);
        if right.rank - left.rank > 1 && room > distance {
            let middle = probe(left.rank.midpoint(right.rank))?;
            distance = distance.max(gap(middle));
            stretches.extend([(left, middle), (middle, right)]);
        }
    }
    Ok(distance)
}

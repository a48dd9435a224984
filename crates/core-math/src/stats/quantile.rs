//! Sample quantiles, of values in memory and of a stream too long to keep.

use crate::{Error, Result, check};

/// The quantiles of finite `values` at `probabilities` in (0, 1).
///
/// The quantile at p lies at position p(n − 1) of the sorted values, counted from 0 and
/// interpolated linearly: Hyndman and Fan's definition 7, and NumPy's default.
///
/// ```
/// let quantiles = fadekit_core_math::stats::quantiles(vec![30.0, 10.0, 20.0], &[0.5, 0.75])?;
/// assert_eq!(quantiles, [20.0, 25.0]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn quantiles(values: Vec<f64>, probabilities: &[f64]) -> Result<Vec<f64>> {
    if probabilities.is_empty() {
        return check_values(&values).map(|()| Vec::new());
    }
    let values = sorted(values)?;
    let at_rank = |rank: u64| Ok(values[rank as usize]);
    let at =
        |&p| interpolate(check::probability("a probability", p)?, values.len() as u64, at_rank);
    probabilities.iter().map(at).collect()
}

fn check_values(values: &[f64]) -> Result<()> {
    check::at_least("values", values.len(), 1)?;
    check::each("a value", values, check::finite)
}

pub(super) fn sorted(mut values: Vec<f64>) -> Result<Vec<f64>> {
    check_values(&values)?;
    values.sort_unstable_by(f64::total_cmp);
    Ok(values)
}

fn interpolate(p: f64, count: u64, mut at_rank: impl FnMut(u64) -> Result<f64>) -> Result<f64> {
    let position = p * (count - 1) as f64;
    let (low, high) = (at_rank(position as u64)?, at_rank(position.ceil() as u64)?);
    let share = position.fract();
    Ok(if low == high { low } else { low * (1.0 - share) + high * share })
}

/// An exact quantile of values that arrive in random order, in one pass (Munro and Paterson).
///
/// Only values within a bracket are kept, and the bracket closes in as the count grows.
#[derive(Clone)]
pub(crate) struct QuantileTracker {
    probability: f64,
    count: u64,
    low: f64,
    high: f64,
    /// How many values are below `low`, at most `low`, and at most `high`. Values at the ends are
    /// only counted, so that ties take no memory.
    below: u64,
    to_low: u64,
    to_high: u64,
    /// The values strictly between the ends.
    inside: Vec<f64>,
    capacity: usize,
}

/// Half the bracket, in standard deviations of the rank. The chance of losing the quantile is below 10⁻¹⁵.
const MARGIN: f64 = 9.0;
/// Ranks added to that margin, for the Poisson tail of a rare level.
const RARE_MARGIN: f64 = 50.0;
/// Fewer values than this are not worth a sort to narrow the bracket.
const MIN_CAPACITY: usize = 1024;

impl QuantileTracker {
    pub fn new(probability: f64) -> Self {
        Self {
            probability,
            count: 0,
            low: f64::NEG_INFINITY,
            high: f64::INFINITY,
            below: 0,
            to_low: 0,
            to_high: 0,
            inside: Vec::new(),
            capacity: MIN_CAPACITY,
        }
    }

    /// About the most values that a tracker keeps of `total`.
    pub fn room(total: u64) -> f64 {
        2.0 * MARGIN * (total as f64).sqrt() + MIN_CAPACITY as f64
    }

    pub fn extend(&mut self, values: &[f64]) {
        let (low, high) = (self.low, self.high);
        self.count += values.len() as u64;
        let below = values.iter().filter(|&&x| x < low).count() as u64;
        self.below += below;
        self.to_low += below;
        self.to_high += below;
        for &x in values.iter().filter(|&&x| (x >= low) & (x <= high)) {
            self.to_high += 1;
            if x == low {
                self.to_low += 1;
            } else if x < high {
                self.inside.push(x);
            }
        }
        if self.inside.len() > self.capacity {
            self.narrow();
        }
    }

    /// Moves the ends in to the ranks between which the final quantile is all but sure to lie.
    fn narrow(&mut self) {
        self.inside.sort_unstable_by(f64::total_cmp);
        let p = self.probability;
        let n = self.count as f64;
        let margin = MARGIN * (n * p * (1.0 - p)).sqrt() + RARE_MARGIN;
        let centre = p * n - self.to_low as f64;
        let at =
            |index: f64| if index < 0.0 { None } else { self.inside.get(index as usize).copied() };
        let (low, high) = (at(centre - margin), at(centre + margin));
        if let Some(high) = high {
            self.high = high;
            self.to_high = self.to_low + self.inside.partition_point(|&x| x <= high) as u64;
        }
        if let Some(low) = low {
            self.low = low;
            self.below = self.to_low + self.inside.partition_point(|&x| x < low) as u64;
            self.to_low += self.inside.partition_point(|&x| x <= low) as u64;
        }
        self.inside.retain(|&x| x > self.low && x < self.high);
        self.capacity = MIN_CAPACITY.max(self.inside.len() * 3 / 2);
    }

    pub fn finish(mut self) -> Result<f64> {
        self.inside.sort_unstable_by(f64::total_cmp);
        interpolate(self.probability, self.count, |rank| {
            if !(self.below..self.to_high).contains(&rank) {
                return Err(Error::NoConvergence {
                    name: "the search for a quantile, which needs independent draws,",
                });
            }
            Ok(match rank.checked_sub(self.to_low) {
                None => self.low,
                Some(index) => self.inside.get(index as usize).copied().unwrap_or(self.high),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::Stream;

    #[test]
    fn the_tracker_equals_sorting_in_little_memory_with_ties_too() {
        for levels in [1.0, 2.0, 7.0, 3000.0, 1e15] {
            let mut stream = Stream::new(3, levels as u64);
            let values: Vec<f64> =
                (0..200_000).map(|_| (stream.random::<f64>() * levels).floor()).collect();
            let probabilities = [1e-7, 1e-4, 0.1, 0.5, 0.999];
            for (p, expected) in
                probabilities.into_iter().zip(quantiles(values.clone(), &probabilities).unwrap())
            {
                let mut tracker = QuantileTracker::new(p);
                values.chunks(500).for_each(|chunk| tracker.extend(chunk));
                assert!((tracker.inside.len() as f64) < QuantileTracker::room(200_000));
                assert_eq!(tracker.finish(), Ok(expected), "{levels} levels, p = {p}");
            }
        }
    }

    #[test]
    fn the_tracker_refuses_sorted_input() {
        let mut tracker = QuantileTracker::new(0.5);
        (0..100).for_each(|i| {
            tracker.extend(&Vec::from_iter((0..1000).map(|k| f64::from(1000 * i + k))))
        });
        assert!(tracker.finish().is_err());
    }
}

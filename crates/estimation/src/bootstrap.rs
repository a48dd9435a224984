//! Efron's bootstrap.

use fadekit_core_math::stats::quantiles;
use fadekit_core_math::{Result, Stream, check, parallel};
use rand::RngExt;

/// Fewer have no tails to take percentiles from.
const MIN_REPLICATES: f64 = 20.0;
/// The values of all are held at once.
const MAX_REPLICATES: f64 = 1e6;

/// A confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

/// Percentile intervals from resampling with replacement. They assume independent samples.
///
/// ```
/// let samples: Vec<f64> = (0..100).map(f64::from).collect();
/// let mean = |values: &[f64]| Ok(vec![values.iter().sum::<f64>() / 100.0]);
/// let interval = fadekit_estimation::Bootstrap::default().intervals(&samples, mean)?[0];
/// assert!(interval.low < 49.5 && 49.5 < interval.high);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct Bootstrap {
    /// The number of resamples, 20 to 10⁶; by default 200.
    pub replicates: usize,
    /// The confidence level, in (0, 1); by default 0.95.
    pub confidence: f64,
    /// The seed; by default 0.
    pub seed: u64,
}

impl Default for Bootstrap {
    fn default() -> Self {
        Self { replicates: 200, confidence: 0.95, seed: 0 }
    }
}

impl Bootstrap {
    /// An interval for each of the values that `statistic` computes from a resample of `samples`.
    pub fn intervals<T: Copy + Sync>(
        &self,
        samples: &[T],
        statistic: impl Fn(&[T]) -> Result<Vec<f64>> + Sync,
    ) -> Result<Vec<Interval>> {
        check::within(
            "the number of bootstrap replicates",
            self.replicates as f64,
            MIN_REPLICATES,
            MAX_REPLICATES,
        )?;
        check::at_least("samples", samples.len(), 2)?;
        let tail = (1.0 - check::probability("the confidence level", self.confidence)?) / 2.0;
        let replicate = |index: usize| {
            let mut stream = Stream::new(self.seed, index as u64);
            statistic(&Vec::from_iter(
                samples.iter().map(|_| samples[stream.random_range(0..samples.len())]),
            ))
        };
        let replicates =
            parallel::map(self.replicates, replicate).into_iter().collect::<Result<Vec<_>>>()?;
        let interval = |k: usize| {
            // A replicate that lacks this value gives NaN, which `quantiles` refuses.
            let values = replicates
                .iter()
                .map(|values| values.get(k).copied().unwrap_or(f64::NAN))
                .collect();
            let ends = quantiles(values, &[tail, 1.0 - tail])?;
            Ok(Interval { low: ends[0], high: ends[1] })
        };
        (0..replicates[0].len()).map(interval).collect()
    }
}

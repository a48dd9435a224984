//! Mean and variance that merge without cancellation (Chan, Golub and LeVeque).

use crate::{Result, check};

/// Mean, spread and quantiles of a sample.
///
/// ```
/// let summary = fadekit_core_math::stats::Summary::of(vec![1.0, 2.0, 3.0], &[0.25])?;
/// assert_eq!((summary.mean, summary.variance, summary.quantiles[0]), (2.0, Some(1.0), 1.5));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Summary {
    /// The number of values n.
    pub count: u64,
    /// Their mean.
    pub mean: f64,
    /// Their variance, with the divisor n − 1; `None` for a single value.
    pub variance: Option<f64>,
    /// The [`quantiles`](super::quantiles) at the probabilities asked for, in that order.
    pub quantiles: Vec<f64>,
}

impl Summary {
    /// Summarises one or more finite `values`, with quantiles at `probabilities` in (0, 1).
    pub fn of(values: Vec<f64>, probabilities: &[f64]) -> Result<Self> {
        Moments::of(&values).summary(super::quantiles(values, probabilities)?)
    }

    /// The standard error of the mean, √(variance/n). It assumes independent values, and is too
    /// small for neighbouring tones or snapshots of a measurement.
    pub fn standard_error(&self) -> Option<f64> {
        self.variance.map(|variance| (variance / self.count as f64).sqrt())
    }

    /// The summary of the values multiplied by `factor` > 0.
    pub fn scaled(mut self, factor: f64) -> Result<Self> {
        self.mean *= check::positive("the scale factor", factor)?;
        self.variance = self.variance.map(|variance| variance * factor * factor);
        self.quantiles.iter_mut().for_each(|quantile| *quantile *= factor);
        Ok(self)
    }
}

/// What the mean and variance need of some values. Those of two runs merge into those of both.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    count: u64,
    mean: f64,
    /// Σ (x − mean)².
    squares: f64,
}

/// Σ f(x) in eight running sums, which vectorise.
fn sum(values: &[f64], f: impl Fn(f64) -> f64) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for group in groups {
        sums.iter_mut().zip(group).for_each(|(sum, &x)| *sum += f(x));
    }
    sums.into_iter().chain(rest.iter().map(|&x| f(x))).sum()
}

impl Moments {
    pub fn of(values: &[f64]) -> Self {
        let mean = sum(values, |x| x) / values.len() as f64;
        Self { count: values.len() as u64, mean, squares: sum(values, |x| (x - mean) * (x - mean)) }
    }

    pub fn merge(&mut self, other: Self) {
        let share = other.count as f64 / (self.count + other.count) as f64;
        let step = other.mean - self.mean;
        self.squares += other.squares + step * (step * self.count as f64 * share);
        self.mean += step * share;
        self.count += other.count;
    }

    pub fn summary(self, quantiles: Vec<f64>) -> Result<Summary> {
        let mean = check::finite("the mean", self.mean)?;
        let squares = check::finite("the variance", self.squares)?;
        let variance = (self.count > 1).then(|| squares / (self.count - 1) as f64);
        Ok(Summary { count: self.count, mean, variance, quantiles })
    }
}

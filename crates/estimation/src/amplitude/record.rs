//! Amplitudes, normalised and condensed for fitting.

use fadekit_core_math::{Result, check};
use fadekit_propagation::amplitude::Amplitude;

use super::Reading;
use super::bins::{Bins, Spread, Tally, distance_from_uniform};

/// Several for each parameter of the richest law.
const MIN_AMPLITUDES: usize = 10;
/// Within this range their squares, and sums of those, are normal doubles.
const MIN_AMPLITUDE: f64 = 1e-140;
const MAX_AMPLITUDE: f64 = 1e140;
/// Amplitudes whose logarithms differ by less are equal but for the rounding of single precision.
const MIN_RANGE: f64 = 1e-7;
/// The `detail` of the points for searching, and of those that give a likelihood to 10⁻⁹ a sample.
const COARSE: f64 = 1.0;
const FINE: f64 = 25.0;

/// A normalised amplitude that stands for `weight` samples in a sum.
#[derive(Clone, Copy, Debug)]
struct Node {
    amplitude: f64,
    weight: f64,
}

/// Positive amplitudes, ready to [`Fit`](crate::Fit) any law to by maximum likelihood.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_estimation::{Fit, amplitude::Record};
/// use fadekit_propagation::amplitude::{Amplitude, Rice};
///
/// let truth = Rice::new(5.0, 1e-12)?;
/// let mut stream = Stream::new(0, 0);
/// let samples: Vec<f64> = (0..20_000).map(|_| truth.draw(&mut stream)).collect();
/// assert!((Rice::fit(&Record::new(&samples)?)?.model.k_factor() - 5.0).abs() < 0.3);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Record {
    /// Ascending, and divided by `rms`.
    pub(super) unit: Vec<f64>,
    pub(super) rms: f64,
    /// What stands for the samples in a sum: for searching, and for the final figure.
    coarse: Vec<Node>,
    fine: Vec<Node>,
    /// The readings that are intervals, which the nodes leave out.
    bins: Bins,
    /// Where there are such, the exact ones in ascending order.
    exact: Vec<f64>,
}

impl Record {
    /// Takes 10 or more `amplitudes`, from 10⁻¹⁴⁰ to 10¹⁴⁰ and not all equal.
    pub fn new(amplitudes: &[f64]) -> Result<Self> {
        check::at_least("amplitudes", amplitudes.len(), MIN_AMPLITUDES)?;
        check::each("an amplitude", amplitudes, |name, value| {
            check::within(name, value, MIN_AMPLITUDE, MAX_AMPLITUDE)
        })?;
        let rms = (amplitudes.iter().map(|r| r * r).sum::<f64>() / amplitudes.len() as f64).sqrt();
        let mut unit: Vec<f64> = amplitudes.iter().map(|r| r / rms).collect();
        unit.sort_unstable_by(f64::total_cmp);
        let logs: Vec<f64> = unit.iter().map(|x| x.ln()).collect();
        let range = logs[logs.len() - 1] - logs[0];
        check::that(
            "the relative range of the amplitudes",
            range,
            range > MIN_RANGE,
            "above 1e-7: these do not fade",
        )?;
        Ok(Self {
            coarse: condense(&logs, COARSE),
            fine: condense(&logs, FINE),
            unit,
            rms,
            bins: Bins::default(),
            exact: Vec::new(),
        })
    }

    /// Likewise, of `readings` that may be intervals; [`Resolution`](super::Resolution) has an example.
    ///
    /// Every fit then maximises the probability of those intervals. Its time grows with the number of
    /// distinct ones. Moments are still those of the amplitudes that stand for them.
    pub fn from_readings(readings: impl IntoIterator<Item = Reading>) -> Result<Self> {
        let mut amplitudes = Vec::new();
        let mut exact = Vec::new();
        let mut tally = Tally::default();
        for reading in readings {
            amplitudes.push(reading.amplitude);
            if !tally.add(reading) {
                exact.push(reading.amplitude);
            }
        }
        let record = Self::new(&amplitudes)?;
        let bins = tally.into_bins();
        if bins.is_empty() {
            return Ok(record);
        }
        exact.sort_unstable_by(f64::total_cmp);
        let logs = Vec::from_iter(exact.iter().map(|r| (r / record.rms).ln()));
        Ok(Self {
            coarse: condense(&logs, COARSE),
            fine: condense(&logs, FINE),
            bins,
            exact,
            ..record
        })
    }

    /// Whether any of its readings is an interval.
    pub fn has_intervals(&self) -> bool {
        !self.bins.is_empty()
    }

    /// The number of amplitudes.
    pub fn count(&self) -> usize {
        self.unit.len()
    }

    /// The mean of r².
    pub fn mean_power(&self) -> f64 {
        self.rms * self.rms
    }

    /// The amplitudes, ascending.
    pub fn sorted(&self) -> impl ExactSizeIterator<Item = f64> {
        self.unit.iter().map(|x| x * self.rms)
    }

    /// Σ ln f(r) under `law`, to about 10⁻⁹ a sample. An interval has its probability in place of f.
    pub fn log_likelihood(&self, law: &dyn Amplitude) -> Result<f64> {
        let term = |node: &Node| Ok(node.weight * law.ln_pdf(node.amplitude * self.rms)?);
        Ok(self.fine.iter().map(term).sum::<Result<f64>>()? + self.bins.log_likelihood(law, 1.0)?)
    }

    /// The Kolmogorov–Smirnov distance from `law`. For a fitted law the usual significance levels are too lenient.
    /// Intervals are compared at their edges, and exact readings among them to 10⁻³.
    pub fn ks_distance(&self, law: &dyn Amplitude) -> Result<f64> {
        const MOST_RUNS: usize = 1000;

        if !self.has_intervals() {
            return fadekit_core_math::stats::ks_distance(self.sorted().collect(), |r| law.cdf(r));
        }
        let mut spreads = self.bins.spreads(law)?;
        for run in self.exact.chunks(self.exact.len().div_ceil(MOST_RUNS).max(1)) {
            let from = law.cdf(run[0])?;
            spreads.push(Spread {
                from,
                to: law.cdf(run[run.len() - 1])?,
                count: run.len() as f64,
            });
        }
        Ok(distance_from_uniform(&spreads))
    }

    /// The negative log-likelihood on the coarse points, for a law of the normalised amplitudes.
    pub(super) fn cost(&self, law: &dyn Amplitude) -> Result<f64> {
        let term = |node: &Node| Ok(-node.weight * law.ln_pdf(node.amplitude)?);
        Ok(self.coarse.iter().map(term).sum::<Result<f64>>()?
            - self.bins.log_likelihood(law, self.rms)?)
    }

    /// The mean of `f` over the normalised amplitudes.
    pub(super) fn mean_of(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.unit.iter().map(|&x| f(x)).sum::<f64>() / self.unit.len() as f64
    }
}

/// Replaces each run of neighbouring samples by two weighted points with the same first three moments
/// in ln x. A log-density is nearly a cubic over a run, and many densities are integrals, too slow to
/// take at every sample. Runs are short in the tails; a higher `detail` shortens all.
fn condense(logs: &[f64], detail: f64) -> Vec<Node> {
    /// At a detail of 1, a run spans at most this much of ln x,
    const WIDEST_RUN: f64 = 0.4;
    /// and this many runs fit between it and the nearer end of the record.
    const RUNS_TO_THE_END: f64 = 1.5;
    /// Runs grow only over this share of the record, from either end.
    const TAIL_SHARE: f64 = 1.0 / 16.0;

    let mut nodes = Vec::new();
    let mut first = 0;
    while first < logs.len() {
        let from_end = (first.min(logs.len() - first) as f64).min(logs.len() as f64 * TAIL_SHARE);
        let most = 1 + (from_end / detail / RUNS_TO_THE_END) as usize;
        let run = &logs[first..(first + most).min(logs.len())];
        let run = &run[..run.partition_point(|u| u - run[0] <= WIDEST_RUN / detail)];
        push_gauss_nodes(run, &mut nodes);
        first += run.len();
    }
    nodes
}

/// Appends the two-point Gauss rule of a `run` of logarithms, or one point if they are all equal.
fn push_gauss_nodes(run: &[f64], nodes: &mut Vec<Node>) {
    /// A deviation of 10⁻¹³ is the rounding of a logarithm.
    const LEAST_VARIANCE: f64 = 1e-26;
    let count = run.len() as f64;
    let mean = run.iter().sum::<f64>() / count;
    let central = |order| run.iter().map(|u| (u - mean).powi(order)).sum::<f64>() / count;
    let variance = central(2);
    if variance < LEAST_VARIANCE {
        nodes.push(Node { amplitude: mean.exp(), weight: count });
        return;
    }
    // The skew shifts the middle of the two points, and the weights bring the mean back.
    let shift = central(3) / variance / 2.0;
    let half = (variance + shift * shift).sqrt();
    for side in [-1.0, 1.0] {
        nodes.push(Node {
            amplitude: (mean + shift + side * half).exp(),
            weight: count * (1.0 - side * shift / half) / 2.0,
        });
    }
}

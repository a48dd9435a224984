//! Amplitudes, normalised and condensed for fitting.

use fadekit_core_math::{Result, check};
use fadekit_propagation::amplitude::Amplitude;

/// Positive amplitudes, ready to [`Fit`](crate::Fit) any law to by maximum likelihood.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_estimation::{Fit, amplitude::Record};
/// use fadekit_propagation::amplitude::{Amplitude, Rice};
///
/// let (truth, mut stream) = (Rice::new(5.0, 1e-12)?, Stream::new(0, 0));
/// let samples: Vec<f64> = (0..20_000).map(|_| truth.draw(&mut stream)).collect();
/// assert!((Rice::fit(&Record::new(&samples)?)?.model.k_factor() - 5.0).abs() < 0.3);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Record {
    /// Ascending, and divided by `rms`.
    pub(super) unit: Vec<f64>,
    pub(super) rms: f64,
    /// Points and weights that stand for the samples in a sum: for searching, and for the final figure.
    coarse: Vec<(f64, f64)>,
    fine: Vec<(f64, f64)>,
}

impl Record {
    /// Takes 10 or more `amplitudes`, from 10⁻¹⁴⁰ to 10¹⁴⁰ and not all equal.
    pub fn new(amplitudes: &[f64]) -> Result<Self> {
        check::at_least("amplitudes", amplitudes.len(), 10)?;
        check::each("an amplitude", amplitudes, |name, value| {
            check::within(name, value, 1e-140, 1e140)
        })?;
        let rms = (amplitudes.iter().map(|r| r * r).sum::<f64>() / amplitudes.len() as f64).sqrt();
        let mut unit: Vec<f64> = amplitudes.iter().map(|r| r / rms).collect();
        unit.sort_unstable_by(f64::total_cmp);
        let logs: Vec<f64> = unit.iter().map(|x| x.ln()).collect();
        let range = logs[logs.len() - 1] - logs[0];
        check::that(
            "the relative range of the amplitudes",
            range,
            range > 1e-7,
            "above 1e-7: these do not fade",
        )?;
        Ok(Self { coarse: condense(&logs, 1.0), fine: condense(&logs, 25.0), unit, rms })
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

    /// Σ ln f(r) under `law`, to about 10⁻⁹ a sample.
    pub fn log_likelihood(&self, law: &dyn Amplitude) -> Result<f64> {
        self.fine.iter().map(|&(x, weight)| Ok(weight * law.ln_pdf(x * self.rms)?)).sum()
    }

    /// The Kolmogorov–Smirnov distance from `law`. For a fitted law the usual significance levels are too lenient.
    pub fn ks_distance(&self, law: &dyn Amplitude) -> Result<f64> {
        fadekit_core_math::stats::ks_distance(self.sorted().collect(), |r| law.cdf(r))
    }

    /// The negative log-likelihood on the coarse points, for a law of the normalised amplitudes.
    pub(super) fn cost(&self, law: &dyn Amplitude) -> Result<f64> {
        self.coarse.iter().map(|&(x, weight)| Ok(-weight * law.ln_pdf(x)?)).sum()
    }

    /// The mean of `f` over the normalised amplitudes.
    pub(super) fn mean_of(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.unit.iter().map(|&x| f(x)).sum::<f64>() / self.unit.len() as f64
    }
}

/// Replaces each run of neighbouring samples by two weighted points with the same first three moments
/// in ln x. A log-density is nearly a cubic over a run, and many densities are integrals, too slow to
/// take at every sample. Runs are short in the tails; a higher `detail` shortens all.
fn condense(logs: &[f64], detail: f64) -> Vec<(f64, f64)> {
    let mut points = Vec::new();
    let mut first = 0;
    while first < logs.len() {
        let from_end = first.min(logs.len() - first) as f64;
        let most = 1 + (from_end.min(logs.len() as f64 / 16.0) / detail / 1.5) as usize;
        let run = &logs[first..(first + most).min(logs.len())];
        let run = &run[..run.partition_point(|u| u - run[0] <= 0.4 / detail)];
        first += run.len();
        let n = run.len() as f64;
        let mean = run.iter().sum::<f64>() / n;
        let central = |order| run.iter().map(|u| (u - mean).powi(order)).sum::<f64>() / n;
        let variance = central(2);
        if variance < 1e-26 {
            points.push((mean.exp(), n));
            continue;
        }
        let shift = central(3) / variance / 2.0;
        let half = (variance + shift * shift).sqrt();
        points.extend([-1.0, 1.0].map(|side| {
            ((mean + shift + side * half).exp(), n * (1.0 - side * shift / half) / 2.0)
        }));
    }
    points
}

//! The deviation and correlation distance of shadowing along a route.

use std::f64::consts::TAU;

use fadekit_core_math::minimise::simplex;
use fadekit_core_math::{Error, Result, check};

/// Gudmundson's model plus independent noise, fitted to residuals by maximum likelihood.
///
/// The noise stands for fast fading that was not averaged out; ignoring it would shorten the
/// correlation distance severalfold. The route is treated as unrolled onto a line.
///
/// ```
/// use fadekit_estimation::large_scale::ShadowingEstimate;
/// use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing};
///
/// let mut line = Shadowing::new(8.0, Gudmundson::new(50.0)?)?.along_line(fadekit_core_math::Stream::new(0, 0));
/// let samples = (0..20_000).map(|k| Ok(([10.0 * f64::from(k), 0.0], line.advance(10.0)?)));
/// let estimate = ShadowingEstimate::new(&samples.collect::<fadekit_core_math::Result<Vec<_>>>()?)?;
/// assert!((estimate.correlation_distance.unwrap() - 50.0).abs() < 5.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct ShadowingEstimate {
    /// The deviation of the correlated part; of everything if no correlation was found.
    pub sigma_db: f64,
    /// The deviation of the independent part.
    pub noise_db: f64,
    /// The distance in metres at which the correlation is 1/e; `None` if the samples do not show any, at
    /// the 1 % level. It is biased low on a route shorter than some 50 times itself.
    pub correlation_distance: Option<f64>,
}

impl ShadowingEstimate {
    /// From 20 or more `samples` of (place, residual in dB) with zero mean, in the order of the route.
    /// The first 100,000 are used.
    pub fn new(samples: &[([f64; 2], f64)]) -> Result<Self> {
        check::at_least("residuals", samples.len(), 20)?;
        let samples = &samples[..samples.len().min(100_000)];
        let step = |k: usize| {
            (samples[k].0[0] - samples[k.max(1) - 1].0[0])
                .hypot(samples[k].0[1] - samples[k.max(1) - 1].0[1])
        };
        let (steps, n) = (Vec::from_iter((0..samples.len()).map(step)), samples.len() as f64);
        let length = check::positive("the length of the route", steps.iter().sum())?;
        let power = check::finite(
            "the mean square residual",
            samples.iter().map(|sample| sample.1 * sample.1).sum::<f64>() / n,
        )?;
        if power == 0.0 {
            return Err(Error::AllZero { name: "the list of residuals" });
        }
        // Kalman's filter gives the likelihood in one pass; the total variance follows in closed form.
        let parameters = |point: &[f64]| {
            (
                length / n * point[0].clamp(-10.0, n.ln() + 3.0).exp(),
                point[1].sin().powi(2).clamp(1e-9, 1.0),
            )
        };
        let filter = |(distance, noise): (f64, f64)| {
            let (mut mean, mut variance, mut squares, mut ln_det) = (0.0, 1.0 - noise, 0.0, 0.0);
            for (step, (_, residual)) in steps.iter().zip(samples) {
                let keep = (-step / distance).exp();
                (mean, variance) =
                    (keep * mean, keep * keep * variance + (1.0 - keep * keep) * (1.0 - noise));
                let (surprise, spread) = (residual - mean, variance + noise);
                (squares, ln_det) = (squares + surprise * surprise / spread, ln_det + spread.ln());
                (mean, variance) = (mean + variance / spread * surprise, variance * noise / spread);
            }
            (squares / n, (n * (TAU * squares / n).ln() + n + ln_det) / 2.0)
        };
        let starts = (0..=n.ln() as u32).map(|k| [f64::from(k), 0.6]);
        let start = starts
            .map(|point| (point, filter(parameters(&point)).1))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or([0.0; 2], |best| best.0);
        let (point, cost) = simplex(|point| Ok(filter(parameters(point)).1), &start, 0.4, 1e-3)?;
        // 9.21 is the 1 % point of χ² with two degrees of freedom.
        if n * ((TAU * power).ln() + 1.0) - 2.0 * cost < 9.21 {
            return Ok(Self { sigma_db: power.sqrt(), noise_db: 0.0, correlation_distance: None });
        }
        let ((distance, noise), (total, _)) = (parameters(&point), filter(parameters(&point)));
        Ok(Self {
            sigma_db: (total * (1.0 - noise)).sqrt(),
            noise_db: (total * noise).sqrt(),
            correlation_distance: Some(distance),
        })
    }
}

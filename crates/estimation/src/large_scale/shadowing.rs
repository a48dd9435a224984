//! The deviation and correlation distance of shadowing along a route.

use std::f64::consts::TAU;

use fadekit_core_math::minimise::simplex;
use fadekit_core_math::{Error, Result, check};

/// Several for each of the three parameters.
const MIN_SAMPLES: usize = 20;
/// Every step of the search passes through all samples, and this many give the distance to a few per cent.
const MAX_SAMPLES: usize = 100_000;
/// The 1 % point of χ² with two degrees of freedom, for the likelihood ratio against white residuals.
const SIGNIFICANT: f64 = 9.21;
/// The correlation distance is searched from this many nepers below the mean step,
const NEPERS_BELOW_STEP: f64 = 10.0;
/// to this many above the length of the route. Beyond either, the likelihood is flat.
const NEPERS_ABOVE_ROUTE: f64 = 3.0;
/// It keeps the filter's variance above zero where two samples share a place.
const LEAST_NOISE_SHARE: f64 = 1e-9;
/// The search starts with about a third of the variance in the noise.
const START_ANGLE: f64 = 0.6;
/// The size of the first simplex, and how well the log-likelihood is settled at the end.
const FIRST_STEP: f64 = 0.4;
const TOLERANCE: f64 = 1e-3;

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
        check::at_least("residuals", samples.len(), MIN_SAMPLES)?;
        let route = Route::new(&samples[..samples.len().min(MAX_SAMPLES)]);
        let count = route.residuals.len() as f64;
        let length = check::positive("the length of the route", route.steps.iter().sum())?;
        let power = route.residuals.iter().map(|residual| residual * residual).sum::<f64>() / count;
        if check::finite("the mean square residual", power)? == 0.0 {
            return Err(Error::AllZero { name: "the list of residuals" });
        }

        // The variables are the logarithm of the distance in mean steps, and an angle whose sin² is the noise's share.
        let shape_at = |point: &[f64]| {
            let ln_steps = point[0].clamp(-NEPERS_BELOW_STEP, count.ln() + NEPERS_ABOVE_ROUTE);
            Shape {
                distance: length / count * ln_steps.exp(),
                noise_share: point[1].sin().powi(2).clamp(LEAST_NOISE_SHARE, 1.0),
            }
        };
        let cost = |point: &[f64]| route.filter(shape_at(point)).cost;
        // The search starts from the best of distances a neper apart, from one step to the whole route.
        let (start, _) = (0..=count.ln() as u32)
            .map(|ln_steps| [f64::from(ln_steps), START_ANGLE])
            .map(|point| (point, cost(&point)))
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .unwrap_or_default();
        let (point, least_cost) = simplex(|point| Ok(cost(point)), &start, FIRST_STEP, TOLERANCE)?;

        let white_cost = count * ((TAU * power).ln() + 1.0) / 2.0;
        if 2.0 * (white_cost - least_cost) < SIGNIFICANT {
            return Ok(Self { sigma_db: power.sqrt(), noise_db: 0.0, correlation_distance: None });
        }
        let shape = shape_at(&point);
        let variance = route.filter(shape).variance;
        Ok(Self {
            sigma_db: (variance * (1.0 - shape.noise_share)).sqrt(),
            noise_db: (variance * shape.noise_share).sqrt(),
            correlation_distance: Some(shape.distance),
        })
    }
}

/// The model, but for its total variance.
#[derive(Clone, Copy)]
struct Shape {
    distance: f64,
    noise_share: f64,
}

/// The likeliest total variance for a [`Shape`], and the negative log-likelihood with it.
struct Profile {
    variance: f64,
    cost: f64,
}

struct Route {
    /// The distance of each sample from the one before; 0 for the first.
    steps: Vec<f64>,
    residuals: Vec<f64>,
}

impl Route {
    fn new(samples: &[([f64; 2], f64)]) -> Self {
        let mut steps = vec![0.0];
        for [([from_x, from_y], _), ([x, y], _)] in samples.array_windows() {
            steps.push((x - from_x).hypot(y - from_y));
        }
        Self { steps, residuals: samples.iter().map(|&(_, residual)| residual).collect() }
    }

    /// Shadowing with an exponential correlation is a Markov process, so Kalman's filter gives the likelihood in
    /// one pass. It runs at unit total variance, and the true one follows in closed form.
    fn filter(&self, Shape { distance, noise_share }: Shape) -> Profile {
        let shadow_share = 1.0 - noise_share;
        // Of the shadowing, given the samples so far.
        let mut mean = 0.0;
        let mut variance = shadow_share;
        let mut squares = 0.0;
        let mut ln_det = 0.0;
        for (step, residual) in self.steps.iter().zip(&self.residuals) {
            let correlation = (-step / distance).exp();
            let kept = correlation * correlation;
            mean *= correlation;
            variance = kept * variance + (1.0 - kept) * shadow_share;

            let innovation = residual - mean;
            let innovation_variance = variance + noise_share;
            squares += innovation * innovation / innovation_variance;
            ln_det += innovation_variance.ln();
            mean += variance / innovation_variance * innovation;
            variance = variance * noise_share / innovation_variance;
        }
        let count = self.residuals.len() as f64;
        Profile {
            variance: squares / count,
            cost: (count * (TAU * squares / count).ln() + count + ln_det) / 2.0,
        }
    }
}

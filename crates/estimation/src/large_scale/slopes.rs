//! Fits of one or several slopes.

use std::ops::Range;

use fadekit_core_math::stats::student_t_inverse;
use fadekit_core_math::{Result, check, db_to_power, power_to_db};
use fadekit_propagation::large_scale::path_loss::{LogDistance, PathLoss, Piecewise};

use super::DriveTest;
use super::knots::{self, FIRST_SLOPE, INTERCEPT, Readings};
use super::regression::Regression;
use crate::{Fit, Fitted, Goodness, Interval};

/// Each one to estimate multiplies the work of the search, and each given one adds a column.
const MAX_ESTIMATED_BREAKPOINTS: usize = 8;
const MAX_BREAKPOINTS: usize = 64;
/// Nearer to 1, the level's own rounding would show in its tail.
const MAX_CONFIDENCE: f64 = 1.0 - 1e-9;

/// Where the slope may change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Breakpoints {
    /// At these ascending distances in metres; none for a single slope.
    At(Vec<f64>),
    /// At this many distances, up to 8, found from the data. Each stretch keeps 5 % of the readings.
    Estimate(usize),
}

/// An estimate with its uncertainty, which assumes independent residuals. Readings closer together
/// than the shadowing's correlation distance make it too small.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Coefficient {
    /// The estimate.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// Student's confidence interval.
    pub interval: Interval,
}

/// A continuous fit of the loss against 10 log₁₀ d, by least squares or, with lost readings, maximum likelihood.
///
/// ```
/// use fadekit_estimation::large_scale::{Breakpoints, DriveTest, SlopeFit};
///
/// let distances: Vec<f64> = (1..=200).map(f64::from).collect();
/// let losses = distances.iter().map(|d| 40.0 + 20.0 * d.log10() + 20.0 * (d / 50.0).log10().max(0.0)).collect();
/// let fit = SlopeFit::new(&DriveTest::new(distances, losses)?, &Breakpoints::Estimate(1), 0.95)?;
/// assert!((fit.breakpoints[0] - 50.0).abs() < 0.01 && (fit.exponents[1].value - 4.0).abs() < 1e-3);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlopeFit {
    /// The loss against distance, where all extra columns are zero.
    pub model: Piecewise,
    /// The loss at 1 m.
    pub intercept_db: Coefficient,
    /// The exponent of each stretch, nearest first.
    pub exponents: Vec<Coefficient>,
    /// The distances at which the stretches meet.
    pub breakpoints: Vec<f64>,
    /// The loss in dB for one unit of each extra column.
    pub extras: Vec<Coefficient>,
    /// The deviation of the shadowing: the root mean square residual, if no reading was lost.
    pub sigma_db: f64,
    /// Measured minus fitted loss; `None` where the reading was lost.
    pub residuals_db: Vec<Option<f64>>,
    /// The likelihood; σ and estimated breakpoints count as parameters.
    pub goodness: Goodness,
}

impl Coefficient {
    /// The sum of the coefficients of `fit` at these `places`, with the covariance of `errors` and Student's `t`.
    fn sum(fit: &Regression, errors: &Regression, places: Range<usize>, t: f64) -> Self {
        let first = places.start;
        let count = places.len();
        let value = fit.coefficients.subrows(first, count).sum();
        let variance = errors.covariance.submatrix(first, first, count, count).sum();
        let standard_error = variance.max(0.0).sqrt();
        let interval =
            Interval { low: value - t * standard_error, high: value + t * standard_error };
        Self { value, standard_error, interval }
    }
}

/// Measured minus fitted loss, for the readings that were not lost.
fn residuals_db(
    test: &DriveTest,
    model: &Piecewise,
    extras: &[Coefficient],
) -> Result<Vec<Option<f64>>> {
    let mut residuals = Vec::with_capacity(test.distances.len());
    for (row, (distance, loss)) in test.readings().enumerate() {
        let fitted = model.formula_db(distance)?;
        let added: f64 =
            extras.iter().zip(&test.extras).map(|(extra, values)| extra.value * values[row]).sum();
        residuals.push(loss.map(|loss| loss - fitted - added));
    }
    Ok(residuals)
}

impl SlopeFit {
    /// For a caller that does not use the intervals.
    pub(super) fn without_intervals(test: &DriveTest, breakpoints: &Breakpoints) -> Result<Self> {
        const ANY_CONFIDENCE: f64 = 0.95;
        Self::new(test, breakpoints, ANY_CONFIDENCE)
    }

    /// Fits `test`, with intervals at the `confidence` level, from 0.5 to 1 − 10⁻⁹.
    pub fn new(test: &DriveTest, breakpoints: &Breakpoints, confidence: f64) -> Result<Self> {
        check::within("the confidence level", confidence, 0.5, MAX_CONFIDENCE)?;
        let (breakpoints, estimated) = match breakpoints {
            Breakpoints::At(distances) => (distances.clone(), 0),
            Breakpoints::Estimate(0) => (Vec::new(), 0),
            &Breakpoints::Estimate(count) => {
                check::at_most(
                    "the number of breakpoints to estimate",
                    count,
                    MAX_ESTIMATED_BREAKPOINTS,
                )?;
                (knots::search(test, count)?.into_iter().map(db_to_power).collect(), count)
            }
        };
        check::at_most("the number of breakpoints", breakpoints.len(), MAX_BREAKPOINTS)?;
        check::each("a breakpoint", &breakpoints, check::positive)?;

        let knots: Vec<f64> = breakpoints.iter().copied().map(power_to_db).collect();
        let readings = Readings::new(test, 1);
        let fit = readings.fit(&knots)?;
        let with_steps = if estimated > 0 { readings.fit_with_steps(&knots).ok() } else { None };
        let errors = with_steps.as_ref().unwrap_or(&fit);
        let t = student_t_inverse((1.0 - confidence) / 2.0, errors.degrees)?;
        let sum = |places| Coefficient::sum(&fit, errors, places, t);

        let intercept_db = sum(INTERCEPT..INTERCEPT + 1);
        // A stretch's exponent is the first slope plus its changes at all knots before.
        let first_extra = FIRST_SLOPE + 1 + knots.len();
        let exponents =
            Vec::from_iter((FIRST_SLOPE..first_extra).map(|last| sum(FIRST_SLOPE..last + 1)));
        let extras = Vec::from_iter(
            (first_extra..fit.coefficients.nrows()).map(|place| sum(place..place + 1)),
        );

        let mut model = Piecewise::from(LogDistance::new(intercept_db.value, exponents[0].value)?);
        for (&distance, exponent) in breakpoints.iter().zip(&exponents[1..]) {
            model = model.then_slope(distance, exponent.value)?;
        }
        let residuals_db = residuals_db(test, &model, &extras)?;
        let goodness = Goodness {
            log_likelihood: Some(fit.log_likelihood).filter(|value| value.is_finite()),
            parameters: fit.coefficients.nrows() + 1 + estimated,
            observations: test.distances.len(),
        };
        Ok(Self {
            model,
            intercept_db,
            exponents,
            breakpoints,
            extras,
            sigma_db: fit.sigma,
            residuals_db,
            goodness,
        })
    }
}

/// One slope; [`SlopeFit`] has the intervals, the extras and the residuals.
impl Fit<DriveTest> for LogDistance {
    fn fit(data: &DriveTest) -> Result<Fitted<Self>> {
        let fit = SlopeFit::without_intervals(data, &Breakpoints::At(Vec::new()))?;
        Ok(Fitted {
            model: Self::new(fit.intercept_db.value, fit.exponents[0].value)?,
            goodness: fit.goodness,
        })
    }
}

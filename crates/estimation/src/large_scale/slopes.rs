//! Fits of one or several slopes.

use fadekit_core_math::minimise::on_interval;
use fadekit_core_math::stats::student_t_inverse;
use fadekit_core_math::{Error, Mat, Result, check, db_to_power, power_to_db};
use fadekit_propagation::large_scale::path_loss::{LogDistance, PathLoss, Piecewise};

use super::DriveTest;
use super::regression::{Regression, regress};
use crate::{Fit, Fitted, Goodness, Interval};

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

/// The regressors at the given `knots` in dB of distance, for every `stride`-th reading: distance,
/// a hinge for each knot, the extras and, if `movable`, a step for each knot.
fn fit_at(
    test: &DriveTest,
    levels: &[f64],
    knots: &[f64],
    stride: usize,
    movable: bool,
) -> Result<Regression> {
    let thinned = |values: &[f64], f: &dyn Fn(f64) -> f64| {
        Vec::from_iter(values.iter().step_by(stride).map(|&x| f(x)))
    };
    let mut columns = vec![thinned(levels, &|x| x)];
    columns.extend(knots.iter().map(|knot| thinned(levels, &|x| (x - knot).max(0.0))));
    columns.extend(test.extras.iter().map(|extra| thinned(extra, &|x| x)));
    columns.extend(
        knots.iter().filter(|_| movable).map(|&knot| thinned(levels, &|x| f64::from(x > knot))),
    );
    regress(
        &columns,
        &thinned(&test.losses_db, &|x| x),
        &Vec::from_iter(test.censored.iter().copied().step_by(stride)),
    )
}

/// Places the knots one by one on a grid of quantiles, then moves each in turn to its best place.
fn search(test: &DriveTest, levels: &[f64], count: usize) -> Result<Vec<f64>> {
    const GRID: usize = 40;
    let mut heard: Vec<f64> = levels
        .iter()
        .zip(&test.censored)
        .filter(|(_, lost)| !**lost)
        .map(|(level, _)| *level)
        .collect();
    heard.sort_unstable_by(f64::total_cmp);
    check::at_least("readings", heard.len(), 5 * (count + 1))?;
    let (stride, least) = (levels.len().div_ceil(10_000), (heard.len() / 20).max(3));
    let cost = |knots: &[f64]| {
        let mut ranks: Vec<usize> = knots
            .iter()
            .map(|&knot| heard.partition_point(|&x| x <= knot))
            .chain([0, heard.len()])
            .collect();
        ranks.sort_unstable();
        let fit = ranks
            .windows(2)
            .all(|pair| pair[1] - pair[0] >= least)
            .then(|| fit_at(test, levels, knots, stride, false).ok());
        fit.flatten().map_or(f64::INFINITY, |fit| -fit.log_likelihood)
    };
    let (mut knots, mut best) = (Vec::new(), f64::INFINITY);
    let grid: Vec<f64> = (0..=GRID).map(|k| heard[k * (heard.len() - 1) / GRID]).collect();
    for _ in 0..30 {
        let before = best;
        for index in 0..count {
            let with = |knot: f64| {
                cost(&[&knots[..index], &[knot], &knots[(index + 1).min(knots.len())..]].concat())
            };
            let coarse = (1..GRID)
                .map(|k| (k, with(grid[k])))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .unwrap_or((1, f64::INFINITY));
            let fine =
                on_interval(|knot| Ok(with(knot)), grid[coarse.0 - 1], grid[coarse.0 + 1], 1e-4)?;
            let (knot, value) = if fine.1 < coarse.1 { fine } else { (grid[coarse.0], coarse.1) };
            if index == knots.len() {
                knots.push(knot);
                best = value;
            } else if value < best {
                (knots[index], best) = (knot, value);
            }
        }
        if best == f64::INFINITY {
            return Err(Error::Singular {
                name: "with too few distinct distances for so many slopes, the regression",
            });
        }
        if count == 1 || best >= before - 0.01 {
            break;
        }
    }
    knots.sort_by(f64::total_cmp);
    Ok(knots)
}

impl SlopeFit {
    /// Fits `test`, with intervals at the `confidence` level, from 0.5 to 1 − 10⁻⁹.
    pub fn new(test: &DriveTest, breakpoints: &Breakpoints, confidence: f64) -> Result<Self> {
        let tail =
            (1.0 - check::within("the confidence level", confidence, 0.5, 1.0 - 1e-9)?) / 2.0;
        let levels: Vec<f64> = test.distances.iter().copied().map(power_to_db).collect();
        let (breakpoints, estimated) = match breakpoints {
            Breakpoints::At(distances) => (distances.clone(), 0),
            Breakpoints::Estimate(0) => (Vec::new(), 0),
            &Breakpoints::Estimate(count) => {
                check::at_most("the number of breakpoints to estimate", count, 8)?;
                (search(test, &levels, count)?.into_iter().map(db_to_power).collect(), count)
            }
        };
        check::at_most("the number of breakpoints", breakpoints.len(), 64)?;
        check::each("a breakpoint", &breakpoints, check::positive)?;
        let knots: Vec<f64> = breakpoints.iter().copied().map(power_to_db).collect();
        let fit = fit_at(test, &levels, &knots, 1, false)?;
        // A step at a knot is the derivative of its hinge, so these errors allow for the knots' own (Muggeo).
        let widened =
            (estimated > 0).then(|| fit_at(test, &levels, &knots, 1, true).ok()).flatten();
        let errors = widened.as_ref().unwrap_or(&fit);
        let t = student_t_inverse(tail, errors.degrees)?;
        let sum = |first: usize, count: usize| {
            let ones = Mat::full(count, 1, 1.0);
            let value = fit.coefficients.subrows(first, count).sum();
            let standard_error = f64::sqrt(
                (ones.transpose()
                    * errors.covariance.submatrix(first, first, count, count)
                    * &ones)[(0, 0)]
                    .max(0.0),
            );
            Coefficient {
                value,
                standard_error,
                interval: Interval {
                    low: value - t * standard_error,
                    high: value + t * standard_error,
                },
            }
        };
        let (intercept_db, exponents) =
            (sum(0, 1), Vec::from_iter((0..=knots.len()).map(|k| sum(1, k + 1))));
        let extras: Vec<Coefficient> =
            (0..test.extras.len()).map(|k| sum(2 + knots.len() + k, 1)).collect();
        let first = Piecewise::from(LogDistance::new(intercept_db.value, exponents[0].value)?);
        let model = breakpoints
            .iter()
            .zip(&exponents[1..])
            .try_fold(first, |model, (&at, exponent)| model.then_slope(at, exponent.value))?;
        let residual = |(row, (distance, loss)): (usize, (f64, Option<f64>))| {
            let added: f64 = extras
                .iter()
                .zip(&test.extras)
                .map(|(extra, values)| extra.value * values[row])
                .sum();
            model.formula_db(distance).map(|fitted| loss.map(|loss| loss - fitted - added))
        };
        let residuals_db = test.readings().enumerate().map(residual).collect::<Result<_>>()?;
        let log_likelihood = Some(fit.log_likelihood).filter(|value| value.is_finite());
        let goodness = Goodness {
            log_likelihood,
            parameters: fit.coefficients.nrows() + 1 + estimated,
            observations: levels.len(),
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
        let fit = SlopeFit::new(data, &Breakpoints::At(Vec::new()), 0.95)?;
        Ok(Fitted {
            model: Self::new(fit.intercept_db.value, fit.exponents[0].value)?,
            goodness: fit.goodness,
        })
    }
}

//! Tests of what a [`SlopeFit`] assumes: that its readings are one population, spread over the
//! distances, with independent Gaussian residuals.
//!
//! Each test must be both significant and large enough to matter, so that neither a short drive test
//! nor a very long one fails it by chance.

use fadekit_core_math::special::gaussian_q;
use fadekit_core_math::stats::{quantiles, student_t_inverse};
use fadekit_core_math::{Result, check, db_to_power, power_to_db};

use super::{Breakpoints, DriveTest, SlopeFit, readings_at_floor};

/// Fewer residuals show no shape.
const MIN_READINGS: usize = 20;
/// Residuals below this are rounding or a small ripple, whatever their shape.
const LEAST_SIGMA_DB: f64 = 1.0;

/// The deviation of a Gaussian over its median absolute deviation,
const SIGMA_PER_MAD: f64 = 1.4826;
/// and the share of the readings that this estimate is worth.
const MAD_EFFICIENCY: f64 = 0.37;
/// The chance that a Gaussian drive test has an outlier.
const OUTLIER_CHANCE: f64 = 1e-4;
/// Outliers matter if they raise σ by this factor.
const OUTLIERS_MATTER: f64 = 1.05;

/// A second slope matters if it leaves no more of σ than this,
const BEND_MATTERS: f64 = 0.9;
/// and is significant at this χ², which has a chance of about 10⁻⁴.
const BEND_SIGNIFICANT: f64 = 20.0;

/// Kurtosis less squared skewness is 3 for a Gaussian, and 2.2 for two that are 2.6 σ apart.
const TWO_PEAKS_BELOW: f64 = 2.2;
/// Of n Gaussian residuals it stays above 3 less this over √n, but for a chance below 10⁻³.
const TWO_PEAKS_SCATTER: f64 = 10.0;
/// Classes matter if lines of their own explain this share of the residuals' variance,
const CLASSES_MATTER: f64 = 0.3;
/// and are significant at this ratio F, which two classes reach by a chance below 10⁻³.
const CLASSES_SIGNIFICANT: f64 = 12.0;

/// Rayleigh fading in dB has the skewness 1.14, and keeps 0.3 beside 6.7 dB of shadowing.
const FADING_SKEWNESS: f64 = 0.3;
/// It must also pass so many of its standard errors, √(6/n).
const SKEWNESS_ERRORS: f64 = 4.0;

/// The fit expects about one reading beyond the weakest, and this many by a chance of e⁻¹².
const MISSING_BY_CHANCE: f64 = 12.0;
/// Missing readings matter from this share of all.
const MISSING_MATTER: f64 = 0.02;
/// Levels are often rounded to whole dB, so the weakest may stand for one that is this much weaker.
const ROUNDING_DB: f64 = 0.5;

/// The variance of the slope is judged from this many stretches of the readings.
const BATCHES: usize = 20;
/// Correlation matters if it doubles the intervals. χ² of 19 degrees reaches that by a chance of 10⁻⁸.
const INFLATION_MATTERS: f64 = 4.0;

/// Distances within this are one place: ±2 %, for the jitter of a position fix.
const ONE_PLACE_DB: f64 = 0.17;
/// A place dominates with this share of the readings, and so many times those of a usual place.
const CROWD_SHARE: f64 = 0.25;
const CROWD_RATIO: f64 = 6.0;

/// Distances are too alike if they span less than this factor, and leave the exponent so uncertain.
const NARROW_SPAN: f64 = 3.0;
const UNCERTAIN_EXPONENT: f64 = 0.1;
/// The span is that of the readings between these quantiles.
const SPAN_QUANTILES: [f64; 2] = [0.02, 0.98];

/// An assumption of a [`SlopeFit`] that its readings do not meet. Readings count from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Doubt {
    /// The distances span less than a factor of 3, which says little of the exponent.
    NarrowSpan {
        /// Where all but 4 % of them lie, in metres.
        distances: [f64; 2],
    },
    /// A quarter of the readings or more are of one distance, and outweigh the other places.
    Crowd {
        /// In metres.
        distance: f64,
        /// How many they are.
        count: usize,
    },
    /// A few readings lie too far from the fit for a Gaussian.
    Outliers {
        /// Which.
        readings: Vec<usize>,
        /// The first exponent without them.
        exponent: f64,
        /// The deviation without them.
        sigma_db: f64,
    },
    /// One more slope fits much better than one alone.
    Bend {
        /// Where it would begin, in metres.
        distance: f64,
        /// The deviation with it.
        sigma_db: f64,
    },
    /// The residuals fall into two heaps, as those of two cells or of LOS and NLOS do.
    TwoPopulations,
    /// The residuals have the long weak tail of fast fading.
    FastFading {
        /// Theirs; that of Rayleigh fading alone is 1.14.
        skewness: f64,
    },
    /// The readings end at a loss beyond which the fit expects many more.
    Truncated {
        /// That loss.
        loss_db: f64,
    },
    /// Neighbouring residuals are alike, so the intervals are too narrow.
    Correlated {
        /// By at least this factor, for the exponent.
        widening: f64,
    },
}

/// A reading that was not lost.
struct Heard {
    index: usize,
    /// 10 log₁₀ of its distance.
    level: f64,
    loss_db: f64,
    residual_db: f64,
}

impl SlopeFit {
    /// The assumptions that the `test` of this fit does not meet, with its readings in the order in
    /// which they were taken. Of the faults of the residuals' shape, only the likeliest is given, and
    /// none if readings were lost.
    ///
    /// ```
    /// use fadekit_estimation::large_scale::{Breakpoints, Doubt, DriveTest, SlopeFit};
    ///
    /// let mut stream = fadekit_core_math::Stream::new(0, 0);
    /// let distances: Vec<f64> = (900..1100).map(f64::from).collect();
    /// let losses = distances.iter().map(|d| 35.0 * d.log10() + 6.0 * stream.normal()).collect();
    /// let test = DriveTest::new(distances, losses)?;
    /// let fit = SlopeFit::new(&test, &Breakpoints::Estimate(0), 0.95)?;
    /// assert!(matches!(fit.doubts(&test)?[..], [Doubt::NarrowSpan { .. }]));
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn doubts(&self, test: &DriveTest) -> Result<Vec<Doubt>> {
        let heard = self.heard(test)?;
        let mut doubts = Vec::from_iter(self.narrow_span(test)?);
        if heard.len() < MIN_READINGS || self.sigma_db < LEAST_SIGMA_DB {
            return Ok(doubts);
        }
        doubts.extend(crowd(test));

        let inflation = variance_inflation(&heard);
        // Lost readings, and a floor that was not declared, cut the residuals' tail off.
        let losses_db = Vec::from_iter(heard.iter().map(|reading| reading.loss_db));
        let is_whole =
            heard.len() == test.distances.len() && readings_at_floor(&losses_db).is_none();
        let shape = if is_whole { self.shape(test, &heard, inflation)? } else { None };
        // A bend leaves runs of like residuals too.
        if inflation >= INFLATION_MATTERS && !matches!(shape, Some(Doubt::Bend { .. })) {
            doubts.push(Doubt::Correlated { widening: inflation.sqrt() });
        }
        doubts.extend(shape);
        Ok(doubts)
    }

    /// The share of the residuals' variance that a line for each class would explain, where `classes`
    /// numbers the cell or the like of each reading of the `test`. `None` unless it is significant and
    /// 30 % or more.
    pub fn share_between(&self, test: &DriveTest, classes: &[usize]) -> Result<Option<f64>> {
        self.check_count("the number of classes", classes.len())?;
        let mut heard = self.heard(test)?;
        if heard.len() < MIN_READINGS || self.sigma_db < LEAST_SIGMA_DB {
            return Ok(None);
        }
        let together = squares_about_line(&heard);
        heard.sort_by_key(|reading| classes[reading.index]);
        let each_class = || heard.chunk_by(|a, b| classes[a.index] == classes[b.index]);
        let apart: f64 = each_class().map(squares_about_line).sum();

        let parameters = 2.0 * each_class().count() as f64;
        let degrees = heard.len() as f64 - parameters;
        let ratio = (together - apart) / (parameters - 2.0) / (apart / degrees);
        let share = 1.0 - apart / together;
        let is_significant = degrees >= MIN_READINGS as f64 && ratio >= CLASSES_SIGNIFICANT;
        Ok((is_significant && share >= CLASSES_MATTER).then_some(share))
    }

    fn check_count(&self, name: &'static str, count: usize) -> Result<()> {
        check::that(name, count as f64, count == self.residuals_db.len(), "that of the residuals")?;
        Ok(())
    }

    fn heard(&self, test: &DriveTest) -> Result<Vec<Heard>> {
        self.check_count("the number of readings", test.distances.len())?;
        let mut heard = Vec::new();
        for (index, (distance, loss)) in test.readings().enumerate() {
            if let (Some(loss_db), Some(residual_db)) = (loss, self.residuals_db[index]) {
                heard.push(Heard { index, level: power_to_db(distance), loss_db, residual_db });
            }
        }
        Ok(heard)
    }

    /// Of the residuals, over their deviation to the same power.
    fn moment(&self, order: i32) -> f64 {
        let residuals = || self.residuals_db.iter().flatten();
        let sum: f64 = residuals().map(|residual| (residual / self.sigma_db).powi(order)).sum();
        sum / residuals().count() as f64
    }

    fn narrow_span(&self, test: &DriveTest) -> Result<Option<Doubt>> {
        let ends = quantiles(test.distances.clone(), &SPAN_QUANTILES)?;
        let is_narrow = ends[1] < NARROW_SPAN * ends[0]
            && self.exponents[0].standard_error > UNCERTAIN_EXPONENT;
        Ok(is_narrow.then_some(Doubt::NarrowSpan { distances: [ends[0], ends[1]] }))
    }

    /// Each fault would also trip the tests that follow it.
    fn shape(&self, test: &DriveTest, heard: &[Heard], inflation: f64) -> Result<Option<Doubt>> {
        let independent = heard.len() as f64 / inflation.max(1.0);
        if let Some(doubt) = self.outliers(test, heard)?.or_else(|| self.bend(test, independent)) {
            return Ok(Some(doubt));
        }
        let skewness = self.moment(3);
        let by_chance = 3.0 - TWO_PEAKS_SCATTER / independent.sqrt();
        if self.moment(4) - skewness * skewness < TWO_PEAKS_BELOW.min(by_chance) {
            return Ok(Some(Doubt::TwoPopulations));
        }
        if skewness > FADING_SKEWNESS.max(SKEWNESS_ERRORS * (6.0 / independent).sqrt()) {
            return Ok(Some(Doubt::FastFading { skewness }));
        }
        self.truncation(heard, inflation)
    }

    fn outliers(&self, test: &DriveTest, heard: &[Heard]) -> Result<Option<Doubt>> {
        let median = |values: Vec<f64>| quantiles(values, &[0.5]).map(|found| found[0]);
        let centre = median(heard.iter().map(|it| it.residual_db).collect())?;
        let mad = median(heard.iter().map(|it| (it.residual_db - centre).abs()).collect())?;
        let count = heard.len() as f64;
        let degrees = (MAD_EFFICIENCY * count) as usize;
        let t = student_t_inverse(OUTLIER_CHANCE / (2.0 * count), degrees)?;
        let limit_db = t * (SIGMA_PER_MAD * mad).max(LEAST_SIGMA_DB);
        let far = heard.iter().filter(|it| (it.residual_db - centre).abs() > limit_db);
        let far = Vec::from_iter(far);
        let readings = Vec::from_iter(far.iter().map(|reading| reading.index));
        if readings.is_empty() {
            return Ok(None);
        }
        let others = test.without(&readings);
        let Ok(fit) = Self::without_intervals(&others, &Breakpoints::At(self.breakpoints.clone()))
        else {
            return Ok(None);
        };
        let exponent = fit.exponents[0].value;
        // A Rayleigh fade passes x dB by the chance 10^(−x/10).
        let fades_db = 0.0..power_to_db(count / OUTLIER_CHANCE);
        let are_fades = fit.moment(3) > FADING_SKEWNESS
            && far.iter().all(|it| fades_db.contains(&it.residual_db));
        let matters = !are_fades && self.sigma_db > OUTLIERS_MATTER * fit.sigma_db;
        Ok(matters.then_some(Doubt::Outliers { readings, exponent, sigma_db: fit.sigma_db }))
    }

    /// The readings are worth so many `independent` ones.
    fn bend(&self, test: &DriveTest, independent: f64) -> Option<Doubt> {
        if !self.breakpoints.is_empty() {
            return None;
        }
        let bent = Self::without_intervals(test, &Breakpoints::Estimate(1)).ok()?;
        let left = bent.sigma_db / self.sigma_db;
        let is_better = left < BEND_MATTERS && -2.0 * independent * left.ln() > BEND_SIGNIFICANT;
        is_better.then(|| Doubt::Bend { distance: bent.breakpoints[0], sigma_db: bent.sigma_db })
    }

    fn truncation(&self, heard: &[Heard], inflation: f64) -> Result<Option<Doubt>> {
        let loss_db = heard.iter().map(|it| it.loss_db).fold(f64::NEG_INFINITY, f64::max);
        let mut expected = 0.0;
        for reading in heard {
            let fitted_db = reading.loss_db - reading.residual_db;
            expected += gaussian_q((loss_db + ROUNDING_DB - fitted_db) / self.sigma_db)?;
        }
        let by_chance = MISSING_BY_CHANCE * inflation.max(1.0);
        let is_cut = expected > by_chance.max(MISSING_MATTER * heard.len() as f64);
        Ok(is_cut.then_some(Doubt::Truncated { loss_db }))
    }
}

/// The sum of the squared residuals that a line through them leaves.
fn squares_about_line(heard: &[Heard]) -> f64 {
    /// In dB². Levels that vary less are one distance but for rounding, and have no slope.
    const LEAST_SPREAD: f64 = 1e-12;
    let count = heard.len() as f64;
    let mean_level = heard.iter().map(|it| it.level).sum::<f64>() / count;
    let mean_db = heard.iter().map(|it| it.residual_db).sum::<f64>() / count;
    let spread: f64 = heard.iter().map(|it| (it.level - mean_level).powi(2)).sum();
    let product: f64 = heard.iter().map(|it| (it.level - mean_level) * it.residual_db).sum();
    let squares: f64 = heard.iter().map(|it| (it.residual_db - mean_db).powi(2)).sum();
    (squares - product * product / spread.max(LEAST_SPREAD)).max(0.0)
}

/// The variance of the slope over what independent residuals would give, from the sums of its score
/// over stretches of the readings. The fit absorbs the slowest changes, so this is a lower bound.
fn variance_inflation(heard: &[Heard]) -> f64 {
    let mean_level = heard.iter().map(|it| it.level).sum::<f64>() / heard.len() as f64;
    let scores = Vec::from_iter(heard.iter().map(|it| (it.level - mean_level) * it.residual_db));
    let sums = scores.chunks(scores.len().div_ceil(BATCHES)).map(|batch| batch.iter().sum::<f64>());
    let alone: f64 = scores.iter().map(|score| score * score).sum();
    if alone > 0.0 { sums.map(|sum| sum * sum).sum::<f64>() / alone } else { 1.0 }
}

/// The fullest place, against the mean of the other places that have readings.
fn crowd(test: &DriveTest) -> Option<Doubt> {
    let mut levels = Vec::from_iter(test.distances.iter().copied().map(power_to_db));
    levels.sort_by(f64::total_cmp);
    let count_from = |first: usize| {
        levels[first..].partition_point(|level| level - levels[first] <= ONE_PLACE_DB)
    };
    let first = (0..levels.len()).max_by_key(|&first| count_from(first))?;
    let count = count_from(first);

    let others = [&levels[..first], &levels[first + count..]].concat();
    let place = |level: f64| (level / ONE_PLACE_DB).floor();
    let places = others.chunk_by(|&a, &b| place(a) == place(b)).count();
    let usual = others.len() as f64 / places.max(1) as f64;
    let is_crowd = count >= MIN_READINGS
        && places > 0
        && count as f64 >= (CROWD_SHARE * levels.len() as f64).max(CROWD_RATIO * usual);
    is_crowd.then(|| Doubt::Crowd { distance: db_to_power(levels[first + count / 2]), count })
}

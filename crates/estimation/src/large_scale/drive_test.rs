//! Losses measured at known distances.

use fadekit_core_math::{Result, check};
use fadekit_propagation::large_scale::path_loss::PathLoss;

// These two lie far above real use, and keep sums of squares finite.
const MAX_LOSS_DB: f64 = 1e4;
const MAX_EXTRA: f64 = 1e100;
/// The work of a fit grows with the square of their number.
const MAX_EXTRAS: usize = 64;
/// Two for a line, and one for the scatter about it.
const MIN_READINGS: usize = 3;

fn check_loss(name: &'static str, loss_db: f64) -> Result<f64> {
    check::within(name, loss_db, -MAX_LOSS_DB, MAX_LOSS_DB)
}

/// The readings of a drive or walk test.
///
/// ```
/// use fadekit_estimation::{Fit, large_scale::DriveTest};
/// use fadekit_propagation::large_scale::path_loss::LogDistance;
///
/// let test = DriveTest::new(vec![10.0, 100.0, 100.0, 1000.0], vec![70.0, 99.0, 101.0, 130.0])?;
/// assert!((LogDistance::fit(&test)?.model.exponent() - 3.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DriveTest {
    pub(super) distances: Vec<f64>,
    /// The limit itself where the reading was lost.
    pub(super) losses_db: Vec<f64>,
    pub(super) censored: Vec<bool>,
    pub(super) extras: Vec<Vec<f64>>,
}

/// How far a fixed model is from the readings that were not lost.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct ModelError {
    /// The mean of measured minus predicted loss.
    pub bias_db: f64,
    /// The root mean square of that difference.
    pub rms_db: f64,
    /// The share of the readings within the model's validity; for the rest it was extrapolated.
    pub valid_share: f64,
}

impl DriveTest {
    /// Positive `distances` in metres, each with a loss within ±10⁴ dB.
    pub fn new(distances: Vec<f64>, losses_db: Vec<f64>) -> Result<Self> {
        check::each("a loss in dB", &losses_db, check_loss)?;
        Self::censored(distances, &Vec::from_iter(losses_db.into_iter().map(Some)), MAX_LOSS_DB)
    }

    /// Where the receiver hears nothing beyond `max_loss_db`. A loss that is `None`, or at the limit or above,
    /// is then known only to reach it. Leaving such readings out would flatten the slope.
    pub fn censored(
        distances: Vec<f64>,
        losses_db: &[Option<f64>],
        max_loss_db: f64,
    ) -> Result<Self> {
        check::each("a distance", &distances, check::positive)?;
        check::that(
            "the number of losses",
            losses_db.len() as f64,
            losses_db.len() == distances.len(),
            "that of the distances",
        )?;
        let limit = check_loss("the largest loss in dB", max_loss_db)?;
        let censored: Vec<bool> =
            losses_db.iter().map(|loss| loss.is_none_or(|loss| loss >= limit)).collect();
        let value = |loss: &Option<f64>| match *loss {
            Some(loss) if loss < limit || loss.is_nan() => check_loss("a loss in dB", loss),
            _ => Ok(limit),
        };
        let losses_db = losses_db.iter().map(value).collect::<Result<_>>()?;
        check::at_least("readings", censored.iter().filter(|&&lost| !lost).count(), MIN_READINGS)?;
        Ok(Self { distances, losses_db, censored, extras: Vec::new() })
    }

    /// Adds a column, such as a count of walls, whose loss per unit is fitted too. Up to 64.
    pub fn with_extra(mut self, values: Vec<f64>) -> Result<Self> {
        check::that(
            "the length of an extra column",
            values.len() as f64,
            values.len() == self.distances.len(),
            "that of the distances",
        )?;
        check::each("a value of an extra column", &values, |name, value| {
            check::within(name, value, -MAX_EXTRA, MAX_EXTRA)
        })?;
        check::at_most("the number of extra columns", self.extras.len() + 1, MAX_EXTRAS)?;
        self.extras.push(values);
        Ok(self)
    }

    /// All but these ascending `readings`.
    pub(super) fn without(&self, readings: &[usize]) -> Self {
        fn others<T: Copy>(values: &[T], readings: &[usize]) -> Vec<T> {
            let kept = (0..values.len()).filter(|k| readings.binary_search(k).is_err());
            kept.map(|k| values[k]).collect()
        }
        Self {
            distances: others(&self.distances, readings),
            losses_db: others(&self.losses_db, readings),
            censored: others(&self.censored, readings),
            extras: self.extras.iter().map(|extra| others(extra, readings)).collect(),
        }
    }

    /// The distance and the loss of each reading; `None` where it was lost.
    pub fn readings(&self) -> impl ExactSizeIterator<Item = (f64, Option<f64>)> {
        (0..self.distances.len())
            .map(|k| (self.distances[k], (!self.censored[k]).then_some(self.losses_db[k])))
    }

    /// The error of `model`, taken as it is.
    pub fn error_of(&self, model: &dyn PathLoss) -> Result<ModelError> {
        let validity = model.validity();
        let mut count = 0.0;
        let mut valid = 0.0;
        let mut sum = 0.0;
        let mut squares = 0.0;
        for (distance, loss) in self.readings() {
            let Some(loss) = loss else { continue };
            let error = loss - check::representable("the path loss", model.formula_db(distance)?)?;
            count += 1.0;
            sum += error;
            squares += error * error;
            if validity.clone().check(distance).is_ok() {
                valid += 1.0;
            }
        }
        Ok(ModelError {
            bias_db: sum / count,
            rms_db: (squares / count).sqrt(),
            valid_share: valid / count,
        })
    }

    /// The places in `models` with their errors, least root mean square first. A model whose formula
    /// fails at some reading is left out.
    pub fn rank(&self, models: &[&dyn PathLoss]) -> Vec<(usize, ModelError)> {
        let errors = fadekit_core_math::parallel::map(models.len(), |k| {
            self.error_of(models[k]).ok().map(|error| (k, error))
        });
        let mut ranking: Vec<(usize, ModelError)> = errors.into_iter().flatten().collect();
        ranking.sort_by(|(_, a), (_, b)| a.rms_db.total_cmp(&b.rms_db));
        ranking
    }
}

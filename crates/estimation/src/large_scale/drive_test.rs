//! Losses measured at known distances.

use fadekit_core_math::{Result, check};
use fadekit_propagation::large_scale::path_loss::PathLoss;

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
        check::each("a loss in dB", &losses_db, |name, loss| check::within(name, loss, -1e4, 1e4))?;
        Self::censored(distances, &Vec::from_iter(losses_db.into_iter().map(Some)), 1e4)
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
        let limit = check::within("the largest loss in dB", max_loss_db, -1e4, 1e4)?;
        let censored: Vec<bool> =
            losses_db.iter().map(|loss| loss.is_none_or(|loss| loss >= limit)).collect();
        let value = |(loss, &lost): (&Option<f64>, &bool)| {
            check::within("a loss in dB", loss.filter(|_| !lost).unwrap_or(limit), -1e4, 1e4)
        };
        let losses_db = losses_db.iter().zip(&censored).map(value).collect::<Result<_>>()?;
        check::at_least("readings", censored.iter().filter(|&&lost| !lost).count(), 3)?;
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
            check::within(name, value, -1e100, 1e100)
        })?;
        check::at_most("the number of extra columns", self.extras.len() + 1, 64)?;
        self.extras.push(values);
        Ok(self)
    }

    /// The distance and the loss of each reading; `None` where it was lost.
    pub fn readings(&self) -> impl ExactSizeIterator<Item = (f64, Option<f64>)> {
        (0..self.distances.len())
            .map(|k| (self.distances[k], (!self.censored[k]).then_some(self.losses_db[k])))
    }

    /// The error of `model`, taken as it is.
    pub fn error_of(&self, model: &dyn PathLoss) -> Result<ModelError> {
        let (validity, mut sums) = (model.validity(), [0.0; 4]);
        for (distance, loss) in
            self.readings().filter_map(|(distance, loss)| Some((distance, loss?)))
        {
            let error = loss - check::representable("the path loss", model.formula_db(distance)?)?;
            let terms =
                [1.0, error, error * error, f64::from(validity.clone().check(distance).is_ok())];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        }
        Ok(ModelError {
            bias_db: sums[1] / sums[0],
            rms_db: (sums[2] / sums[0]).sqrt(),
            valid_share: sums[3] / sums[0],
        })
    }

    /// The places in `models` with their errors, least root mean square first. A model whose formula
    /// fails at some reading is left out.
    pub fn rank(&self, models: &[&dyn PathLoss]) -> Vec<(usize, ModelError)> {
        let errors = fadekit_core_math::parallel::map(models.len(), |k| {
            self.error_of(models[k]).ok().map(|error| (k, error))
        });
        let mut ranking: Vec<(usize, ModelError)> = errors.into_iter().flatten().collect();
        ranking.sort_by(|a, b| a.1.rms_db.total_cmp(&b.1.rms_db));
        ranking
    }
}

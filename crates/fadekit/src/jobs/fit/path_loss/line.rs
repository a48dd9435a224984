//! One slope through the readings that are beyond doubt, against which the others are judged.

use fadekit_core_math::{db_to_power, power_to_db};
use fadekit_estimation::large_scale::{Breakpoints, DriveTest, SlopeFit};
use fadekit_propagation::large_scale::path_loss::PathLoss;

/// A reading is on the line within so many deviations,
const DEVIATIONS: f64 = 3.0;
/// and this much more, since the slope may change beyond the other readings.
const MARGIN_DB: f64 = 3.0;
/// A slope that is less sure than this where it is carried to vouches for nothing more.
const MOST_SLOPE_ERROR_DB: f64 = 5.0;
/// Nor does any slope beyond so many times the farthest distance.
const REACH: f64 = 100.0;
/// A count is no chance if it passes the expected one by so many of its deviations.
const COUNT_DEVIATIONS: f64 = 4.0;
/// Fewer readings may show too small a deviation to call any loss unlikely.
const FEWEST_READINGS: usize = 20;
/// Its intervals are not used.
const ANY_CONFIDENCE: f64 = 0.95;

pub struct Line {
    fit: SlopeFit,
    /// The mean of 10 log₁₀ d.
    centre_db: f64,
    farthest_m: f64,
}

/// The readings that were lost where the signal is strong.
pub struct StrayLosses {
    pub rows: Vec<usize>,
    /// Whether readings are lost there about as often as anywhere, so that strength has no part in it.
    pub are_typical: bool,
}

impl Line {
    /// Of the rows that have a positive distance and a loss, if they are enough.
    pub fn through(distances: &[Option<f64>], losses: &[Option<f64>]) -> Option<Self> {
        let readings = distances.iter().zip(losses).filter_map(|(&at, &loss)| at.zip(loss));
        let (metres, losses_db): (Vec<f64>, _) = readings.filter(|&(at, _)| at > 0.0).unzip();
        let centre_db = metres.iter().map(|&at| power_to_db(at)).sum::<f64>() / metres.len() as f64;
        let farthest_m = metres.iter().copied().fold(0.0, f64::max);
        let test = DriveTest::new(metres, losses_db).ok()?;
        let fit = SlopeFit::new(&test, &Breakpoints::Estimate(0), ANY_CONFIDENCE).ok()?;
        Some(Self { fit, centre_db, farthest_m })
    }

    fn tolerance_db(&self, metres: f64) -> f64 {
        let lever_db = (power_to_db(metres) - self.centre_db).abs();
        let slope_error_db = self.fit.exponents[0].standard_error * lever_db;
        DEVIATIONS * self.fit.sigma_db.hypot(slope_error_db.min(MOST_SLOPE_ERROR_DB)) + MARGIN_DB
    }

    pub fn passes(&self, metres: f64, loss_db: f64) -> bool {
        let is_near = |own_db: f64| (own_db - loss_db).abs() < self.tolerance_db(metres);
        metres <= REACH * self.farthest_m && self.fit.model.formula_db(metres).is_ok_and(is_near)
    }

    /// Those of the `lost` rows at which the line stays far from the `limit_db`, if they are more
    /// than fading explains. Beyond the farthest reading anything may be lost.
    pub fn stray_losses(
        &self,
        lost: &[usize],
        distances: &[Option<f64>],
        limit_db: f64,
    ) -> Option<StrayLosses> {
        let wide_margin_db = |row: usize| {
            let metres = distances[row].filter(|&at| at <= self.farthest_m)?;
            let margin_db = limit_db - self.fit.model.formula_db(metres).ok()?;
            (margin_db > self.tolerance_db(metres)).then_some(margin_db)
        };
        let rows =
            Vec::from_iter(lost.iter().copied().filter(|&row| wide_margin_db(row).is_some()));
        let margins_db = Vec::from_iter((0..distances.len()).filter_map(wide_margin_db));
        // Rayleigh fading passes a margin M with the chance 1/M, and shadowing takes from the margin.
        let chances = margins_db.iter().map(|margin_db| db_to_power(self.fit.sigma_db - margin_db));
        let expected: f64 = chances.sum();
        let count = rows.len() as f64;
        let share_where_strong = count / margins_db.len() as f64;
        let share_of_all = lost.len() as f64 / distances.len() as f64;
        let are_typical = share_where_strong > share_of_all / 2.0
            && self.fit.residuals_db.len() >= FEWEST_READINGS;
        (count > expected + COUNT_DEVIATIONS * expected.sqrt())
            .then_some(StrayLosses { rows, are_typical })
    }
}

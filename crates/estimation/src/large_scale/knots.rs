//! Regression on a line with knots, and the search for the knots. Distances are levels here, 10 log₁₀ d.

use fadekit_core_math::minimise::on_interval;
use fadekit_core_math::{Error, Result, check, power_to_db};

use super::DriveTest;
use super::regression::{Regression, regress};

/// A knot is first tried at the edges of this many cells of equally many readings.
const CELLS: usize = 40;
/// The search thins a longer test to about this many readings.
const MAX_SEARCHED: usize = 10_000;
/// The test needs this many readings for each stretch.
const READINGS_A_STRETCH: usize = 5;
/// Each stretch keeps one reading in this many, and no fewer than a line and its scatter need.
const ONE_IN: usize = 20;
const FEWEST_IN_A_STRETCH: usize = 3;
/// How finely a knot is placed, in dB; that is 0.002 % of its distance.
const RESOLUTION_DB: f64 = 1e-4;
/// Rounds over all knots end when one gains less log-likelihood than this, or after so many.
const LEAST_GAIN: f64 = 0.01;
const MAX_ROUNDS: usize = 30;

/// The places of the coefficients of a fit. After the slope come its change at each knot, and then the extras.
pub(super) const INTERCEPT: usize = 0;
pub(super) const FIRST_SLOPE: usize = 1;

/// The readings of a test against the level of their distance.
pub(super) struct Readings {
    levels: Vec<f64>,
    losses_db: Vec<f64>,
    censored: Vec<bool>,
    extras: Vec<Vec<f64>>,
}

impl Readings {
    /// Every `stride`-th reading of `test`.
    pub fn new(test: &DriveTest, stride: usize) -> Self {
        fn thinned<T: Copy>(values: &[T], stride: usize) -> Vec<T> {
            values.iter().copied().step_by(stride).collect()
        }
        Self {
            levels: test.distances.iter().copied().step_by(stride).map(power_to_db).collect(),
            losses_db: thinned(&test.losses_db, stride),
            censored: thinned(&test.censored, stride),
            extras: test.extras.iter().map(|extra| thinned(extra, stride)).collect(),
        }
    }

    /// The level, a hinge for each of the `knots`, and the extras.
    fn columns(&self, knots: &[f64]) -> Vec<Vec<f64>> {
        let mut columns = vec![self.levels.clone()];
        for knot in knots {
            columns.push(self.levels.iter().map(|level| (level - knot).max(0.0)).collect());
        }
        columns.extend_from_slice(&self.extras);
        columns
    }

    pub fn fit(&self, knots: &[f64]) -> Result<Regression> {
        regress(&self.columns(knots), &self.losses_db, &self.censored)
    }

    /// With a step at each knot too. That is the derivative of its hinge, so the errors of this fit allow for
    /// the knots' own (Muggeo).
    pub fn fit_with_steps(&self, knots: &[f64]) -> Result<Regression> {
        let mut columns = self.columns(knots);
        for knot in knots {
            columns.push(
                self.levels.iter().map(|level| if level > knot { 1.0 } else { 0.0 }).collect(),
            );
        }
        regress(&columns, &self.losses_db, &self.censored)
    }
}

struct Search {
    readings: Readings,
    /// The levels of all readings that were not lost, ascending.
    heard: Vec<f64>,
}

/// A place for a knot, and the negative log-likelihood with the knot there.
struct Placement {
    level: f64,
    cost: f64,
}

impl Search {
    fn leaves_enough_in_each_stretch(&self, knots: &[f64]) -> bool {
        let mut ranks = vec![0, self.heard.len()];
        ranks.extend(knots.iter().map(|&knot| self.heard.partition_point(|&level| level <= knot)));
        ranks.sort_unstable();
        let fewest = (self.heard.len() / ONE_IN).max(FEWEST_IN_A_STRETCH);
        ranks.array_windows().all(|[lower, upper]| upper - lower >= fewest)
    }

    /// Infinite for `knots` that cannot be used.
    fn cost(&self, knots: &[f64]) -> f64 {
        if !self.leaves_enough_in_each_stretch(knots) {
            return f64::INFINITY;
        }
        self.readings.fit(knots).map_or(f64::INFINITY, |fit| -fit.log_likelihood)
    }

    /// The best place for the knot at `index`, which may be a new last one, while the others stay. The likelihood
    /// has many peaks, so a grid of quantiles finds the right one, and a search between its neighbours the top.
    fn place(&self, knots: &[f64], index: usize) -> Result<Placement> {
        let later = knots.get(index + 1..).unwrap_or_default();
        let cost = |level: f64| self.cost(&[&knots[..index], &[level], later].concat());
        let edge = |cell: usize| self.heard[cell * (self.heard.len() - 1) / CELLS];
        let (cell, coarse_cost) = (1..CELLS)
            .map(|cell| (cell, cost(edge(cell))))
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .unwrap_or((1, f64::INFINITY));
        let (level, fine_cost) =
            on_interval(|level| Ok(cost(level)), edge(cell - 1), edge(cell + 1), RESOLUTION_DB)?;
        Ok(if fine_cost < coarse_cost {
            Placement { level, cost: fine_cost }
        } else {
            Placement { level: edge(cell), cost: coarse_cost }
        })
    }
}

/// The levels of so many knots, ascending. They are placed one by one, and then each in turn is moved to its best place.
pub(super) fn search(test: &DriveTest, count: usize) -> Result<Vec<f64>> {
    let mut heard: Vec<f64> = test
        .readings()
        .filter(|(_, loss)| loss.is_some())
        .map(|(distance, _)| power_to_db(distance))
        .collect();
    heard.sort_unstable_by(f64::total_cmp);
    check::at_least("readings", heard.len(), READINGS_A_STRETCH * (count + 1))?;
    let stride = test.distances.len().div_ceil(MAX_SEARCHED);
    let search = Search { readings: Readings::new(test, stride), heard };

    let mut knots = Vec::new();
    let mut cost = f64::INFINITY;
    for _ in 0..MAX_ROUNDS {
        let before = cost;
        for index in 0..count {
            let best = search.place(&knots, index)?;
            if index == knots.len() {
                knots.push(best.level);
                cost = best.cost;
            } else if best.cost < cost {
                knots[index] = best.level;
                cost = best.cost;
            }
        }
        if cost == f64::INFINITY {
            return Err(Error::Singular {
                name: "with too few distinct distances for so many slopes, the regression",
            });
        }
        if count == 1 || cost >= before - LEAST_GAIN {
            break;
        }
    }
    knots.sort_by(f64::total_cmp);
    Ok(knots)
}

//! Shadowing at any set of points.

use std::collections::HashMap;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::solvers::Llt;
use fadekit_core_math::{Error, Mat, Result, Stream, check};

use super::{Correlation, Shadowing};

const MAX_POINTS: usize = 10_000;

/// Added to the diagonal, so that a smooth correlation, which is singular to rounding, still factors.
const JITTER: f64 = 1e-10;

pub(super) const INVALID: Error = Error::Unavailable {
    name: "shadowing",
    cases: "a correlation function that is finite and positive definite",
};

pub(super) fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The Cholesky factor of the correlation between `points`, plus `noise` on the diagonal.
pub(super) fn factor(
    points: &[[f64; 2]],
    correlation: impl Fn(f64) -> f64,
    noise: f64,
) -> Result<Llt<f64>> {
    check::at_least("points", points.len(), 1)?;
    check::at_most("the number of distinct points (use a map for more)", points.len(), MAX_POINTS)?;
    check::each("a coordinate", points.as_flattened(), check::finite)?;
    let entry = |i: usize, k: usize| {
        if i < k {
            0.0
        } else {
            correlation(distance(points[i], points[k])) + if i == k { JITTER + noise } else { 0.0 }
        }
    };
    let matrix = Mat::from_fn(points.len(), points.len(), entry);
    if matrix.is_all_finite() { matrix.llt(Side::Lower).map_err(|_| INVALID) } else { Err(INVALID) }
}

/// The distinct `points`, and the place of each point among them.
fn without_repeats(points: &[[f64; 2]]) -> (Vec<[f64; 2]>, Vec<usize>) {
    let mut seen = HashMap::new();
    let mut distinct = Vec::new();
    let mut places = Vec::with_capacity(points.len());
    for &point in points {
        // Adding zero turns −0 into 0.
        let place = *seen.entry(point.map(|x| (x + 0.0).to_bits())).or_insert(distinct.len());
        if place == distinct.len() {
            distinct.push(point);
        }
        places.push(place);
    }
    (distinct, places)
}

/// Draws the field at fixed points, such as those of a trajectory. [`Shadowing`] has an example.
#[derive(Clone, Debug)]
pub struct PointSampler {
    factor: Llt<f64>,
    sigma_db: f64,
    /// For each point asked for, its place among the distinct ones.
    places: Vec<usize>,
}

impl<C: Correlation> Shadowing<C> {
    /// A sampler for `points` (x, y), of which up to 10,000 may be distinct. Repeated points get equal values.
    pub fn at_points(&self, points: &[[f64; 2]]) -> Result<PointSampler> {
        PointSampler::new(points, self.sigma_db, |distance| self.correlation.at(distance))
    }
}

impl PointSampler {
    pub(super) fn new(
        points: &[[f64; 2]],
        sigma_db: f64,
        correlation: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        let (distinct, places) = without_repeats(points);
        Ok(Self { factor: factor(&distinct, correlation, 0.0)?, sigma_db, places })
    }

    /// The shadowing in dB at each point.
    pub fn draw(&self, stream: &mut Stream) -> Vec<f64> {
        let values = self.factor.L()
            * Mat::from_fn(self.factor.L().nrows(), 1, |_, _| self.sigma_db * stream.normal());
        self.places.iter().map(|&place| values[(place, 0)]).collect()
    }
}

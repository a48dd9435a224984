//! The density of the greatest entropy over direction and delay.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Result, check};
use rand::Rng;
use rand::distr::Distribution;

use super::Kent;
use super::moments::{MAX_DELAY, MIN_LINEAR_SPREAD};
use super::sampling::normal;
use crate::Direction;

/// Directions with [`Kent`]'s density, and at each a Gaussian delay whose mean is linear in the direction.
///
/// Its logarithm is quadratic in Ω and τ, so it has the greatest entropy for its first and second moments.
/// A sample is a direction and a delay in seconds; samples of it, or of a [`Kent`], make the paths of a channel model.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_mimo_models::{Direction, DirectionDelay, FiniteScatterer, Kent, Link, Multipath, Path, PathFading};
/// use rand::distr::Distribution;
///
/// let wall = Kent::new(Direction::horizontal(0.3)?, 100.0, 30.0, 0.0)?;
/// let density = DirectionDelay::new(wall, 58e-9, 4e-9, [0.8, 0.0])?;
/// assert!(density.direction_coupling()[0] > 0.7 && density.delay_moments() == (58e-9, 4e-9));
///
/// let ahead = Direction::horizontal(0.0)?;
/// let ray = |(arrival, delay)| Path::new(0.1.into(), arrival, ahead).with_delay(delay);
/// let rays = Multipath::new(density.sample_iter(Stream::new(0, 0)).take(100).map(ray).collect())?;
/// let model = FiniteScatterer::new(Link::half_wave(2, 1)?, rays, PathFading::Rayleigh);
/// assert!((model.correlation()?[(1, 0)].arg() - std::f64::consts::PI * 0.3f64.sin()).abs() < 0.15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DirectionDelay {
    directions: Kent,
    mean: f64,
    spread: f64,
    couplings: [f64; 2],
}

impl DirectionDelay {
    /// With the `mean` and the RMS `spread` of the delay, up to 1 s, and its correlation coefficients with the
    /// components of Ω along the major and the minor axis. The squares of those `couplings` add up to less than 1.
    pub fn new(directions: Kent, mean: f64, spread: f64, couplings: [f64; 2]) -> Result<Self> {
        check::within("the mean delay", mean, -MAX_DELAY, MAX_DELAY)?;
        check::within("the delay spread", spread, MIN_LINEAR_SPREAD, MAX_DELAY)?;
        let [major, minor] = couplings;
        let sum = major.powi(2) + minor.powi(2);
        check::that(
            "the sum of the squared couplings",
            sum,
            sum < 1.0,
            "below 1, for them to be positive definite",
        )?;
        Ok(Self { directions, mean, spread, couplings })
    }

    /// The density of the direction alone.
    pub fn directions(&self) -> &Kent {
        &self.directions
    }

    /// The mean and the RMS spread of the delay.
    pub fn delay_moments(&self) -> (f64, f64) {
        (self.mean, self.spread)
    }

    /// E[(Ω − E Ω)(τ − E τ)] along the major and the minor axis, over the direction spread and the delay spread.
    pub fn direction_coupling(&self) -> [f64; 2] {
        let spreads = self.directions.axis_spreads();
        std::array::from_fn(|k| self.couplings[k] * spreads[k] / self.directions.direction_spread())
    }

    /// The mean and the deviation of the delay in one direction: a regression on the two axes, which are uncorrelated.
    fn conditional(&self, direction: Direction) -> (f64, f64) {
        let [_, major_axis, minor_axis] = self.directions.axes();
        let [major_spread, minor_spread] = self.directions.axis_spreads();
        let [major, minor] = self.couplings;
        let shift = major * dot(major_axis, direction.unit()) / major_spread
            + minor * dot(minor_axis, direction.unit()) / minor_spread;
        let unexplained = 1.0 - (major.powi(2) + minor.powi(2));
        (self.mean + self.spread * shift, self.spread * unexplained.sqrt())
    }

    /// The logarithm of the density for each steradian and second, at a finite `delay`.
    pub fn ln_density(&self, direction: Direction, delay: f64) -> Result<f64> {
        let (mean, deviation) = self.conditional(direction);
        let deviate = (check::finite("the delay", delay)? - mean) / deviation;
        Ok(self.directions.ln_density(direction)
            - 0.5 * deviate * deviate
            - (TAU.sqrt() * deviation).ln())
    }
}

impl Distribution<(Direction, f64)> for DirectionDelay {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> (Direction, f64) {
        let direction = self.directions.sample(rng);
        let (mean, deviation) = self.conditional(direction);
        (direction, mean + deviation * normal(rng))
    }
}

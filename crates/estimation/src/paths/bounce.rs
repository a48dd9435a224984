//! The point of a single bounce, from as much of a path's two directions as the sounder shows.

use fadekit_core_math::{Result, SPEED_OF_LIGHT};
use fadekit_mimo_models::{Direction, Path};

use super::geometry::single_bounce_position;
use super::sighting::Sighting;
use crate::sounding::vector::{Vector, between, norm};

/// An error exceeds so many times its RMS value at most three times in a thousand.
pub(super) const DEVIATIONS: f64 = 3.0;
/// Mirror images give one answer if they differ by less than this share of the path's length.
const AGREEMENT: f64 = 0.01;
/// In radians. A test that allows a miss of more than 30° confirms nothing.
const LOOSEST_TEST: f64 = std::f64::consts::FRAC_PI_6;

/// Where a path turned if it did so once. [`Locator`](super::Locator) has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounce {
    /// Its x, y and z in metres. A coordinate is `None` if an array's mirror images disagree on it.
    pub position: [Option<f64>; 3],
    /// The RMS error of that point in metres, with the path's parameters taken as independent.
    pub position_sd: f64,
    /// Whether no zenith shows, so that the path was taken to be level. There is then no z.
    pub assumes_horizon: bool,
    /// The angle in radians by which the direction at the other end misses the point, if one shows.
    pub miss: Option<f64>,
    /// The RMS value of that angle for a true single bounce.
    pub miss_sd: Option<f64>,
    /// Whether the miss is within three times that; `None` if there is none, or the test is too loose to tell.
    pub is_single: Option<bool>,
}

/// A path's whole length, in metres.
#[derive(Clone, Copy)]
pub(super) struct Length {
    pub value: f64,
    pub sd: f64,
}

impl Length {
    /// The first of these coordinates of mirror images, if all agree.
    pub fn agreed(self, coordinates: impl IntoIterator<Item = f64>) -> Option<f64> {
        let mut coordinates = coordinates.into_iter();
        let first = coordinates.next()?;
        coordinates.all(|other| (other - first).abs() <= AGREEMENT * self.value).then_some(first)
    }
}

/// The bounce in the direction of one mirror image.
struct Candidate {
    image: Direction,
    point: Vector,
    point_sd: f64,
    miss: Option<f64>,
    miss_sd: f64,
}

impl Candidate {
    fn new(
        image: Direction,
        near: &Sighting<'_>,
        far: &Sighting<'_>,
        length: Length,
    ) -> Result<Self> {
        let place = |direction, length: f64| -> Result<Vector> {
            let path = Path::new(1.0.into(), direction, direction);
            let path = path.with_delay(length / SPEED_OF_LIGHT);
            let (point, _) =
                single_bounce_position(&path, near.terminal.position, far.terminal.position)?;
            Ok(point)
        };
        let point = place(image, length.value)?;

        // Each parameter's deviation moves the point, and with it the direction that the far end should see.
        let mut moved = vec![place(image, length.value + length.sd)?];
        for direction in near.nudged(image)? {
            moved.push(place(direction, length.value)?);
        }
        let from_far = |point| between(far.terminal.position, point);
        let shifts = moved.iter().map(|&other| norm(between(point, other)));
        let turns = moved.iter().map(|&other| far.separation(from_far(point), from_far(other)));
        Ok(Self {
            image,
            point,
            point_sd: shifts.fold(0.0, f64::hypot),
            miss: far.miss(point)?,
            miss_sd: turns.fold(far.deviation(), f64::hypot),
        })
    }

    fn fits(&self) -> bool {
        self.miss.is_some_and(|miss| miss <= DEVIATIONS * self.miss_sd)
    }
}

impl Bounce {
    /// The `near` end points at it, and the `far` end checks it and chooses among the mirror images.
    pub(super) fn new(near: &Sighting<'_>, far: &Sighting<'_>, length: Length) -> Result<Self> {
        let images = near.images()?.into_iter();
        let candidates = images.map(|image| Candidate::new(image, near, far, length));
        let mut candidates = candidates.collect::<Result<Vec<_>>>()?;
        if candidates.iter().any(Candidate::fits) {
            candidates.retain(Candidate::fits);
        }
        if candidates.iter().any(|candidate| near.hears(candidate.image)) {
            candidates.retain(|candidate| near.hears(candidate.image));
        }
        candidates.sort_by(|a, b| a.miss.unwrap_or(0.0).total_cmp(&b.miss.unwrap_or(0.0)));

        let [x, y, z] = std::array::from_fn(|axis| {
            length.agreed(candidates.iter().map(|candidate| candidate.point[axis]))
        });
        let assumes_horizon = near.zenith_sd.is_none();
        let best = &candidates[0];
        let is_telling = !best.fits() || DEVIATIONS * best.miss_sd <= LOOSEST_TEST;
        Ok(Self {
            position: [x, y, z.filter(|_| !assumes_horizon)],
            position_sd: best.point_sd,
            assumes_horizon,
            miss: best.miss,
            miss_sd: best.miss.map(|_| best.miss_sd),
            is_single: best.miss.filter(|_| is_telling).map(|_| best.fits()),
        })
    }
}

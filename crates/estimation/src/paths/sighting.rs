//! What one terminal sees of a path's direction, and the other directions that would look the same to it.

use std::f64::consts::{FRAC_PI_2, PI};

use fadekit_core_math::linalg::{dot, inner_product};
use fadekit_core_math::{Complex64, Result, wrap_angle};
use fadekit_mimo_models::{ArrayResponse, Direction, Field};

use crate::sounding::vector::{UP, Vector, azimuth, between, cross, mirrored, norm};

/// Directions without any symmetry.
const PROBES: [Vector; 3] = [[0.8, 0.5, 0.3], [0.6, -0.7, -0.2], [-0.4, 0.9, 0.4]];
/// Responses that differ by less than this share of their energy, −60 dB, look alike.
const ALIKE: f64 = 1e-6;
/// A wave is not taken to come from a side where the elements are 10 dB deafer.
const DEAF: f64 = 0.1;
/// In radians. Data without noise have deviations below the accuracy of the search.
const LEAST_DEVIATION: f64 = 1e-6;

fn angle(a: Vector, b: Vector) -> f64 {
    norm(cross(a, b)).atan2(dot(a, b))
}

fn level([x, y, _]: Vector) -> Vector {
    [x, y, 0.0]
}

fn towards(vector: Vector) -> Result<Direction> {
    Direction::new(azimuth(vector), angle(vector, UP))
}

/// The elements' responses to each component of a wave, the stronger component first.
fn responses(array: &dyn ArrayResponse, direction: Direction) -> [Vec<Complex64>; 2] {
    let mut fields = vec![Field::default(); array.elements()];
    array.respond(direction, &mut fields);
    let mut both = [0, 1].map(|part| Vec::from_iter(fields.iter().map(|field| field[part])));
    both.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
    both
}

fn energy(response: &[Complex64]) -> f64 {
    response.iter().map(Complex64::norm_sqr).sum()
}

/// Takes from `response` what a gain on `other` can mimic.
fn remove(response: &mut [Complex64], other: &[Complex64]) {
    let gain = inner_product(other, response) / energy(other).max(f64::MIN_POSITIVE);
    response.iter_mut().zip(other).for_each(|(entry, other)| *entry -= gain * other);
}

/// Whether at each of the `probes` some gains mimic its image in the plane with this `normal`.
fn is_mirror(array: &dyn ArrayResponse, normal: Vector, probes: [Vector; 3]) -> Result<bool> {
    for probe in probes {
        let [stronger, mut weaker] = responses(array, towards(probe)?);
        let [mut image, _] = responses(array, towards(mirrored(probe, normal))?);
        let whole = energy(&image);
        remove(&mut image, &stronger);
        remove(&mut weaker, &stronger);
        if energy(&weaker) > ALIKE * energy(&stronger) {
            remove(&mut image, &weaker);
        }
        if energy(&image) > ALIKE * whole {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The normals of the planes in which an array may have a mirror: its face, those of the axes, and
/// those through its elements.
fn likely_normals(array: &dyn ArrayResponse) -> Vec<Vector> {
    let mut normals = vec![array.front(), UP, [0.0, 1.0, 0.0]];
    let centres = array.phase_centres().unwrap_or_default();
    let spans = Vec::from_iter(centres.iter().map(|&centre| between(centres[0], centre)));
    let by_length = |a: &Vector, b: &Vector| norm(*a).total_cmp(&norm(*b));
    if let Some(longest) = spans.iter().copied().max_by(by_length) {
        normals.push(cross(longest, UP));
        normals.extend(spans.iter().map(|&span| cross(longest, span)).max_by(by_length));
    }
    normals
}

/// An array at its place.
pub(super) struct Terminal<'a> {
    array: &'a dyn ArrayResponse,
    pub position: Vector,
    has_grating_lobes: bool,
    /// The normals of the planes whose two sides look alike.
    mirrors: Vec<Vector>,
    /// The normal of an upright plane whose sides look alike on the horizon, as a linear array has.
    broadside: Option<Vector>,
}

impl<'a> Terminal<'a> {
    pub fn new(
        array: &'a dyn ArrayResponse,
        position: Vector,
        has_grating_lobes: bool,
    ) -> Result<Self> {
        /// A shorter normal, or a smaller angle between two, is rounding.
        const ROUNDING: f64 = 1e-6;

        let mut mirrors = Vec::new();
        let mut broadside = None;
        for normal in likely_normals(array).into_iter().filter(|&normal| norm(normal) > ROUNDING) {
            let is_new = mirrors.iter().all(|&known| angle(known, normal).sin() > ROUNDING);
            if is_new && is_mirror(array, normal, PROBES)? {
                mirrors.push(normal);
            }
            let upright = level(normal);
            if norm(upright) > ROUNDING && is_mirror(array, upright, PROBES.map(level))? {
                broadside.get_or_insert(upright);
            }
        }
        Ok(Self { array, position, has_grating_lobes, mirrors, broadside })
    }

    /// An estimated `direction`, with the deviations of its azimuth and its zenith where they
    /// show. The array's own `error` adds to both. Grating lobes leave neither of any use.
    pub fn sight(
        &self,
        direction: Direction,
        deviations: [Option<f64>; 2],
        error: f64,
    ) -> Sighting<'_> {
        let [azimuth_sd, zenith_sd] = deviations.map(|sd| {
            let sd = sd.filter(|sd| sd.is_finite() && !self.has_grating_lobes)?;
            Some(sd.hypot(error).clamp(LEAST_DEVIATION, FRAC_PI_2))
        });
        Sighting { terminal: self, direction, azimuth_sd, zenith_sd }
    }
}

/// A path's direction at one terminal. An angle that does not show has no deviation.
pub(super) struct Sighting<'a> {
    pub terminal: &'a Terminal<'a>,
    direction: Direction,
    pub azimuth_sd: Option<f64>,
    pub zenith_sd: Option<f64>,
}

impl Sighting<'_> {
    /// How well it can point at something: not without an azimuth, and best with a zenith too.
    pub fn rank(&self) -> usize {
        self.azimuth_sd.map_or(0, |_| 1 + usize::from(self.zenith_sd.is_some()))
    }

    /// The direction, and then its mirror images.
    pub fn images(&self) -> Result<Vec<Direction>> {
        let normals = match self.zenith_sd {
            Some(_) => &self.terminal.mirrors,
            None => self.terminal.broadside.as_slice(),
        };
        let mut images = vec![self.direction];
        for &normal in normals {
            for image in images.clone() {
                images.push(towards(mirrored(image.unit(), normal))?);
            }
        }
        Ok(images)
    }

    /// Whether the elements hear this `image` about as well as the direction itself.
    pub fn hears(&self, image: Direction) -> bool {
        let heard = |direction| {
            responses(self.terminal.array, direction).iter().map(|part| energy(part)).sum::<f64>()
        };
        heard(image) >= DEAF * heard(self.direction)
    }

    /// An `image`, moved by one deviation in each angle that shows.
    pub fn nudged(&self, image: Direction) -> Result<Vec<Direction>> {
        let azimuth = image.azimuth();
        let zenith = image.zenith();
        let turned = self.azimuth_sd.map(|sd| Direction::new(azimuth + sd, zenith));
        let tilted = self.zenith_sd.map(|sd| {
            Direction::new(azimuth, if zenith + sd <= PI { zenith + sd } else { zenith - sd })
        });
        turned.into_iter().chain(tilted).collect()
    }

    /// The part of the angle between two vectors that shows.
    pub fn separation(&self, a: Vector, b: Vector) -> f64 {
        let around = |axis| (angle(a, axis) - angle(b, axis)).abs();
        match (self.azimuth_sd, self.zenith_sd, self.terminal.broadside) {
            (Some(_), Some(_), _) => angle(a, b),
            // The azimuth of a linear array stands for a whole cone around its axis.
            (Some(_), None, Some(broadside)) => around(cross(broadside, UP)),
            (Some(_), None, None) => wrap_angle(azimuth(a) - azimuth(b)).abs(),
            (None, ..) => around(UP),
        }
    }

    /// The angle by which the nearest image misses a `point`, if any angle shows.
    pub fn miss(&self, point: Vector) -> Result<Option<f64>> {
        if self.azimuth_sd.or(self.zenith_sd).is_none() {
            return Ok(None);
        }
        let wanted = between(self.terminal.position, point);
        let misses = self.images()?.into_iter().map(|image| self.separation(image.unit(), wanted));
        Ok(misses.reduce(f64::min))
    }

    /// The RMS error of the direction.
    pub fn deviation(&self) -> f64 {
        let across = self.azimuth_sd.unwrap_or(0.0) * self.direction.zenith().sin();
        across.hypot(self.zenith_sd.unwrap_or(0.0))
    }
}

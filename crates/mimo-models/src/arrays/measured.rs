//! Measured patterns.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Error, Result, check};

use super::{ArrayResponse, Direction, Field, POLARISATIONS};

/// Angles closer than this are the same point of the grid.
const SAME: f64 = 1e-7;
/// The points of the interpolating polynomial, in each angle.
const POINTS: usize = 8;
/// A longer step, in radians, is a hole; steps of 45° are not.
const MAX_STEP: f64 = 0.8;
/// So is one this many times a neighbour. A grid may still halve its steps.
const MAX_STEP_RATIO: f64 = 2.5;
/// Samples at one point clearly differ if one is further from their mean than this share of the pattern's peak.
const MAX_DISAGREEMENT: f64 = 0.1;
/// Far above real use; it keeps powers finite.
const MAX_VALUE: f64 = 1e30;

/// One element's response to one direction, the phase of its position included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct PatternSample {
    /// The element's index, from 0.
    pub element: usize,
    /// The direction.
    pub direction: Direction,
    /// The response.
    pub field: Field,
}

impl PatternSample {
    /// From its three parts.
    pub fn new(element: usize, direction: Direction, field: Field) -> Self {
        Self { element, direction, field }
    }
}

/// An array known by samples on a grid of azimuths and zenith angles, between which it is interpolated by
/// polynomials through eight points.
///
/// That is good to 10⁻⁴ while no phase turns by more than 0.7 radians from one sample to the next: steps
/// of 5° serve up to 1.25 wavelengths from the origin. Beyond its highest or lowest cut a pattern keeps
/// that cut's values, so a single cut describes only waves near it.
///
/// ```
/// use fadekit_mimo_models::{ArrayResponse, Direction, MeasuredArray, PatternSample};
///
/// let sample = |azimuth: f64| {
///     Ok(PatternSample::new(0, Direction::horizontal(azimuth)?, [azimuth.cos().into(), 0.0.into()]))
/// };
/// let samples = (0..36).map(|k| sample(f64::from(10 * k).to_radians())).collect::<fadekit_core_math::Result<Vec<_>>>()?;
/// assert!((MeasuredArray::new(&samples)?.steering(&[1.0])?[(0, 0)] - 1f64.cos()).norm() < 1e-8);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MeasuredArray {
    elements: usize,
    /// Once around, and continued on both sides by half a stencil.
    azimuths: Vec<f64>,
    zeniths: Vec<f64>,
    /// By zenith, azimuth and element.
    fields: Vec<Field>,
}

/// The azimuth within one turn, such that 2π less rounding is 0.
fn around(azimuth: f64) -> f64 {
    (azimuth + SAME).rem_euclid(TAU) - SAME
}

fn fault<T>(fault: String) -> Result<T> {
    Err(Error::Table { name: "the pattern", fault })
}

/// The distinct ones of the `angles`, ascending.
fn distinct(angles: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut grid: Vec<f64> = angles.collect();
    grid.sort_by(f64::total_cmp);
    grid.dedup_by(|a, b| *a - *b < SAME);
    grid
}

/// Refuses a step far above its neighbours, across which a polynomial would only guess.
fn check_steps(angle: &str, grid: &[f64]) -> Result<()> {
    let steps = Vec::from_iter(grid.array_windows().map(|[lower, upper]| upper - lower));
    let is_gap = |&k: &usize| {
        let neighbours = &steps[k.saturating_sub(1)..steps.len().min(k + 2)];
        steps[k] > MAX_STEP || neighbours.iter().any(|other| steps[k] > MAX_STEP_RATIO * other)
    };
    match (0..steps.len()).find(is_gap) {
        Some(k) => fault(format!(
            "has a hole: no {angle} between {:.4}° and {:.4}°",
            grid[k].to_degrees(),
            grid[k + 1].to_degrees()
        )),
        None => Ok(()),
    }
}

/// The indices of the points around `x`, and their weights.
fn stencil(grid: &[f64], x: f64) -> impl Iterator<Item = (usize, f64)> {
    let x = x.clamp(grid[0], grid[grid.len() - 1]);
    let count = POINTS.min(grid.len());
    let first =
        grid.partition_point(|&point| point <= x).saturating_sub(count / 2).min(grid.len() - count);
    let weight = move |k: usize| crate::lagrange::weight(first..first + count, k, |i| grid[i], x);
    (first..first + count).map(move |k| (k, weight(k)))
}

/// The points at which a pattern was sampled. They are numbered by zenith, azimuth and element.
struct Grid {
    zeniths: Vec<f64>,
    /// Once around.
    azimuths: Vec<f64>,
    elements: usize,
}

impl Grid {
    fn new(samples: &[PatternSample], elements: usize) -> Result<Self> {
        let azimuths = distinct(samples.iter().map(|sample| around(sample.direction.azimuth())));
        let zeniths = distinct(samples.iter().map(|sample| sample.direction.zenith()));
        check_steps("azimuth", &[&azimuths[..], &[azimuths[0] + TAU]].concat())?;
        check_steps("zenith", &zeniths)?;
        Ok(Self { zeniths, azimuths, elements })
    }

    fn points(&self) -> usize {
        self.zeniths.len() * self.azimuths.len() * self.elements
    }

    fn point_of(&self, sample: &PatternSample) -> usize {
        let place = |grid: &[f64], angle: f64| grid.partition_point(|&point| point <= angle) - 1;
        let zenith = place(&self.zeniths, sample.direction.zenith());
        let azimuth = place(&self.azimuths, around(sample.direction.azimuth()));
        (zenith * self.azimuths.len() + azimuth) * self.elements + sample.element
    }

    fn name(&self, point: usize) -> String {
        let direction = point / self.elements;
        format!(
            "element {} (from 0) at azimuth {:.4}°, zenith {:.4}°",
            point % self.elements,
            self.azimuths[direction % self.azimuths.len()].to_degrees(),
            self.zeniths[direction / self.azimuths.len()].to_degrees()
        )
    }

    /// The mean of the finite samples at each point. Sorting finds a hole without making room for the
    /// whole grid, which for scattered samples would be huge.
    fn fields(&self, samples: &[PatternSample]) -> Result<Vec<Field>> {
        struct Placed {
            point: usize,
            field: Field,
        }
        let mut placed: Vec<Placed> = samples
            .iter()
            .filter(|sample| sample.field.iter().all(|z| z.is_finite()))
            .map(|sample| Placed { point: self.point_of(sample), field: sample.field })
            .collect();
        placed.sort_by_key(|sample| sample.point);
        let peak =
            placed.iter().flat_map(|sample| sample.field).map(|z| z.norm()).fold(0.0, f64::max);

        let mut fields = Vec::new();
        for group in placed.chunk_by(|a, b| a.point == b.point) {
            if group[0].point != fields.len() {
                break;
            }
            let mean: Field = POLARISATIONS.map(|k| {
                group.iter().map(|sample| sample.field[k]).sum::<Complex64>() / group.len() as f64
            });
            let differs = |sample: &Placed| {
                sample
                    .field
                    .iter()
                    .zip(mean)
                    .any(|(z, mean)| (z - mean).norm() > MAX_DISAGREEMENT * peak)
            };
            if group.iter().any(differs) {
                return fault(format!("has different values for {}", self.name(fields.len())));
            }
            fields.push(mean);
        }
        if fields.len() < self.points() {
            return fault(format!("has a hole: no value for {}", self.name(fields.len())));
        }
        Ok(fields)
    }

    /// The azimuths, continued on both sides by half a stencil.
    fn continued_azimuths(&self) -> Vec<f64> {
        let count = self.azimuths.len() as isize;
        let half = POINTS as isize / 2;
        (-half..count + half)
            .map(|k| self.azimuths[k.rem_euclid(count) as usize] + TAU * k.div_euclid(count) as f64)
            .collect()
    }
}

impl MeasuredArray {
    /// From `samples` in any order. They cover every element at every point of the grid, all around in
    /// azimuth. Of samples at one point, as at 0 and 2π, the mean is taken, unless they clearly differ.
    pub fn new(samples: &[PatternSample]) -> Result<Self> {
        check::at_least("samples of the pattern", samples.len(), 1)?;
        let elements =
            samples.iter().map(|sample| sample.element).fold(0, usize::max).saturating_add(1);
        check::antennas(elements, 1)?;
        let sizes = samples
            .iter()
            .flat_map(|sample| sample.field)
            .map(|z| z.l1_norm())
            .filter(|size| size.is_finite());
        check::within(
            "the largest value of the pattern",
            sizes.fold(0.0, f64::max),
            0.0,
            MAX_VALUE,
        )?;
        let grid = Grid::new(samples, elements)?;
        let fields = grid.fields(samples)?;
        Ok(Self { elements, azimuths: grid.continued_azimuths(), zeniths: grid.zeniths, fields })
    }
}

impl ArrayResponse for MeasuredArray {
    fn elements(&self) -> usize {
        self.elements
    }

    /// The most that the samples can resolve.
    fn aperture(&self) -> f64 {
        self.azimuths.len() as f64 / TAU
    }

    fn respond(&self, direction: Direction, out: &mut [Field]) {
        out.fill(Field::default());
        let count = self.azimuths.len() - POINTS;
        for (column, across) in stencil(&self.azimuths, around(direction.azimuth())) {
            for (row, down) in stencil(&self.zeniths, direction.zenith()) {
                // The stored fields go once around, without the continuation.
                let point = row * count + (column + count - POINTS / 2) % count;
                for (sum, field) in
                    out.iter_mut().zip(&self.fields[point * self.elements..][..self.elements])
                {
                    *sum = POLARISATIONS.map(|k| sum[k] + across * down * field[k]);
                }
            }
        }
    }
}

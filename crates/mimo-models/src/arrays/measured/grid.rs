//! The grid on which a pattern was sampled.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::{Complex64, Error, Result};

use super::PatternSample;
use crate::arrays::{Direction, Field, POLARISATIONS};

/// Angles closer than this are the same point of the grid.
const SAME: f64 = 1e-7;
/// A longer step, in radians, is a hole; steps of 45° are not.
const MAX_STEP: f64 = 0.8;
/// So is one this many times a neighbour. A grid may still halve its steps.
const MAX_STEP_RATIO: f64 = 2.5;
/// Samples at one point clearly differ if one is further from their mean than this share of the pattern's peak.
const MAX_DISAGREEMENT: f64 = 0.1;
/// Angles that were rounded may miss an even grid by this share of a step.
const UNEVENNESS: f64 = 1e-3;

/// The azimuth within one turn, such that 2π less rounding is 0.
pub fn around(azimuth: f64) -> f64 {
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

/// Whether the `angles` are these `step`s from the `first`.
fn is_even(angles: &[f64], first: f64, step: f64) -> bool {
    let is_in_place =
        |(k, angle): (usize, &f64)| (angle - first - k as f64 * step).abs() <= UNEVENNESS * step;
    angles.iter().enumerate().all(is_in_place)
}

/// The points at which a pattern was sampled. They are numbered by zenith, azimuth and element.
#[derive(Clone, Debug)]
pub struct Grid {
    pub zeniths: Vec<f64>,
    /// Once around.
    pub azimuths: Vec<f64>,
    pub elements: usize,
}

impl Grid {
    pub fn new(samples: &[PatternSample], elements: usize) -> Result<Self> {
        let azimuths = distinct(samples.iter().map(|sample| around(sample.direction.azimuth())));
        let zeniths = distinct(samples.iter().map(|sample| sample.direction.zenith()));
        check_steps("azimuth", &[&azimuths[..], &[azimuths[0] + TAU]].concat())?;
        check_steps("zenith", &zeniths)?;
        Ok(Self { zeniths, azimuths, elements })
    }

    pub fn points(&self) -> usize {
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
    pub fn fields(&self, samples: &[PatternSample]) -> Result<Vec<Field>> {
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

    /// By zenith and azimuth.
    pub fn directions(&self) -> impl Iterator<Item = Direction> {
        let cut =
            |&zenith| self.azimuths.iter().map(move |&azimuth| Direction::at(azimuth, zenith));
        self.zeniths.iter().flat_map(cut)
    }

    /// The pattern of one `element` among all `fields`, by zenith and azimuth.
    pub fn pattern(&self, fields: &[Field], element: usize) -> Vec<Field> {
        fields[element..].iter().step_by(self.elements).copied().collect()
    }

    pub fn has_even_azimuths(&self) -> bool {
        is_even(&self.azimuths, self.azimuths[0], TAU / self.azimuths.len() as f64)
    }

    /// Whether each half circle from pole to pole has even steps, and another opposite it.
    pub fn has_even_great_circles(&self) -> bool {
        let steps = self.zeniths.len() - 1;
        let has_opposites = self.has_even_azimuths() && self.azimuths.len().is_multiple_of(2);
        has_opposites && steps > 0 && is_even(&self.zeniths, 0.0, PI / steps as f64)
    }
}

//! Measured patterns.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Error, Result, check};

use super::{ArrayResponse, Direction, Field};

/// Angles closer than this are the same point of the grid.
const SAME: f64 = 1e-7;
const POINTS: usize = 8;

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

fn around(azimuth: f64) -> f64 {
    (azimuth + SAME).rem_euclid(TAU) - SAME
}

fn fault<T>(fault: String) -> Result<T> {
    Err(Error::Table { name: "the pattern", fault })
}

fn grid(angles: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut grid: Vec<f64> = angles.collect();
    grid.sort_by(f64::total_cmp);
    grid.dedup_by(|a, b| *a - *b < SAME);
    grid
}

/// Refuses a step far above its neighbours, across which a polynomial would only guess.
fn check_steps(angle: &str, grid: &[f64]) -> Result<()> {
    let steps = Vec::from_iter(grid.windows(2).map(|pair| pair[1] - pair[0]));
    let is_gap = |&k: &usize| {
        steps[k] > 0.8
            || steps[k.saturating_sub(1)..steps.len().min(k + 2)]
                .iter()
                .any(|other| steps[k] > 2.5 * other)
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
    let (x, count) = (x.clamp(grid[0], grid[grid.len() - 1]), POINTS.min(grid.len()));
    let first =
        grid.partition_point(|&point| point <= x).saturating_sub(count / 2).min(grid.len() - count);
    let weight = move |k: usize| crate::lagrange::weight(first..first + count, k, |i| grid[i], x);
    (first..first + count).map(move |k| (k, weight(k)))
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
        check::within("the largest value of the pattern", sizes.fold(0.0, f64::max), 0.0, 1e30)?;
        let turn = grid(samples.iter().map(|sample| around(sample.direction.azimuth())));
        let zeniths = grid(samples.iter().map(|sample| sample.direction.zenith()));
        check_steps("azimuth", &[&turn[..], &[turn[0] + TAU]].concat())?;
        check_steps("zenith", &zeniths)?;

        let place = |grid: &[f64], angle: f64| grid.partition_point(|&point| point <= angle) - 1;
        let index = |sample: &PatternSample| {
            (place(&zeniths, sample.direction.zenith()) * turn.len()
                + place(&turn, around(sample.direction.azimuth())))
                * elements
                + sample.element
        };
        let name = |index: usize| {
            let (azimuth, zenith) =
                (turn[index / elements % turn.len()], zeniths[index / elements / turn.len()]);
            format!(
                "element {} (from 0) at azimuth {:.4}°, zenith {:.4}°",
                index % elements,
                azimuth.to_degrees(),
                zenith.to_degrees()
            )
        };
        let mut found = Vec::from_iter(
            samples
                .iter()
                .filter(|sample| sample.field.iter().all(|z| z.is_finite()))
                .map(|sample| (index(sample), sample.field)),
        );
        found.sort_by_key(|sample| sample.0);
        let (peak, mut fields) = (
            found.iter().flat_map(|sample| sample.1).map(|z| z.norm()).fold(0.0, f64::max),
            Vec::new(),
        );
        for group in found
            .chunk_by(|a, b| a.0 == b.0)
            .zip(0..)
            .take_while(|(group, index)| group[0].0 == *index)
            .map(|pair| pair.0)
        {
            let mean: Field = [0, 1].map(|k| {
                group.iter().map(|sample| sample.1[k]).sum::<Complex64>() / group.len() as f64
            });
            if group
                .iter()
                .any(|sample| (0..2).any(|k| (sample.1[k] - mean[k]).norm() > 0.1 * peak))
            {
                return fault(format!("has different values for {}", name(fields.len())));
            }
            fields.push(mean);
        }
        if fields.len() < zeniths.len() * turn.len() * elements {
            return fault(format!("has a hole: no value for {}", name(fields.len())));
        }
        let (count, half) = (turn.len() as isize, POINTS as isize / 2);
        let azimuths = (-half..count + half)
            .map(|k| turn[k.rem_euclid(count) as usize] + TAU * k.div_euclid(count) as f64)
            .collect();
        Ok(Self { elements, azimuths, zeniths, fields })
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
                let point = row * count + (column + count - POINTS / 2) % count;
                for (sum, field) in
                    out.iter_mut().zip(&self.fields[point * self.elements..][..self.elements])
                {
                    *sum = [0, 1].map(|k| sum[k] + across * down * field[k]);
                }
            }
        }
    }
}

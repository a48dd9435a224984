//! An element's phase centre: the point x whose phase 2π Ω·x fits its pattern best.
//!
//! Phases are known only within a turn, so the fit begins with their differences from one sample to the next.
//! If even those exceed half a turn, it begins with the differences of the differences. Each step takes
//! out the phase of the centre so far, and fits what is left by least squares, weighted by the power.
//! The last steps ignore half turns, since a pattern changes its sign at each null.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::{Eigenmodes, dot};
use fadekit_core_math::{Complex64, Mat};

use super::grid::Grid;
use crate::arrays::ideal::MAX_COORDINATE;
use crate::arrays::{Direction, Field, POLARISATIONS};

/// In radians, 13°. An element whose phases miss a point's by a larger RMS has no clear centre.
const MAX_RESIDUAL: f64 = 0.23;
/// In wavelengths: how far such a residual may move the centre, along the axis that the pattern shows least.
const MAX_SHIFT: f64 = 0.25;
/// In radians; the rounding of a table's phases, which the residual counts as at least.
const LEAST_RESIDUAL: f64 = 1e-4;
/// An axis with less than this share of the best one's information is not shown at all.
const LEAST_INFORMATION: f64 = 1e-9;

type Vector = [f64; 3];

pub struct FittedCentre {
    /// In wavelengths. A single cut shows no height, and gives 0.
    pub position: Vector,
    pub is_good: bool,
    /// The RMS of the phase that is left, in radians.
    residual: f64,
}

/// A `pattern` at the `units` Ω, with its phases referred to this `point`.
pub fn referred_to(point: Vector, pattern: &[Field], units: &[Vector]) -> Vec<Field> {
    let referred = |(field, &unit): (&Field, &Vector)| {
        let turn = Complex64::cis(-TAU * dot(unit, point));
        field.map(|component| component * turn)
    };
    pattern.iter().zip(units).map(referred).collect()
}

fn minus(a: Vector, b: Vector) -> Vector {
    std::array::from_fn(|k| a[k] - b[k])
}

/// The angle of `z` within a quarter turn of 0, whatever its sign.
fn unsigned_angle(z: Complex64) -> f64 {
    (z * z).arg() / 2.0
}

/// The normal equations of phases that are 2π times a lever's product with the centre.
#[derive(Default)]
struct Equations {
    matrix: [Vector; 3],
    right: Vector,
    weight: f64,
}

impl Equations {
    fn add(&mut self, lever: Vector, phase: f64, weight: f64) {
        for (k, row) in self.matrix.iter_mut().enumerate() {
            *row = std::array::from_fn(|i| row[i] + weight * lever[k] * lever[i]);
            self.right[k] += weight * lever[k] * phase / TAU;
        }
        self.weight += weight;
    }

    /// Of the levers' mean square.
    fn modes(&self) -> Option<Eigenmodes> {
        let matrix = Mat::from_fn(3, 3, |i, k| Complex64::from(self.matrix[i][k] / self.weight));
        Eigenmodes::new("the normal equations", matrix.as_ref()).ok()
    }

    /// It has no part along an axis that the levers do not show.
    fn solution(&self) -> Vector {
        let Some(modes) = self.modes() else { return [0.0; 3] };
        let least = LEAST_INFORMATION * modes.values()[0];
        let inverse = modes.map(|value| if value > least { value.recip() } else { 0.0 });
        let row = |i: usize| std::array::from_fn(|k| inverse[(i, k)].re);
        std::array::from_fn(|i| dot(row(i), self.right) / self.weight)
    }
}

#[derive(Clone, Copy)]
enum Step {
    SecondDifferences,
    Differences,
    UnsignedDifferences,
    UnsignedPhases,
}

/// From one sample to its neighbour.
struct Change {
    lever: Vector,
    /// The one field times the conjugate of the other.
    turn: Complex64,
}

/// One element's pattern on its grid.
struct Samples<'a> {
    grid: &'a Grid,
    pattern: &'a [Field],
    units: Vec<Vector>,
}

impl FittedCentre {
    /// For a `pattern` by zenith and azimuth.
    pub fn of(grid: &Grid, pattern: &[Field]) -> Self {
        if pattern.as_flattened().iter().all(|value| value.norm_sqr() == 0.0) {
            // A dead element may be anywhere.
            return Self { position: [0.0; 3], is_good: true, residual: 0.0 };
        }
        let samples =
            Samples { grid, pattern, units: grid.directions().map(Direction::unit).collect() };
        let near = samples.fit_from([0.0; 3]);
        if near.is_good {
            return near;
        }
        let far = samples.fit_from(samples.improved([0.0; 3], Step::SecondDifferences));
        if far.residual < near.residual { far } else { near }
    }
}

impl Samples<'_> {
    fn fit_from(&self, start: Vector) -> FittedCentre {
        let steps = [
            Step::Differences,
            Step::UnsignedDifferences,
            Step::UnsignedPhases,
            Step::UnsignedPhases,
        ];
        let position = steps.into_iter().fold(start, |centre, step| self.improved(centre, step));

        let (equations, residual) = self.phases(&referred_to(position, self.pattern, &self.units));
        let least_shown_axis = if self.grid.zeniths.len() == 1 { 1 } else { 2 };
        let lever = equations.modes().map_or(0.0, |modes| modes.values()[least_shown_axis].sqrt());
        let shift = residual.max(LEAST_RESIDUAL) / (TAU * lever);
        FittedCentre { position, is_good: residual <= MAX_RESIDUAL && shift <= MAX_SHIFT, residual }
    }

    fn improved(&self, centre: Vector, step: Step) -> Vector {
        let left = referred_to(centre, self.pattern, &self.units);
        let equations = match step {
            Step::SecondDifferences => self.second_differences(&left),
            Step::Differences => self.differences(&left, Complex64::arg),
            Step::UnsignedDifferences => self.differences(&left, unsigned_angle),
            Step::UnsignedPhases => self.phases(&left).0,
        };
        let shift = equations.solution();
        let moved: Vector = std::array::from_fn(|k| centre[k] + shift[k]);
        if moved.iter().all(|x| x.abs() <= MAX_COORDINATE) { moved } else { centre }
    }

    /// The changes of a `pattern` around each cut, and then down each azimuth.
    fn lines(&self, pattern: &[Field]) -> impl Iterator<Item = Vec<Change>> {
        let columns = self.grid.azimuths.len();
        let rows = self.grid.zeniths.len();
        let change = move |from: usize, to: usize| Change {
            lever: minus(self.units[to], self.units[from]),
            turn: POLARISATIONS.iter().map(|&k| pattern[to][k] * pattern[from][k].conj()).sum(),
        };
        let around = move |row: usize| {
            let point = |column: usize| row * columns + column % columns;
            (0..columns).map(|column| change(point(column), point(column + 1))).collect()
        };
        let down = move |column: usize| {
            let point = |row: usize| row * columns + column;
            (1..rows).map(|row| change(point(row - 1), point(row))).collect()
        };
        (0..rows).map(around).chain((0..columns).map(down))
    }

    fn differences(&self, pattern: &[Field], angle: fn(Complex64) -> f64) -> Equations {
        let mut equations = Equations::default();
        for Change { lever, turn } in self.lines(pattern).flatten() {
            equations.add(lever, angle(turn), turn.norm());
        }
        equations
    }

    fn second_differences(&self, pattern: &[Field]) -> Equations {
        let mut equations = Equations::default();
        for line in self.lines(pattern) {
            for [before, after] in line.array_windows() {
                let turn = after.turn * before.turn.conj();
                equations.add(minus(after.lever, before.lever), turn.arg(), turn.norm().sqrt());
            }
        }
        equations
    }

    /// The equations of the phases about each polarisation's mean, and their RMS.
    fn phases(&self, pattern: &[Field]) -> (Equations, f64) {
        let mut equations = Equations::default();
        let mut squares = 0.0;
        for polarisation in POLARISATIONS {
            let values = || pattern.iter().map(|field| field[polarisation]).zip(&self.units);
            let power: f64 = values().map(|(value, _)| value.norm_sqr()).sum();
            if power == 0.0 {
                continue;
            }
            let mean_unit = std::array::from_fn(|k| {
                values().map(|(value, unit)| value.norm_sqr() * unit[k]).sum::<f64>() / power
            });
            let sum_of_squares: Complex64 = values().map(|(value, _)| value * value).sum();
            let to_mean = Complex64::cis(-sum_of_squares.arg() / 2.0);
            for (value, &unit) in values() {
                let phase = unsigned_angle(value * to_mean);
                equations.add(minus(unit, mean_unit), phase, value.norm_sqr());
                squares += value.norm_sqr() * phase * phase;
            }
        }
        let residual = (squares / equations.weight).sqrt();
        (equations, residual)
    }
}

//! The ways to interpolate one element's pattern on a grid. Patterns run by zenith and azimuth.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::Complex64;

use super::grid::Grid;
use super::polynomial::{Axis, ErrorProbe};
use super::series::{OVERSAMPLING, Series};
use crate::arrays::{Field, POLARISATIONS};

/// The most points of an oversampled table, which is 1 GB.
const MAX_POINTS: usize = 1 << 25;

/// How a pattern goes on beyond a pole, where it is that of the opposite azimuth.
#[derive(Clone, Copy, PartialEq)]
enum OverPole {
    /// As a real field does, since the unit vectors of both angles turn round there.
    Negated,
    /// As a model does that gives each component a scalar pattern.
    Unchanged,
}

/// In which angles the Fourier series takes the place of the polynomials. The default is none.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Scheme {
    in_azimuth: bool,
    in_zenith: Option<OverPole>,
}

/// The schemes that a grid allows.
pub struct Schemes<'a> {
    /// The default comes first.
    pub all: Vec<Scheme>,
    grid: &'a Grid,
    azimuth_probe: ErrorProbe,
    zenith_probe: ErrorProbe,
    azimuth_series: Option<Series>,
    zenith_series: Option<Series>,
}

impl<'a> Schemes<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let has_room = |growth: usize| grid.points() * growth <= MAX_POINTS;
        let azimuth_series = (grid.has_even_azimuths() && has_room(OVERSAMPLING))
            .then(|| Series::new(grid.azimuths.len()));
        let zenith_series = (grid.has_even_great_circles() && has_room(OVERSAMPLING.pow(2)))
            .then(|| Series::new(2 * (grid.zeniths.len() - 1)));
        let mut all = Vec::new();
        for in_zenith in [None, Some(OverPole::Negated), Some(OverPole::Unchanged)] {
            all.extend([false, true].map(|in_azimuth| Scheme { in_azimuth, in_zenith }));
        }
        all.retain(|scheme| !scheme.in_azimuth || azimuth_series.is_some());
        all.retain(|scheme| scheme.in_zenith.is_none() || zenith_series.is_some());
        Self {
            all,
            grid,
            azimuth_probe: Axis::circle(&grid.azimuths).error_probe(),
            zenith_probe: Axis::arc(&grid.zeniths).error_probe(),
            azimuth_series,
            zenith_series,
        }
    }

    /// The mean squared error of a `pattern` under each of the schemes.
    pub fn squared_errors(&self, pattern: &[Field]) -> Vec<f64> {
        let mut errors = vec![0.0; self.all.len()];
        for values in POLARISATIONS.map(|k| component(pattern, k)) {
            if values.iter().all(|&value| value == Complex64::ZERO) {
                continue;
            }
            let by_polynomials = self.azimuth_error(&values, false);
            let by_series = self.azimuth_error(&values, true);
            let mut errors = errors.iter_mut();
            for alike in self.all.chunk_by(|a, b| a.in_zenith == b.in_zenith) {
                let in_zenith = self.zenith_error(&values, alike[0].in_zenith);
                for (scheme, error) in alike.iter().zip(&mut errors) {
                    *error +=
                        in_zenith + if scheme.in_azimuth { by_series } else { by_polynomials };
                }
            }
        }
        errors
    }

    fn azimuth_error(&self, values: &[Complex64], by_series: bool) -> f64 {
        let of_cut = |cut: &[Complex64]| match &self.azimuth_series {
            Some(series) if by_series => series.squared_error(cut.to_vec()),
            _ => self.azimuth_probe.squared_error(|column| cut[column]),
        };
        let cuts = values.chunks_exact(self.grid.azimuths.len());
        cuts.map(of_cut).sum::<f64>() / self.grid.zeniths.len() as f64
    }

    fn zenith_error(&self, values: &[Complex64], over_pole: Option<OverPole>) -> f64 {
        let columns = self.grid.azimuths.len();
        let of_column = |column: usize| match self.zenith_series.as_ref().zip(over_pole) {
            Some((series, over_pole)) => {
                series.squared_error(great_circle(values, columns, column, over_pole))
            }
            None => self.zenith_probe.squared_error(|row| values[row * columns + column]),
        };
        (0..columns).map(of_column).sum::<f64>() / columns as f64
    }

    /// The grid on which polynomials follow this `scheme`.
    pub fn fine_grid(&self, scheme: Scheme) -> Grid {
        let mut grid = self.grid.clone();
        if scheme.in_azimuth {
            let first = grid.azimuths[0];
            let steps = grid.azimuths.len() * OVERSAMPLING;
            grid.azimuths = (0..steps).map(|k| first + TAU * k as f64 / steps as f64).collect();
        }
        if scheme.in_zenith.is_some() {
            let steps = (grid.zeniths.len() - 1) * OVERSAMPLING;
            grid.zeniths = (0..=steps).map(|k| PI * k as f64 / steps as f64).collect();
        }
        grid
    }

    /// A `pattern` on that grid.
    pub fn fine_pattern(&self, scheme: Scheme, pattern: &[Field]) -> Vec<Field> {
        let [vertical, horizontal] =
            POLARISATIONS.map(|k| self.oversampled(scheme, component(pattern, k)));
        vertical.into_iter().zip(horizontal).map(Field::from).collect()
    }

    fn oversampled(&self, scheme: Scheme, mut values: Vec<Complex64>) -> Vec<Complex64> {
        let columns = self.grid.azimuths.len();
        if let Some((series, over_pole)) = self.zenith_series.as_ref().zip(scheme.in_zenith) {
            let fine =
                |column| series.oversampled(great_circle(&values, columns, column, over_pole));
            let circles = Vec::from_iter((0..columns).map(fine));
            let rows = 0..=(self.grid.zeniths.len() - 1) * OVERSAMPLING;
            values = rows.flat_map(|row| circles.iter().map(move |circle| circle[row])).collect();
        }
        match &self.azimuth_series {
            Some(series) if scheme.in_azimuth => values
                .chunks_exact(columns)
                .flat_map(|cut| series.oversampled(cut.to_vec()))
                .collect(),
            _ => values,
        }
    }
}

fn component(pattern: &[Field], polarisation: usize) -> Vec<Complex64> {
    pattern.iter().map(|field| field[polarisation]).collect()
}

/// Down one `column` of the `values` from pole to pole, and up the opposite one.
fn great_circle(
    values: &[Complex64],
    columns: usize,
    column: usize,
    over_pole: OverPole,
) -> Vec<Complex64> {
    let rows = values.len() / columns;
    let opposite = (column + columns / 2) % columns;
    let sign = if over_pole == OverPole::Negated { -1.0 } else { 1.0 };
    let down = (0..rows).map(|row| values[row * columns + column]);
    let up = (1..rows - 1).rev().map(|row| sign * values[row * columns + opposite]);
    down.chain(up).collect()
}

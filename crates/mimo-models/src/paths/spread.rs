//! The power spectrum of a spread function, and its widths.

use std::f64::consts::TAU;

use fadekit_core_math::{Result, check, wrap_angle};

use super::{Multipath, Path};
use crate::Direction;

/// One of the dimensions over which paths spread. Azimuths are taken from −π to π.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Dimension {
    /// In seconds.
    Delay,
    /// In Hz.
    Doppler,
    /// In radians, as are the rest.
    ArrivalAzimuth,
    /// The zenith angle of arrival.
    ArrivalZenith,
    /// The azimuth of departure.
    DepartureAzimuth,
    /// The zenith angle of departure.
    DepartureZenith,
}

impl Dimension {
    /// The six, in the order of their discriminants.
    pub const ALL: [Self; 6] = [
        Self::Delay,
        Self::Doppler,
        Self::ArrivalAzimuth,
        Self::ArrivalZenith,
        Self::DepartureAzimuth,
        Self::DepartureZenith,
    ];

    /// Whether it goes around a circle.
    pub fn is_azimuth(self) -> bool {
        matches!(self, Self::ArrivalAzimuth | Self::DepartureAzimuth)
    }

    /// Whether it is a zenith angle.
    pub fn is_zenith(self) -> bool {
        matches!(self, Self::ArrivalZenith | Self::DepartureZenith)
    }

    /// Whether it is an azimuth or a zenith angle.
    pub(crate) fn is_angle(self) -> bool {
        self.is_azimuth() || self.is_zenith()
    }

    /// Where a `path` lies in it.
    pub fn of(self, path: &Path) -> f64 {
        match self {
            Self::Delay => path.delay,
            Self::Doppler => path.doppler,
            Self::ArrivalAzimuth => wrap_angle(path.arrival.azimuth()),
            Self::ArrivalZenith => path.arrival.zenith(),
            Self::DepartureAzimuth => wrap_angle(path.departure.azimuth()),
            Self::DepartureZenith => path.departure.zenith(),
        }
    }
}

/// Where a path lies in one dimension, and its share of the power.
struct Point {
    place: f64,
    share: f64,
}

fn mean(points: &[Point]) -> f64 {
    points.iter().map(|point| point.place * point.share).sum()
}

/// Cuts the circle of azimuths where that makes their variance least, and lays it out on a line.
///
/// From the lowest up, each point in turn goes once around. For a share p at x, that changes the variance
/// about the mean m by 2πp (2(x − m) + 2π(1 − p)), so all cuts are tried in one pass.
fn unroll(points: &mut [Point]) {
    points.sort_by(|a, b| a.place.total_cmp(&b.place));
    let mut centre = mean(points);
    let mut change = 0.0;
    let mut least_change = 0.0;
    let mut moved = 0;
    for (k, Point { place, share }) in points.iter().enumerate().take(points.len() - 1) {
        change += share * TAU * (2.0 * (place - centre) + TAU * (1.0 - share));
        centre += share * TAU;
        if change < least_change {
            least_change = change;
            moved = k + 1;
        }
    }
    for point in &mut points[..moved] {
        point.place += TAU;
    }
}

/// The cell of the grid that holds `path`, if any does.
fn cell_of(path: &Path, axes: &[(Dimension, &[f64])]) -> Option<usize> {
    let mut cell = 0;
    for (dimension, edges) in axes {
        let edges_below = edges.partition_point(|&edge| edge <= dimension.of(path));
        if edges_below == 0 || edges_below == edges.len() {
            return None;
        }
        cell = cell * (edges.len() - 1) + edges_below - 1;
    }
    Some(cell)
}

impl Multipath {
    /// The power in each cell of a grid, the last axis running fastest; all dimensions that are not among
    /// the `axes` are summed over. Each axis has ascending edges, and a cell includes its lower ones.
    pub fn power_spectrum(&self, axes: &[(Dimension, &[f64])]) -> Result<Vec<f64>> {
        let mut cells: usize = 1;
        for (_, edges) in axes {
            check::at_least("edges of an axis", edges.len(), 2)?;
            for &[lower, upper] in edges.array_windows() {
                check::that("an edge", upper, upper > lower, "above the one before")?;
            }
            cells = cells.saturating_mul(edges.len() - 1);
        }
        let mut powers = check::allocate(cells, 1, 0.0)?;
        for path in &self.0 {
            if let Some(cell) = cell_of(path, axes) {
                powers[cell] += path.power();
            }
        }
        Ok(powers)
    }

    /// Each path with its share of the power.
    pub(crate) fn shares(&self) -> impl Iterator<Item = (&Path, f64)> {
        let total: f64 = self.0.iter().map(Path::power).sum();
        self.0.iter().map(move |path| (path, path.power() / total))
    }

    /// The RMS spread in one dimension. For an azimuth the circle is cut where that makes it least.
    pub fn spread(&self, dimension: Dimension) -> f64 {
        let mut points = Vec::from_iter(
            self.shares().map(|(path, share)| Point { place: dimension.of(path), share }),
        );
        if dimension.is_azimuth() {
            unroll(&mut points);
        }
        let centre = mean(&points);
        points.iter().map(|point| point.share * (point.place - centre).powi(2)).sum::<f64>().sqrt()
    }

    /// Fleury's direction spread √(1 − |E Ω|²), from 0 to 1, on (arrival, departure).
    pub fn direction_spreads(&self) -> (f64, f64) {
        let spread = |of: fn(&Path) -> Direction| {
            let mean = |axis: usize| {
                self.shares().map(|(path, share)| share * of(path).unit()[axis]).sum::<f64>()
            };
            (1.0 - (0..3).map(|axis| mean(axis).powi(2)).sum::<f64>()).max(0.0).sqrt()
        };
        (spread(|path| path.arrival), spread(|path| path.departure))
    }
}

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

impl Multipath {
    /// The power in each cell of a grid, the last axis running fastest; all dimensions that are not among
    /// the `axes` are summed over. Each axis has ascending edges, and a cell includes its lower ones.
    pub fn power_spectrum(&self, axes: &[(Dimension, &[f64])]) -> Result<Vec<f64>> {
        for (_, edges) in axes {
            check::at_least("edges of an axis", edges.len(), 2)?;
            edges.windows(2).try_for_each(|pair| {
                check::that("an edge", pair[1], pair[1] > pair[0], "above the one before").map(drop)
            })?;
        }
        let mut powers = check::allocate(
            axes.iter().fold(1usize, |cells, axis| cells.saturating_mul(axis.1.len() - 1)),
            1,
            0.0,
        )?;
        for path in &self.0 {
            let cell = axes.iter().try_fold(0, |cell, (dimension, edges)| {
                let above = edges.partition_point(|&edge| edge <= dimension.of(path));
                (1..edges.len()).contains(&above).then(|| cell * (edges.len() - 1) + above - 1)
            });
            cell.inspect(|&cell| powers[cell] += path.power());
        }
        Ok(powers)
    }

    pub(crate) fn shares(&self) -> impl Iterator<Item = (&Path, f64)> {
        let total: f64 = self.0.iter().map(Path::power).sum();
        self.0.iter().map(move |path| (path, path.power() / total))
    }

    /// The RMS spread in one dimension. For an azimuth the circle is cut where that makes it least.
    pub fn spread(&self, dimension: Dimension) -> f64 {
        let mut points =
            Vec::from_iter(self.shares().map(|(path, share)| (dimension.of(path), share)));
        let mean = |points: &[(f64, f64)]| points.iter().map(|(x, share)| x * share).sum::<f64>();
        if dimension.is_azimuth() {
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            // Each point in turn goes once around, and the change in the variance is kept track of.
            let (mut centre, mut change, mut best) = (mean(&points), 0.0, (0.0, 0));
            for (k, &(x, share)) in points.iter().enumerate().take(points.len() - 1) {
                change += share * TAU * (2.0 * (x - centre) + TAU * (1.0 - share));
                centre += share * TAU;
                best = if change < best.0 { (change, k + 1) } else { best };
            }
            points[..best.1].iter_mut().for_each(|point| point.0 += TAU);
        }
        let centre = mean(&points);
        points.iter().map(|(x, share)| share * (x - centre).powi(2)).sum::<f64>().sqrt()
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

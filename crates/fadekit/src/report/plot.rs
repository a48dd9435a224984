//! The data of plots.

#![cfg_attr(not(feature = "report"), allow(dead_code, reason = "only a page reads them"))]

use std::ops::Range;

use fadekit_core_math::Mat;

use super::dot_map::DotMap;

/// A figure of a [`Report`](super::Report), which only its page shows.
#[derive(Clone, Debug)]
pub struct Plot(pub(super) Figure);

#[derive(Clone, Debug)]
pub(super) enum Figure {
    Chart(Chart),
    HeatMap(HeatMap),
    DotMap(DotMap),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Line,
    Dashed,
    Dots,
    /// A thin, pale line that only guides the eye.
    Faint,
    /// Large marks for a few places.
    Triangles,
}

#[derive(Clone, Debug)]
pub(super) struct Series {
    pub name: String,
    pub style: Style,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub(super) struct Scale {
    pub label: String,
    pub is_logarithmic: bool,
    /// Values below it are left out.
    pub least: Option<f64>,
}

impl Scale {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), is_logarithmic: false, least: None }
    }
}

/// Lines and points.
#[derive(Clone, Debug)]
pub struct Chart {
    pub(super) title: String,
    pub(super) x: Scale,
    pub(super) y: Scale,
    pub(super) series: Vec<Series>,
    pub(super) has_equal_scales: bool,
}

impl Chart {
    /// The labels carry their units.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            x: Scale::linear(x_label),
            y: Scale::linear(y_label),
            series: Vec::new(),
            has_equal_scales: false,
        }
    }

    pub fn log_x(mut self) -> Self {
        self.x.is_logarithmic = true;
        self
    }

    pub fn log_y(mut self) -> Self {
        self.y.is_logarithmic = true;
        self
    }

    /// Makes a unit as long on both axes, as on a map.
    pub fn equal_scales(mut self) -> Self {
        self.has_equal_scales = true;
        self
    }

    /// Leaves out points below `least`.
    pub fn y_from(mut self, least: f64) -> Self {
        self.y.least = Some(least);
        self
    }

    /// Adds a series in the next colour. Points that cannot be drawn are left out.
    pub fn add(&mut self, name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) {
        self.series.push(Series { name: name.into(), style, points: points.into_iter().collect() });
    }

    pub fn plot(self) -> Plot {
        Plot(Figure::Chart(self))
    }
}

/// At `most` so many of the `points`: the highest of each run, so that no peak is lost.
pub fn peaks(points: &[(f64, f64)], most: usize) -> impl Iterator<Item = (f64, f64)> {
    let runs = points.chunks(points.len().div_ceil(most).max(1));
    runs.filter_map(|run| run.iter().copied().max_by(|(_, a), (_, b)| a.total_cmp(b)))
}

#[derive(Clone, Debug)]
pub struct MapAxis {
    /// With its unit.
    pub label: String,
    pub extent: Range<f64>,
}

impl MapAxis {
    pub fn new(label: impl Into<String>, extent: Range<f64>) -> Self {
        Self { label: label.into(), extent }
    }
}

/// Levels over a plane, as colour.
#[derive(Clone, Debug)]
pub struct HeatMap {
    pub title: String,
    pub x: MapAxis,
    pub y: MapAxis,
    /// Columns run along x and rows along y.
    pub levels_db: Mat<f64>,
    /// The levels that the colours span; others take the nearest colour.
    pub scale_db: Range<f64>,
    /// The number of colours, which divides 144; a few make contours.
    pub bands: usize,
}

impl HeatMap {
    /// Enough colours for a smooth look.
    pub const SMOOTH: usize = 24;

    pub fn plot(self) -> Plot {
        Plot(Figure::HeatMap(self))
    }
}

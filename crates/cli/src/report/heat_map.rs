//! Levels over a plane, as colour.

use std::fmt::Write;
use std::ops::Range;

use anyhow::Result;
use fadekit_core_math::Mat;
use plotters::prelude::*;

use super::Plot;
use super::chart::{PlotAxis, SIZE, figure, frame};

/// Dark blue through green to yellow, rising steadily in lightness.
const RAMP: [[f64; 3]; 5] =
    [[48., 18., 84.], [56., 84., 140.], [36., 142., 140.], [96., 196., 100.], [250., 230., 50.]];

pub struct HeatMap {
    pub title: String,
    /// Label with unit, and extent; columns run along x and rows along y.
    pub x: (String, Range<f64>),
    pub y: (String, Range<f64>),
    pub levels_db: Mat<f64>,
    /// The levels that the colours span; others take the nearest colour.
    pub scale_db: Range<f64>,
    /// The number of colours, which divides 144; a few make contours.
    pub bands: usize,
}

fn colour(level: usize, bands: usize) -> RGBColor {
    let position = level as f64 / (bands - 1) as f64 * (RAMP.len() - 1) as f64;
    let below = (position as usize).min(RAMP.len() - 2);
    let mix = |k: usize| {
        (RAMP[below][k] + (position - below as f64) * (RAMP[below + 1][k] - RAMP[below][k])) as u8
    };
    RGBColor(mix(0), mix(1), mix(2))
}

impl Plot for HeatMap {
    fn html(&self) -> Result<String> {
        let Range { start: low, end: high } = self.scale_db;
        let level = |db: &f64| {
            (((db - low) / (high - low) * self.bands as f64) as usize).min(self.bands - 1)
        };
        let edge = |range: &Range<f64>, k: usize, cells: usize| {
            range.start + (range.end - range.start) * k as f64 / cells as f64
        };
        let (rows, columns) = self.levels_db.shape();
        let mut svg = String::new();
        let mut paths = vec![String::new(); self.bands];
        {
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            let frame = frame(
                &area,
                &[PlotAxis::new(&self.x.0), PlotAxis::new(&self.y.0)],
                [self.x.1.clone(), self.y.1.clone()],
            )?;
            let corner = |column, row| {
                frame.backend_coord(&(edge(&self.x.1, column, columns), edge(&self.y.1, row, rows)))
            };
            // One path for each colour, with equal neighbours joined, is a tenth the size of a rectangle for each cell.
            for (row, values) in self.levels_db.row_iter().enumerate() {
                let mut column = 0;
                for cells in Vec::from_iter(values.iter().map(level)).chunk_by(|a, b| a == b) {
                    let ((left, bottom), (right, top)) =
                        (corner(column, row), corner(column + cells.len(), row + 1));
                    write!(paths[cells[0]], "M{left} {bottom}H{right}V{top}H{left}z")?;
                    column += cells.len();
                }
            }
            area.present()?;
        }
        let (mut cells, mut bar, width) = (String::new(), String::new(), 144 / self.bands);
        for (level, path) in paths.iter().enumerate() {
            let RGBColor(r, g, b) = colour(level, self.bands);
            writeln!(
                cells,
                "<path shape-rendering=\"crispEdges\" fill=\"rgb({r},{g},{b})\" d=\"{path}\"/>"
            )?;
            write!(
                bar,
                "<path fill=\"rgb({r},{g},{b})\" d=\"M{} 0h{width}v12h-{width}z\"/>",
                width * level
            )?;
        }
        let legend = format!(
            "<span>{low:.0} dB <svg width=\"{}\" height=\"12\">{bar}</svg>{high:.0} dB</span>",
            width * self.bands
        );
        Ok(figure(&self.title, &svg.replacen("</svg>", &(cells + "</svg>"), 1), &legend))
    }
}

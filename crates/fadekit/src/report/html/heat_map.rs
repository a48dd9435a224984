//! Draws levels over a plane, as colour.

use std::ops::Range;

use plotters::prelude::*;

use super::frame::{Drawn, Frame, SIZE, figure, frame};
use crate::report::plot::{HeatMap, MapAxis, Scale};

/// Red, green and blue, from dark blue through green to yellow, rising steadily in lightness.
const RAMP: [[f64; 3]; 5] =
    [[48., 18., 84.], [56., 84., 140.], [36., 142., 140.], [96., 196., 100.], [250., 230., 50.]];

/// Of the colour bar in the legend, in pixels.
const BAR_WIDTH: usize = 144;

pub fn draw(map: &HeatMap) -> Drawn<String> {
    let mut svg = String::new();
    let outlines = {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let x = (&Scale::linear(&map.x.label), map.x.extent.clone());
        let y = (&Scale::linear(&map.y.label), map.y.extent.clone());
        let outlines = outlines(map, &frame(&area, x, y)?);
        area.present()?;
        outlines
    };

    let mut cells = String::new();
    for (band, outline) in outlines.iter().enumerate() {
        let fill = colour(band, map.bands);
        cells +=
            &format!("<path shape-rendering=\"crispEdges\" fill=\"{fill}\" d=\"{outline}\"/>\n");
    }
    let legend = colour_bar(&map.scale_db, map.bands, |band| colour(band, map.bands));
    Ok(figure(&map.title, &svg.replacen("</svg>", &(cells + "</svg>"), 1), &legend))
}

/// The legend of so many `bands`, each with its `fill`.
pub fn colour_bar(scale_db: &Range<f64>, bands: usize, fill: impl Fn(usize) -> String) -> String {
    let width = BAR_WIDTH / bands;
    let bar = String::from_iter((0..bands).map(|band| {
        format!("<path fill=\"{}\" d=\"M{} 0h{width}v12h-{width}z\"/>", fill(band), width * band)
    }));
    let Range { start: low, end: high } = scale_db;
    format!(
        "<span>{low:.0} dB <svg width=\"{BAR_WIDTH}\" height=\"12\">{bar}</svg>{high:.0} dB</span>"
    )
}

/// A level beyond the scale takes the nearest of the `bands`.
pub fn band_of(level_db: f64, scale_db: &Range<f64>, bands: usize) -> usize {
    let share = (level_db - scale_db.start) / (scale_db.end - scale_db.start);
    ((share * bands as f64) as usize).min(bands - 1)
}

/// One SVG path for each colour. With equal neighbours joined, they are a tenth the size of a
/// rectangle for each cell.
fn outlines(map: &HeatMap, frame: &Frame<'_, '_>) -> Vec<String> {
    let (rows, columns) = map.levels_db.shape();
    let band = |&db: &f64| band_of(db, &map.scale_db, map.bands);
    let corner = |column, row| {
        frame.backend_coord(&(edge(&map.x, column, columns), edge(&map.y, row, rows)))
    };

    let mut outlines = vec![String::new(); map.bands];
    for (row, levels) in map.levels_db.row_iter().enumerate() {
        let mut column = 0;
        for run in Vec::from_iter(levels.iter().map(band)).chunk_by(|a, b| a == b) {
            let (left, bottom) = corner(column, row);
            column += run.len();
            let (right, top) = corner(column, row + 1);
            outlines[run[0]] += &format!("M{left} {bottom}H{right}V{top}H{left}z");
        }
    }
    outlines
}

/// Where cell `k` of so many `cells` begins.
fn edge(MapAxis { extent, .. }: &MapAxis, k: usize, cells: usize) -> f64 {
    extent.start + (extent.end - extent.start) * k as f64 / cells as f64
}

pub fn colour(band: usize, bands: usize) -> String {
    let position = band as f64 / (bands - 1) as f64 * (RAMP.len() - 1) as f64;
    let below = (position as usize).min(RAMP.len() - 2);
    let share = position - below as f64;
    let [r, g, b] = [0, 1, 2].map(|channel| {
        let from = RAMP[below][channel];
        let to = RAMP[below + 1][channel];
        (from + share * (to - from)) as u8
    });
    format!("rgb({r},{g},{b})")
}

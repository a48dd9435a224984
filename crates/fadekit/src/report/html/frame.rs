//! What all figures share: the axes, the caption and the escaping of text.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::report::plot::Scale;

pub type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub type Frame<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Twice the size on the page, because plotters rounds to whole units.
pub const SIZE: (u32, u32) = (1000, 720);
/// Around the plotting area: the margins, and the room for ticks and labels.
const TOP: u32 = 20;
const RIGHT: u32 = 45;
const BOTTOM: u32 = 100;
const LEFT: u32 = 150;
/// The plotting area's width over its height.
pub const ASPECT: f64 = (SIZE.0 - LEFT - RIGHT) as f64 / (SIZE.1 - TOP - BOTTOM) as f64;
const FONT: (&str, u32) = ("sans-serif", 36);
const GRID_COLOUR: RGBColor = RGBColor(222, 222, 222);

/// Users' text stays text, and control characters show as such.
pub fn escape(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// Draws the grid, ticks and labels. A logarithmic scale's range is that of the logarithms.
pub fn frame<'a, 'b>(
    area: &'a DrawingArea<SVGBackend<'b>, Shift>,
    (x, x_range): (&Scale, Range<f64>),
    (y, y_range): (&Scale, Range<f64>),
) -> Drawn<Frame<'a, 'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin_top(TOP).margin_right(RIGHT).x_label_area_size(BOTTOM).y_label_area_size(LEFT);
    let mut frame = builder.build_cartesian_2d(x_range.clone(), y_range.clone())?;
    frame
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID_COLOUR.stroke_width(2))
        .x_labels(8)
        .y_labels(9)
        .label_style(FONT)
        .x_desc(&x.label)
        .y_desc(&y.label)
        .x_label_formatter(&|&coordinate| tick(x, &x_range, coordinate))
        .y_label_formatter(&|&coordinate| tick(y, &y_range, coordinate))
        .draw()?;
    Ok(frame)
}

/// The label of a tick. A logarithmic scale has one for each decade only.
fn tick(scale: &Scale, range: &Range<f64>, coordinate: f64) -> String {
    const ROUNDING: f64 = 1e-6;
    const PLAIN: Range<f64> = 1e-3..1e6;
    // Steps that add up to zero may miss it by their rounding.
    let is_zero = coordinate.abs() < ROUNDING * (range.end - range.start).abs();
    let mut value = if is_zero { 0.0 } else { coordinate };
    if scale.is_logarithmic {
        if (coordinate - coordinate.round()).abs() > ROUNDING {
            return String::new();
        }
        value = 10f64.powi(coordinate.round() as i32);
    }
    // Ten digits undo the rounding of steps such as 0.1.
    let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if value == 0.0 {
        "0".into()
    } else if PLAIN.contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

pub fn figure(title: &str, svg: &str, legend: &str) -> String {
    // Inside HTML the namespace is implied, and without it the page holds no address at all.
    let svg = svg.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", " role=\"img\"", 1);
    let title = escape(title);
    format!(
        "<figure>\n<figcaption>{title}</figcaption>\n{svg}<div class=\"legend\">{legend}</div>\n\
         </figure>\n"
    )
}

//! Draws lines and points.

use std::ops::Range;

use plotters::prelude::*;

use super::frame::{ASPECT, Drawn, Frame, SIZE, escape, figure, frame};
use crate::report::plot::{Chart, Scale, Series, Style};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// Beyond this, the arithmetic of plotters could overflow.
const LARGEST_COORDINATE: f64 = 1e150;

/// So many dots are drawn smaller, lest they merge.
pub const CROWD: usize = 300;

pub fn draw(chart: &Chart) -> Drawn<String> {
    let visible = |series: &Series| {
        let place = |&(x, y): &(f64, f64)| coordinate(&chart.x, x).zip(coordinate(&chart.y, y));
        Vec::from_iter(series.points.iter().filter_map(place))
    };
    let points = Vec::from_iter(chart.series.iter().map(visible));
    let mut x_range = range(&chart.x, points.iter().flatten().map(|&(x, _)| x));
    let mut y_range = range(&chart.y, points.iter().flatten().map(|&(_, y)| y));
    if chart.has_equal_scales {
        let height = (y_range.end - y_range.start).max((x_range.end - x_range.start) / ASPECT);
        x_range = widened(x_range, ASPECT * height);
        y_range = widened(y_range, height);
    }

    let mut svg = String::new();
    let mut legend = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let mut frame = frame(&area, (&chart.x, x_range), (&chart.y, y_range))?;
        for (index, (series, points)) in chart.series.iter().zip(points).enumerate() {
            let colour = COLOURS[index % COLOURS.len()];
            // Once the colours are used up, the line's pattern tells the series apart.
            let style = match series.style {
                Style::Line | Style::Dashed if points.len() == 1 => Style::Dots,
                Style::Line if index >= COLOURS.len() => Style::Dashed,
                style => style,
            };
            draw_series(&mut frame, points, style, colour)?;
            legend += &legend_entry(&series.name, style, colour);
        }
        area.present()?;
    }
    Ok(figure(&chart.title, &svg, &legend))
}

fn draw_series(
    frame: &mut Frame<'_, '_>,
    points: Vec<(f64, f64)>,
    style: Style,
    colour: RGBColor,
) -> Drawn<()> {
    let stroke = colour.stroke_width(4);
    let radius = if points.len() > CROWD { 3 } else { 8 };
    let triangle = |point| TriangleMarker::new(point, 18, colour.filled());
    let dot = |point| Circle::new(point, radius, colour.filled());
    match style {
        Style::Line => frame.draw_series(LineSeries::new(points, stroke))?,
        Style::Dashed => frame.draw_series(DashedLineSeries::new(points, 16, 10, stroke))?,
        Style::Faint => {
            frame.draw_series(LineSeries::new(points, colour.mix(0.3).stroke_width(2)))?
        }
        Style::Triangles => frame.draw_series(points.into_iter().map(triangle))?,
        Style::Dots => frame.draw_series(points.into_iter().map(dot))?,
    };
    Ok(())
}

fn legend_entry(name: &str, style: Style, RGBColor(r, g, b): RGBColor) -> String {
    let sample = match style {
        Style::Line => r#"<path d="M0 5H24" stroke-width="3"/>"#,
        Style::Dashed => r#"<path d="M0 5H24" stroke-width="3" stroke-dasharray="6 3"/>"#,
        Style::Faint => r#"<path d="M0 5H24" opacity="0.3"/>"#,
        Style::Dots => r#"<circle cx="18" cy="5" r="3"/>"#,
        Style::Triangles => r#"<path d="M13 9h10l-5-8z"/>"#,
    };
    let colour = format!("rgb({r},{g},{b})");
    format!(
        "<span><svg width=\"24\" height=\"10\" stroke=\"{colour}\" fill=\"{colour}\">{sample}</svg>{}</span>",
        escape(name)
    )
}

/// About the same middle, with this `span`.
fn widened(range: Range<f64>, span: f64) -> Range<f64> {
    let middle = range.start.midpoint(range.end);
    middle - span / 2.0..middle + span / 2.0
}

/// Where a `value` is drawn, if it is.
fn coordinate(scale: &Scale, value: f64) -> Option<f64> {
    let coordinate = if scale.is_logarithmic { value.log10() } else { value };
    let is_shown = scale.least.is_none_or(|least| value >= least);
    (is_shown && coordinate.abs() < LARGEST_COORDINATE).then_some(coordinate)
}

/// Whole decades, or the span of the `coordinates` with a margin.
pub fn range(scale: &Scale, coordinates: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    const MARGIN: f64 = 0.03;
    /// A span of this share of the values is rounding.
    const FLAT: f64 = 1e-9;
    /// Below this size, all values count as zero.
    const TINY: f64 = 1e-90;

    let low = coordinates.clone().reduce(f64::min).unwrap_or(0.0);
    let high = coordinates.reduce(f64::max).unwrap_or(1.0);
    if scale.is_logarithmic {
        return low.floor()..high.ceil().max(low.floor() + 1.0);
    }
    let is_flat = high - low <= FLAT * high.abs().max(TINY);
    let margin = if is_flat { (0.1 * high.abs()).max(0.5) } else { MARGIN * (high - low) };
    low - margin..high + margin
}

//! Line and point plots.

use std::fmt::Write;
use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::{Plot, escape};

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

/// Twice the size on the page, because plotters rounds to whole units.
pub(super) const SIZE: (u32, u32) = (1000, 720);
pub(super) const FONT: (&str, u32) = ("sans-serif", 36);

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Line,
    Dashed,
    Dots,
}

struct Series {
    name: String,
    style: Style,
    points: Vec<(f64, f64)>,
}

pub struct Chart {
    title: String,
    axes: [PlotAxis; 2],
    series: Vec<Series>,
}

#[derive(Clone, Default)]
pub(super) struct PlotAxis {
    pub label: String,
    /// Values are then plotted as their logarithms to base 10.
    pub log: bool,
    pub least: Option<f64>,
}

impl PlotAxis {
    pub fn new(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    fn coordinate(&self, value: f64) -> Option<f64> {
        let shown = self.least.is_none_or(|least| value >= least);
        Some(if self.log { value.log10() } else { value })
            .filter(|coordinate| shown && coordinate.abs() < 1e150)
    }

    fn range(&self, coordinates: impl Iterator<Item = f64>) -> Range<f64> {
        let (low, high) = coordinates
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        if self.log {
            return low.floor()..high.ceil().max(low.floor() + 1.0);
        }
        let flat = high - low <= 1e-9 * high.abs().max(1e-90);
        let margin = if flat { 0.5f64.max(0.1 * high.abs()) } else { 0.03 * (high - low) };
        low - margin..high + margin
    }

    fn tick(&self, coordinate: f64) -> String {
        if self.log && (coordinate - coordinate.round()).abs() > 1e-6 {
            return String::new();
        }
        let value = if self.log { 10f64.powi(coordinate.round() as i32) } else { coordinate };
        let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
        if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
            format!("{}", value + 0.0)
        } else {
            format!("{value:e}")
        }
    }
}

pub(super) type Frame<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Draws the grid, ticks and labels.
pub(super) fn frame<'a, 'b>(
    area: &'a DrawingArea<SVGBackend<'b>, Shift>,
    [x, y]: &[PlotAxis; 2],
    [x_range, y_range]: [Range<f64>; 2],
) -> Result<Frame<'a, 'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin_top(20).margin_right(45).x_label_area_size(100).y_label_area_size(150);
    let mut frame = builder.build_cartesian_2d(x_range, y_range)?;
    frame
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(RGBColor(222, 222, 222).stroke_width(2))
        .x_labels(8)
        .y_labels(9)
        .label_style(FONT)
        .x_desc(&x.label)
        .y_desc(&y.label)
        .x_label_formatter(&|value| x.tick(*value))
        .y_label_formatter(&|value| y.tick(*value))
        .draw()?;
    Ok(frame)
}

pub(super) fn figure(title: &str, svg: &str, legend: &str) -> String {
    // Inside HTML the namespace is implied, and without it the page holds no address at all.
    let svg = svg.replacen(" xmlns=\"http://www.w3.org/2000/svg\"", " role=\"img\"", 1);
    format!(
        "<figure>\n<figcaption>{}</figcaption>\n{svg}<div class=\"legend\">{legend}</div>\n</figure>\n",
        escape(title)
    )
}

impl Chart {
    /// The labels carry their units.
    pub fn new(title: &str, x_label: &str, y_label: &str) -> Self {
        Self {
            title: title.into(),
            axes: [PlotAxis::new(x_label), PlotAxis::new(y_label)],
            series: Vec::new(),
        }
    }

    pub fn log_x(mut self) -> Self {
        self.axes[0].log = true;
        self
    }

    pub fn log_y(mut self) -> Self {
        self.axes[1].log = true;
        self
    }

    /// Leaves out points below `least`.
    pub fn y_from(mut self, least: f64) -> Self {
        self.axes[1].least = Some(least);
        self
    }

    /// Adds a series in the next colour. Points that cannot be drawn are left out.
    pub fn add(&mut self, name: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) {
        self.series.push(Series { name: name.into(), style, points: points.into_iter().collect() });
    }
}

impl Plot for Chart {
    fn html(&self) -> Result<String> {
        let [x, y] = &self.axes;
        let visible = |series: &Series| {
            Vec::from_iter(
                series.points.iter().filter_map(|p| x.coordinate(p.0).zip(y.coordinate(p.1))),
            )
        };
        let points: Vec<Vec<(f64, f64)>> = self.series.iter().map(visible).collect();
        let ranges = [
            x.range(points.iter().flatten().map(|p| p.0)),
            y.range(points.iter().flatten().map(|p| p.1)),
        ];
        let (mut svg, mut legend) = (String::new(), String::new());
        {
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            let mut frame = frame(&area, &self.axes, ranges)?;
            for (index, (series, points)) in self.series.iter().zip(points).enumerate() {
                let colour = COLOURS[index % COLOURS.len()];
                // Once the colours are used up, the line's pattern tells the series apart.
                let style = match series.style {
                    _ if points.len() == 1 => Style::Dots,
                    Style::Line if index >= COLOURS.len() => Style::Dashed,
                    style => style,
                };
                let radius = if points.len() > 300 { 3 } else { 6 };
                let (mark, stroke) = match style {
                    Style::Line => {
                        ("", frame.draw_series(LineSeries::new(points, colour.stroke_width(4))))
                    }
                    Style::Dashed => (
                        "6 3",
                        frame.draw_series(DashedLineSeries::new(
                            points,
                            16,
                            10,
                            colour.stroke_width(4),
                        )),
                    ),
                    Style::Dots => (
                        "3 6",
                        frame.draw_series(
                            points.into_iter().map(|p| Circle::new(p, radius, colour.filled())),
                        ),
                    ),
                };
                stroke?;
                let RGBColor(r, g, b) = colour;
                write!(
                    legend,
                    "<span><svg width=\"24\" height=\"10\"><path d=\"M0 5H24\" stroke=\"rgb({r},{g},{b})\" \
                     stroke-width=\"3\" stroke-dasharray=\"{mark}\"/></svg>{}</span>",
                    escape(&series.name)
                )?;
            }
            area.present()?;
        }
        Ok(figure(&self.title, &svg, &legend))
    }
}

//! Draws points whose colour is their level.

use plotters::prelude::*;

use super::chart::{CROWD, range};
use super::frame::{Drawn, SIZE, figure, frame};
use super::heat_map::{band_of, colour, colour_bar};
use crate::report::dot_map::DotMap;
use crate::report::plot::HeatMap;

const BANDS: usize = HeatMap::SMOOTH;
/// The colours span at least this much, lest noise on equal levels look like a difference.
const LEAST_SPAN_DB: f64 = 10.0;

pub fn draw(map: &DotMap) -> Drawn<String> {
    let levels_db = map.dots.iter().map(|dot| dot.level_db);
    // Adding zero turns −0 into 0.
    let high = levels_db.clone().reduce(f64::max).unwrap_or(0.0).round() + 0.0;
    let scale_db = levels_db.fold(high - LEAST_SPAN_DB, f64::min).floor()..high;

    // A stroke of no length with round ends is a dot, in an eighth of the text of a circle.
    let mut strokes = vec![String::new(); BANDS];
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let x = (&map.x, range(&map.x, map.dots.iter().map(|dot| dot.x)));
        let y = (&map.y, range(&map.y, map.dots.iter().map(|dot| dot.y)));
        let frame = frame(&area, x, y)?;
        for dot in &map.dots {
            let (x, y) = frame.backend_coord(&(dot.x, dot.y));
            strokes[band_of(dot.level_db, &scale_db, BANDS)] += &format!("M{x} {y}h0");
        }
        area.present()?;
    }

    // The strongest are darkest, to stand out on white, and are drawn last.
    let shade = |band| colour(BANDS - 1 - band, BANDS);
    let width = if map.dots.len() > CROWD { 8 } else { 16 };
    let mut dots = format!("<g stroke-linecap=\"round\" stroke-width=\"{width}\">\n");
    for (band, stroke) in strokes.iter().enumerate().filter(|(_, stroke)| !stroke.is_empty()) {
        dots += &format!("<path stroke=\"{}\" d=\"{stroke}\"/>\n", shade(band));
    }
    let mut legend = colour_bar(&scale_db, BANDS, shade);
    if map.is_thinned {
        legend += "<span>the strongest where several meet</span>";
    }
    Ok(figure(&map.title, &svg.replacen("</svg>", &(dots + "</g></svg>"), 1), &legend))
}

//! Points with a level each, thinned to what a plot can show.

#![cfg_attr(not(feature = "report"), allow(dead_code, reason = "only a page reads them"))]

use super::plot::{Figure, Plot, Scale};

/// The cells across and up a plot. Each is about as large as a small dot.
const COLUMNS: usize = 140;
const ROWS: usize = 105;

#[derive(Clone, Copy, Debug)]
pub struct Dot {
    pub x: f64,
    pub y: f64,
    pub level_db: f64,
}

/// Points whose colour is their level.
#[derive(Clone, Debug)]
pub struct DotMap {
    pub(super) title: String,
    pub(super) x: Scale,
    pub(super) y: Scale,
    pub(super) dots: Vec<Dot>,
    /// Whether some lie hidden under stronger ones, and were left out.
    pub(super) is_thinned: bool,
}

impl DotMap {
    /// Keeps the strongest of the `dots` in each cell, so its size is bounded however many there are.
    pub fn new(
        title: &str,
        x_label: &str,
        y_label: &str,
        dots: impl Iterator<Item = Dot> + Clone,
    ) -> Self {
        let dots = dots.filter(|dot| [dot.x, dot.y, dot.level_db].iter().all(|v| v.is_finite()));
        let column_of = cell_of(dots.clone().map(|dot| dot.x), COLUMNS);
        let row_of = cell_of(dots.clone().map(|dot| dot.y), ROWS);
        let mut cells: Vec<Option<Dot>> = vec![None; COLUMNS * ROWS];
        let mut is_thinned = false;
        for dot in dots {
            let cell = &mut cells[row_of(dot.y) * COLUMNS + column_of(dot.x)];
            is_thinned |= cell.is_some();
            if cell.is_none_or(|other| dot.level_db > other.level_db) {
                *cell = Some(dot);
            }
        }
        Self {
            title: title.into(),
            x: Scale::linear(x_label),
            y: Scale::linear(y_label),
            dots: cells.into_iter().flatten().collect(),
            is_thinned,
        }
    }

    pub fn plot(self) -> Plot {
        Plot(Figure::DotMap(self))
    }
}

/// Tells in which of so many `cells` across all `values` one of them lies.
fn cell_of(values: impl Iterator<Item = f64> + Clone, cells: usize) -> impl Fn(f64) -> usize {
    let low = values.clone().fold(f64::INFINITY, f64::min);
    let span = (values.fold(f64::NEG_INFINITY, f64::max) - low).max(f64::MIN_POSITIVE);
    move |value| (((value - low) / span * cells as f64) as usize).min(cells - 1)
}

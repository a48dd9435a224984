//! Exact shadowing maps.

mod embedding;
mod long_range;

use embedding::Embedding;
use fadekit_core_math::{Result, Stream, check};
use long_range::LongRange;

use super::{Correlation, Shadowing};

/// A correlation below this counts as none.
const NEGLIGIBLE: f64 = 1e-10;

const MAX_POINTS: usize = 1 << 28;

/// Draws maps with the exact correlation between all cells, to 10⁻⁹. [`Shadowing`] has an example.
///
/// The map is a corner of a periodic field (circulant embedding; Dietrich and Newsam), large enough
/// that opposite edges do not meet.
#[derive(Clone)]
pub struct MapSampler {
    size: (usize, usize),
    cell: f64,
    sigma_db: f64,
    embedding: Embedding,
    long_range: Option<LongRange>,
}

fadekit_core_math::opaque_debug!(MapSampler);

impl<C: Correlation> Shadowing<C> {
    /// A sampler of maps with `size` = (rows along y, columns along x), whose points are `cell` metres apart.
    ///
    /// A map may have 2²⁸ points, and its embedding 2³⁰. A correlation of your own that reaches far
    /// beyond the map may need more, and is then refused.
    pub fn map(&self, size: (usize, usize), cell: f64) -> Result<MapSampler> {
        check::positive("the cell size", cell)?;
        check::at_least("points along each side of the map", size.0.min(size.1), 1)?;
        check::at_most(
            "the number of points of the map",
            size.0.saturating_mul(size.1),
            MAX_POINTS,
        )?;
        let reach = LongRange::reach(size);
        let in_cells = |r: f64| self.correlation.at(r * cell);
        let exponential = self.correlation.as_gudmundson().map(|model| model.distance() / cell);
        let (embedding, long_range) = match exponential {
            Some(distance) if -distance * NEGLIGIBLE.ln() > 2.0 * reach => {
                let long_range = LongRange::new(size, distance)?;
                (Embedding::periodic(size, reach, &|r| long_range.short_part(r))?, Some(long_range))
            }
            Some(distance) => {
                (Embedding::periodic(size, -distance * NEGLIGIBLE.ln(), &in_cells)?, None)
            }
            None => (Embedding::search(size, &in_cells)?, None),
        };
        Ok(MapSampler { size, cell, sigma_db: self.sigma_db, embedding, long_range })
    }
}

impl MapSampler {
    /// One map.
    pub fn draw(&self, stream: &mut Stream) -> Result<Map> {
        let mut levels_db = self.embedding.draw(self.sigma_db, stream.next_seed())?;
        if let Some(long_range) = &self.long_range {
            long_range.add_to(&mut levels_db, self.sigma_db, stream);
        }
        Ok(Map { size: self.size, cell: self.cell, levels_db })
    }
}

/// Shadowing in dB on a square grid, whose first point is the origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    size: (usize, usize),
    cell: f64,
    levels_db: Vec<f64>,
}

impl Map {
    /// (rows along y, columns along x).
    pub fn size(&self) -> (usize, usize) {
        self.size
    }

    /// The levels, row by row.
    pub fn levels_db(&self) -> &[f64] {
        &self.levels_db
    }

    /// The level at (x, y) within the map, interpolated bilinearly.
    ///
    /// That smooths a little: in the middle of a cell the variance of a Gudmundson field is low by
    /// 0.85 cell/D. Keep cells well below D.
    pub fn at(&self, [x, y]: [f64; 2]) -> Result<f64> {
        let (rows, columns) = self.size;
        // The points on either side, and how far it is from the first to the second.
        let locate = |name, coordinate: f64, points: usize| {
            let position =
                check::within(name, coordinate, 0.0, (points - 1) as f64 * self.cell)? / self.cell;
            let below = (position as usize).min(points - 1);
            Ok((below, (below + 1).min(points - 1), position - below as f64))
        };
        let (left, right, across) = locate("x on the map", x, columns)?;
        let (low, high, up) = locate("y on the map", y, rows)?;
        let along = |row: usize| {
            self.levels_db[row * columns + left] * (1.0 - across)
                + self.levels_db[row * columns + right] * across
        };
        Ok(along(low) * (1.0 - up) + along(high) * up)
    }
}

impl AsMut<[f64]> for Map {
    fn as_mut(&mut self) -> &mut [f64] {
        &mut self.levels_db
    }
}

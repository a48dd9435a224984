//! An exponential correlation that reaches beyond the map.
//!
//! Its embedding would be many times the map. But it is a mixture of Gaussians, so Ewald's split
//! parts it into two valid correlations: the narrow Gaussians, which die out within the map's width,
//! and the wide ones, whose field is smooth enough to draw at a few Chebyshev points and interpolate.

use std::f64::consts::{PI, SQRT_2};

use fadekit_core_math::special::gaussian_q;
use fadekit_core_math::{Mat, MatRef, Result, Stream};

use crate::large_scale::shadowing::PointSampler;

/// The short part's reach over the width at which the split is made.
const WIDTHS: f64 = 9.5;

#[derive(Clone)]
pub(super) struct LongRange {
    distance: f64,
    width: f64,
    nodes: PointSampler,
    /// From the nodes to the map's rows, and to its columns.
    interpolation: [Mat<f64>; 2],
}

/// ∫ (πt)^(−½) exp(−t/D² − r²/4t) dt/D from 0 to `width`²; up to infinity it is exp(−r/D).
fn short_part(r: f64, distance: f64, width: f64) -> f64 {
    let term = |sign: f64| {
        gaussian_q(SQRT_2 * (r / (2.0 * width) + sign * width / distance))
            .map_or(0.0, |tail| tail * (sign * r / distance).exp())
    };
    term(-1.0) - term(1.0)
}

/// Chebyshev nodes over `points` cells, and the barycentric weights of each cell.
fn interpolation(points: usize, width: f64) -> (Vec<f64>, Mat<f64>) {
    let count = 12 + (2.8 * points as f64 / width) as usize;
    if points <= count {
        return ((0..points).map(|k| k as f64).collect(), Mat::identity(points, points));
    }
    let angle = |k: usize| PI * (k as f64 + 0.5) / count as f64;
    let nodes: Vec<f64> = (0..count).map(|k| points as f64 * (1.0 - angle(k).cos()) / 2.0 - 0.5).collect();
    let signed: Vec<f64> = (0..count).map(|k| angle(k).sin() * if k % 2 == 0 { 1.0 } else { -1.0 }).collect();
    let mut weights = Mat::from_fn(points, count, |i, k| signed[k] / (i as f64 - nodes[k] + 1e-100));
    for mut row in weights.row_iter_mut() {
        row /= row.as_ref().sum();
    }
    (nodes, weights)
}

impl LongRange {
    /// For a correlation `distance` in cells.
    pub fn new(size: (usize, usize), distance: f64) -> Result<Self> {
        // A narrow map takes more nodes along its length, so that its padding stays in proportion.
        let (longest, shortest) = (size.0.max(size.1) as f64, size.0.min(size.1) as f64);
        let width = shortest.max(longest / 8.0).max(64.0) / WIDTHS;
        let [(ys, to_rows), (xs, to_columns)] = [size.0, size.1].map(|points| interpolation(points, width));
        let points: Vec<[f64; 2]> = ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y])).collect();
        let nodes =
            PointSampler::new(&points, 1.0, |r| (-r / distance).exp() - short_part(r, distance, width))?;
        Ok(Self { distance, width, nodes, interpolation: [to_rows, to_columns] })
    }

    pub fn reach(&self) -> f64 {
        WIDTHS * self.width
    }

    pub fn short_part(&self, r: f64) -> f64 {
        short_part(r, self.distance, self.width)
    }

    pub fn add_to(&self, map: &mut [f64], sigma: f64, stream: &mut Stream) {
        let ([to_rows, to_columns], values) = (&self.interpolation, self.nodes.draw(stream));
        let along_x = to_columns
            * MatRef::from_column_major_slice(&values, to_columns.ncols(), to_rows.ncols())
            * sigma;
        for (row, weights) in map.chunks_exact_mut(to_columns.nrows()).zip(to_rows.row_iter()) {
            row.iter_mut()
                .zip((&along_x * weights.transpose()).iter())
                .for_each(|(level, smooth)| *level += smooth);
        }
    }
}

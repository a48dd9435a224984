//! An exponential correlation that reaches far across the map, or beyond it.
//!
//! Its embedding would be many times the map. But it is a mixture of Gaussians,
//! exp(−r/D) = ∫ (πt)^(−½) exp(−t/D² − r²/4t) dt/D, so Ewald's split parts it into valid correlations. The
//! narrowest Gaussians die out soon, and are embedded. Each band of wider ones is a short Fourier sum, which is
//! taken at a few Chebyshev points and interpolated.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::ops::Range;

use fadekit_core_math::faer::linalg::matmul::matmul;
use fadekit_core_math::faer::{Accum, MatMut, Par};
use fadekit_core_math::special::{gaussian_q, incomplete_gamma};
use fadekit_core_math::{Complex64, Mat, Result, Stream};

/// A Gaussian's reach over its width √t, and its highest wavenumber times that width.
const WIDTHS: f64 = 9.5;
const WAVENUMBER: f64 = 4.9;
/// From the width of one band to that of the next.
const RATIO: f64 = 4.0;
/// The bands end at this many times the map's longer side. Wider Gaussians count as constant across it.
const WIDEST: f64 = 1e5;
/// The Chebyshev points along an axis: this many, and these more for each width of the narrowest Gaussian.
const LEAST_NODES: usize = 12;
const NODES_PER_WIDTH: f64 = 2.8;
/// Keeps the barycentric formula finite for a cell that lies on a node.
const OFF_NODE: f64 = 1e-100;
/// Keeps a band's spectrum, which has a limit at zero, from being 0/0 there.
const NEAR_ZERO: f64 = 1e-30;
/// Rows or columns that are interpolated together.
const BLOCK: usize = 256;

/// The Gaussians between two widths, as a periodic field whose images miss the map.
#[derive(Clone)]
struct Band {
    /// A column for each wave, at the nodes along y and along x.
    waves: [Mat<f64>; 2],
    amplitudes: Mat<f64>,
}

#[derive(Clone)]
pub(super) struct LongRange {
    distance: f64,
    width: f64,
    /// Along y, and along x.
    axes: [Nodes; 2],
    bands: Vec<Band>,
    /// The deviation of what is too wide to change across the map.
    constant: f64,
}

/// Chebyshev points over so many cells, with their barycentric weights; or the cells themselves, if they are fewer.
#[derive(Clone)]
struct Nodes {
    cells: usize,
    places: Vec<f64>,
    signed: Vec<f64>,
}

impl Nodes {
    fn new(cells: usize, width: f64) -> Self {
        let count = LEAST_NODES + (NODES_PER_WIDTH * cells as f64 / width) as usize;
        if cells <= count {
            return Self {
                cells,
                places: (0..cells).map(|k| k as f64).collect(),
                signed: Vec::new(),
            };
        }
        let angles = (0..count).map(|k| PI * (k as f64 + 0.5) / count as f64);
        Self {
            cells,
            places: angles
                .clone()
                .map(|angle| cells as f64 * (1.0 - angle.cos()) / 2.0 - 0.5)
                .collect(),
            signed: angles
                .zip([1.0, -1.0].into_iter().cycle())
                .map(|(angle, sign)| sign * angle.sin())
                .collect(),
        }
    }

    /// Runs of cells, each with a column of the nodes' weights for each cell.
    fn blocks(&self) -> impl Iterator<Item = (Range<usize>, Mat<f64>)> {
        (0..self.cells).step_by(BLOCK).map(|first| {
            let mut weights = Mat::from_fn(
                self.places.len(),
                BLOCK.min(self.cells - first),
                |node, k| match self.signed.get(node) {
                    Some(signed) => signed / ((first + k) as f64 - self.places[node] + OFF_NODE),
                    None => f64::from(node == first + k),
                },
            );
            for mut column in weights.col_iter_mut() {
                column /= column.as_ref().sum();
            }
            (first..first + weights.ncols(), weights)
        })
    }
}

impl Band {
    fn new(axes: &[Nodes; 2], distance: f64, width: f64) -> Result<Self> {
        // A tenth more, since on a small map four images are equally near.
        let reach = 1.1 * (WIDTHS * RATIO * width).min(-distance * super::NEGLIGIBLE.ln());
        let steps = axes.each_ref().map(|axis| TAU / (axis.cells as f64 + reach));
        let orders = steps.map(|step| (WAVENUMBER / width / step) as usize + 1);
        let mut powers = Mat::zeros(orders[0] + 1, orders[1] + 1);
        for (m, n) in (0..=orders[0]).flat_map(|m| (0..=orders[1]).map(move |n| (m, n))) {
            // The spectrum is 2π/D · a^(−3/2) times the step in P(3/2, at), with a = k² + 1/D².
            let x = [m as f64 * steps[0], n as f64 * steps[1], distance.recip()]
                .map(|k| (k * width).powi(2))
                .iter()
                .sum::<f64>()
                .max(NEAR_ZERO);
            let share = incomplete_gamma(1.5, RATIO * RATIO * x)?.lower()
                - incomplete_gamma(1.5, x)?.lower();
            powers[(m, n)] = width / distance * share.max(0.0) / x.powf(1.5)
                * (steps[0] * width)
                * (steps[1] * width)
                / TAU;
        }
        // The constant, and then the sine and the cosine of each order.
        let waves = [0, 1].map(|axis| {
            Mat::from_fn(axes[axis].places.len(), 2 * orders[axis] + 1, |node, k| match k {
                0 => 1.0,
                _ => {
                    SQRT_2
                        * (k.div_ceil(2) as f64 * steps[axis] * axes[axis].places[node]
                            - PI / 2.0 * (k % 2) as f64)
                            .cos()
                }
            })
        });
        Ok(Self {
            amplitudes: Mat::from_fn(waves[0].ncols(), waves[1].ncols(), |i, k| {
                powers[(i.div_ceil(2), k.div_ceil(2))].sqrt()
            }),
            waves,
        })
    }
}

impl LongRange {
    /// How far the embedded part reaches on a map of this `size`. A narrow map takes more nodes along its length, so
    /// that its padding stays in proportion.
    pub fn reach(size: (usize, usize)) -> f64 {
        let (shorter, longer) = (size.0.min(size.1) as f64, size.0.max(size.1) as f64);
        // A quarter of the shorter side, but at least 1/32 of the longer one, and 16 cells.
        (shorter / 4.0).max(longer / 32.0).max(16.0)
    }

    /// For a correlation `distance` in cells.
    pub fn new(size: (usize, usize), distance: f64) -> Result<Self> {
        let narrowest = Self::reach(size) / WIDTHS;
        let axes = [size.0, size.1].map(|cells| Nodes::new(cells, narrowest));
        let mut bands = Vec::new();
        let mut width = narrowest;
        while width < (WAVENUMBER * distance).min(WIDEST * size.0.max(size.1) as f64) {
            bands.push(Band::new(&axes, distance, width)?);
            width *= RATIO;
        }
        Ok(Self {
            distance,
            width: narrowest,
            axes,
            bands,
            constant: (2.0 * gaussian_q(SQRT_2 * width / distance)?).sqrt(),
        })
    }

    /// The integral up to the narrowest band.
    pub fn short_part(&self, r: f64) -> f64 {
        let term = |sign: f64| {
            gaussian_q(SQRT_2 * (r / (2.0 * self.width) + sign * self.width / self.distance))
                .map_or(0.0, |tail| tail * (sign * r / self.distance).exp())
        };
        term(-1.0) - term(1.0)
    }

    /// Draws all bands at the nodes, and interpolates their sum along y and then along x.
    pub fn add_to(&self, map: &mut [f64], sigma: f64, stream: &mut Stream) {
        let [down, across] = &self.axes;
        let mut values =
            Mat::full(down.places.len(), across.places.len(), self.constant * stream.normal());
        for Band { waves: [along_y, along_x], amplitudes } in &self.bands {
            let (rows, columns) = amplitudes.shape();
            let mut noise = vec![Complex64::ZERO; rows * columns];
            stream.fill_complex_normal(&mut noise);
            values += along_y
                * Mat::from_fn(rows, columns, |i, k| {
                    SQRT_2 * amplitudes[(i, k)] * noise[k * rows + i].re
                })
                * along_x.transpose();
        }
        let mut rows = Mat::zeros(across.places.len(), down.cells);
        for (run, weights) in down.blocks() {
            matmul(
                rows.get_mut(.., run),
                Accum::Replace,
                values.transpose(),
                &weights,
                sigma,
                Par::Seq,
            );
        }
        let mut map = MatMut::from_column_major_slice_mut(map, across.cells, down.cells);
        for (run, weights) in across.blocks() {
            matmul(
                map.as_mut().get_mut(run, ..),
                Accum::Add,
                weights.transpose(),
                &rows,
                1.0,
                Par::Seq,
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parts_add_up_to_the_exponential_between_any_two_cells() {
        for (size, distance) in [
            ((300, 260), 8.0),
            ((300, 260), 60.0),
            ((1, 900), 400.0),
            ((5, 3), 1e4),
            ((200, 200), 1e300),
        ] {
            let split = LongRange::new(size, distance).unwrap();
            let weights = split.axes.each_ref().map(|axis| Vec::from_iter(axis.blocks()));
            // The covariance is that of the weights with which the waves reach the two cells.
            let seen = |band: &Band, axis: usize, cell: usize| {
                band.waves[axis].transpose() * weights[axis][cell / BLOCK].1.col(cell % BLOCK)
            };
            let mut stream = Stream::new(0, 0);
            for pair in 0..40 {
                let [ys, xs] = [size.0, size.1].map(|cells| {
                    let first = stream.next_seed() as usize % cells;
                    if pair == 0 {
                        [0, cells - 1]
                    } else {
                        [first, (first + stream.next_seed() as usize % (pair * pair)) % cells]
                    }
                });
                let of_band = |band: &Band| {
                    let [a, b] = ys.map(|y| seen(band, 0, y));
                    let [c, d] = xs.map(|x| seen(band, 1, x));
                    Mat::from_fn(a.nrows(), c.nrows(), |i, k| {
                        band.amplitudes[(i, k)].powi(2) * a[i] * b[i] * c[k] * d[k]
                    })
                    .sum()
                };
                let r = (ys[0].abs_diff(ys[1]) as f64).hypot(xs[0].abs_diff(xs[1]) as f64);
                let total = split.short_part(r)
                    + split.constant.powi(2)
                    + split.bands.iter().map(of_band).sum::<f64>();
                assert!(
                    (total - (-r / distance).exp()).abs() < 3e-10,
                    "{size:?}, D = {distance}, r = {r}: {total}"
                );
            }
        }
    }
}

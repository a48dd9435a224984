//! A cheap stand-in for a smooth, costly function.

use std::f64::consts::PI;

use crate::{Error, Result, check};

const NODES: usize = 20;
const MAX_PIECES: usize = 2000;

/// A piecewise Chebyshev interpolant, refined until it meets a tolerance.
///
/// ```
/// let table = fadekit_core_math::Interpolant::new(|x| Ok(x.sin()), 0.0, 30.0, 1e-12)?;
/// assert!((table.at(7.0).unwrap() - 7f64.sin()).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interpolant {
    edges: Vec<f64>,
    pieces: Vec<[f64; NODES]>,
}

impl Interpolant {
    /// Interpolates a finite, smooth `f` on [`low`, `high`], to `tolerance`·(1 + |f|/100).
    pub fn new(
        mut f: impl FnMut(f64) -> Result<f64>,
        low: f64,
        high: f64,
        tolerance: f64,
    ) -> Result<Self> {
        check::each(
            "the interval's width and the tolerance",
            &[high - low, tolerance],
            check::positive,
        )?;
        let angle = |k: usize| PI * (k as f64 + 0.5) / NODES as f64;
        let (mut edges, mut pieces, mut ends) = (vec![low], Vec::new(), vec![high]);
        while let Some(&end) = ends.last() {
            let start = edges[pieces.len()];
            let value = |k| {
                check::finite(
                    "the function to interpolate",
                    f(start.midpoint(end) + (end - start) / 2.0 * angle(k).cos())?,
                )
            };
            let values = (0..NODES).map(value).collect::<Result<Vec<_>>>()?;
            let coefficients: [f64; NODES] = std::array::from_fn(|j| {
                let sum: f64 = values
                    .iter()
                    .enumerate()
                    .map(|(k, value)| value * (j as f64 * angle(k)).cos())
                    .sum();
                sum * if j == 0 { 1.0 } else { 2.0 } / NODES as f64
            });
            let least = values.iter().fold(f64::INFINITY, |least, value| least.min(value.abs()));
            if coefficients[NODES - 3..]
                .iter()
                .all(|c| c.abs() <= tolerance * (1.0 + least / 100.0))
            {
                edges.extend(ends.pop());
                pieces.push(coefficients);
            } else if pieces.len() + ends.len() < MAX_PIECES && ends.len() < 50 {
                ends.push(start.midpoint(end));
            } else {
                return Err(Error::NoConvergence { name: "the interpolation" });
            }
        }
        Ok(Self { edges, pieces })
    }

    /// The value at `x`; `None` outside the interval.
    pub fn at(&self, x: f64) -> Option<f64> {
        let piece = self.edges[1..].partition_point(|&edge| edge < x);
        let (coefficients, start) = (self.pieces.get(piece)?, self.edges[piece]);
        let t = 2.0 * (x - start) / (self.edges[piece + 1] - start) - 1.0;
        let (first, second) = coefficients[1..]
            .iter()
            .rev()
            .fold((0.0, 0.0), |(b1, b2), c| (2.0 * t * b1 + (c - b2), b1));
        (x >= start).then_some(t * first - second + coefficients[0])
    }
}

//! A cheap stand-in for a smooth, costly function.
//!
//! The interval is covered from left to right. A piece is sampled at Chebyshev's nodes, and halved
//! until the last coefficients of its Chebyshev series are negligible. Those of a smooth function
//! fall geometrically, so the last ones measure the error.

use std::f64::consts::PI;

use crate::{Error, Result, check};

/// Samples, and coefficients, of a piece: a high degree for few pieces, yet quick to evaluate.
const NODES: usize = 20;
/// The coefficients that must be negligible. Symmetry may make every other one vanish.
const TAIL: usize = 3;
/// A function that needs more pieces than this is not smooth to the tolerance.
const MAX_PIECES: usize = 2000;
/// After this many halvings a piece is a few roundings wide.
const MAX_DEPTH: usize = 50;
/// Beyond this size of the function, the tolerance is relative: its rounding grows with it.
const RELATIVE_FROM: f64 = 100.0;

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
        let mut edges = vec![low];
        let mut pieces = Vec::new();
        // The right ends that are still to be reached, the nearest last.
        let mut ends = vec![high];
        while let Some(&end) = ends.last() {
            let start = edges[pieces.len()];
            let sample = |k| {
                let x = start.midpoint(end) + (end - start) / 2.0 * node_angle(k).cos();
                check::finite("the function to interpolate", f(x)?)
            };
            let values = (0..NODES).map(sample).collect::<Result<Vec<_>>>()?;
            let coefficients = chebyshev_coefficients(&values);
            let least = values.iter().fold(f64::INFINITY, |least, value| least.min(value.abs()));
            let negligible = tolerance * (1.0 + least / RELATIVE_FROM);
            if coefficients[NODES - TAIL..].iter().all(|c| c.abs() <= negligible) {
                edges.extend(ends.pop());
                pieces.push(coefficients);
            } else if pieces.len() + ends.len() < MAX_PIECES && ends.len() < MAX_DEPTH {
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
        let coefficients = self.pieces.get(piece)?;
        let start = self.edges[piece];
        let t = 2.0 * (x - start) / (self.edges[piece + 1] - start) - 1.0;
        (x >= start).then_some(clenshaw(coefficients, t))
    }
}

/// Node k of [−1, 1] is the cosine of this angle.
fn node_angle(k: usize) -> f64 {
    PI * (k as f64 + 0.5) / NODES as f64
}

/// The cosine transform of the `values` at the nodes.
fn chebyshev_coefficients(values: &[f64]) -> [f64; NODES] {
    std::array::from_fn(|j| {
        let term = |(k, value): (usize, &f64)| value * (j as f64 * node_angle(k)).cos();
        let sum: f64 = values.iter().enumerate().map(term).sum();
        let weight = if j == 0 { 1.0 } else { 2.0 };
        sum * weight / NODES as f64
    })
}

/// Σ c_j T_j(t), by Clenshaw's recurrence.
#[inline]
fn clenshaw(coefficients: &[f64; NODES], t: f64) -> f64 {
    let (mut b1, mut b2) = (0.0, 0.0);
    for c in coefficients[1..].iter().rev() {
        (b1, b2) = (2.0 * t * b1 + (c - b2), b1);
    }
    t * b1 - b2 + coefficients[0]
}

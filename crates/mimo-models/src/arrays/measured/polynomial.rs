//! Interpolation by a polynomial through the nearest samples, and its error.

use std::f64::consts::TAU;
use std::ops::Range;

use fadekit_core_math::Complex64;

use crate::lagrange;

/// The points of the polynomial, in each angle.
pub const POINTS: usize = 8;

/// The samples along one angle.
#[derive(Clone, Debug)]
pub struct Axis {
    /// Those of a circle are continued on both sides by half a stencil.
    angles: Vec<f64>,
    /// How many were added before the first.
    margin: usize,
}

/// A sample's index and its weight.
pub type Term = (usize, f64);

impl Axis {
    /// From the first of the `angles` to the last.
    pub fn arc(angles: &[f64]) -> Self {
        Self { angles: angles.to_vec(), margin: 0 }
    }

    /// For `angles` that go once around.
    pub fn circle(angles: &[f64]) -> Self {
        let count = angles.len() as isize;
        let margin = POINTS / 2;
        let continued = (-(margin as isize)..count + margin as isize)
            .map(|k| angles[k.rem_euclid(count) as usize] + TAU * k.div_euclid(count) as f64);
        Self { angles: continued.collect(), margin }
    }

    pub fn samples(&self) -> usize {
        self.angles.len() - 2 * self.margin
    }

    /// The nearest angle to `x` that the samples cover.
    pub fn clamp(&self, x: f64) -> f64 {
        x.clamp(self.angles[0], self.angles[self.angles.len() - 1])
    }

    /// The samples around `x`, and their weights.
    pub fn stencil(&self, x: f64) -> impl Iterator<Item = Term> {
        let x = self.clamp(x);
        self.terms(self.nearest(x, POINTS), x)
    }

    /// The places of so many `points` around `x`, or of all.
    fn nearest(&self, x: f64, points: usize) -> Range<usize> {
        let count = points.min(self.angles.len());
        let above = self.angles.partition_point(|&angle| angle <= x);
        let first = above.saturating_sub(count / 2).min(self.angles.len() - count);
        first..first + count
    }

    fn terms(&self, places: Range<usize>, x: f64) -> impl Iterator<Item = Term> {
        places.clone().map(move |place| {
            let sample = (place + self.samples() - self.margin) % self.samples();
            (sample, lagrange::weight(places.clone(), place, |k| self.angles[k], x))
        })
    }

    /// The error at a midpoint is about what one more point would change there. If there is none to add, it
    /// is less than what the last one did. Two samples cannot show an error.
    pub fn error_probe(&self) -> ErrorProbe {
        let steps = match self.samples() {
            ..=2 => 0,
            samples if self.margin == 0 => samples - 1,
            samples => samples,
        };
        let change = |&[lower, upper]: &[f64; 2]| {
            let x = (lower + upper) / 2.0;
            let more = self.nearest(x, POINTS + 1);
            let first_is_furthest = x - self.angles[more.start] > self.angles[more.end - 1] - x;
            let fewer =
                if first_is_furthest { more.start + 1..more.end } else { more.start..more.end - 1 };
            let taken_away = self.terms(fewer, x).map(|(sample, weight)| (sample, -weight));
            self.terms(more, x).chain(taken_away).collect()
        };
        ErrorProbe(self.angles[self.margin..].array_windows().take(steps).map(change).collect())
    }
}

/// For the midpoint of each step, the terms that add up to the error there.
pub struct ErrorProbe(Vec<Vec<Term>>);

impl ErrorProbe {
    /// The mean squared error along a line, whose `value` is given for each sample.
    pub fn squared_error(&self, value: impl Fn(usize) -> Complex64) -> f64 {
        let error = |terms: &Vec<Term>| {
            terms.iter().map(|&(sample, weight)| weight * value(sample)).sum::<Complex64>()
        };
        self.0.iter().map(|terms| error(terms).norm_sqr()).sum::<f64>() / self.0.len().max(1) as f64
    }
}

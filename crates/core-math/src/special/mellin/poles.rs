//! Where the two families of poles lie on the real axis.

use super::integrand::Factor;
use crate::{Result, check};

/// The most poles of one gamma function that may be cancelled, or lie among the other family.
const MAX_POLES: u32 = 2000;

#[derive(Clone, Debug)]
pub(super) struct Poles {
    /// The contour crosses the real axis between these; either is infinite if its family is empty.
    pub left: f64,
    pub right: f64,
    /// Intervals that hold poles of the right family, yet lie left of the crossing.
    pub strays: Vec<(f64, f64)>,
    /// The far end of the left and of the right family, where denominators leave it only a few poles.
    pub last: [Option<f64>; 2],
}

impl Factor {
    fn pole(&self, index: u32) -> f64 {
        -(self.offset + f64::from(index)) / self.slope
    }

    fn is_singular_at(&self, s: f64) -> bool {
        let x = self.offset + self.slope * s;
        x < 0.5 && (x - x.round()).abs() <= 4.0 * f64::EPSILON * (1.0 + self.offset.abs() + x.abs())
    }
}

impl Poles {
    pub fn new(factors: &[Factor]) -> Result<Self> {
        let family = |sign: f64| {
            factors.iter().filter(move |factor| factor.power > 0 && factor.slope * sign > 0.0)
        };
        // A gamma function in the denominator may cancel a pole, or all of them from some point on.
        let is_pole = |s: &f64| {
            factors
                .iter()
                .filter(|factor| factor.is_singular_at(*s))
                .map(|factor| factor.power)
                .sum::<i32>()
                > 0
        };
        let beyond = |sign: f64, limit: f64| {
            let up_to = move |factor: &Factor| {
                let factor = *factor;
                (0..=MAX_POLES)
                    .map(move |k| factor.pole(k))
                    .take_while(move |pole| (pole - limit) * sign >= 0.0)
            };
            family(sign).flat_map(up_to)
        };
        let first = |sign: f64| {
            let outermost = |best: f64, factor: &Factor| {
                let candidates = (0..=MAX_POLES)
                    .map(|k| factor.pole(k))
                    .take_while(|pole| (pole - best) * sign > 0.0);
                // A cancelled run that outlasts the search counts as ending there.
                candidates
                    .enumerate()
                    .find(|(k, pole)| *k as u32 == MAX_POLES || is_pole(pole))
                    .map_or(best, |found| found.1)
            };
            family(sign).fold(-sign * f64::INFINITY, outermost)
        };
        let nominal_left =
            family(1.0).map(|factor| factor.pole(0)).fold(f64::NEG_INFINITY, f64::max);
        for pole in beyond(-1.0, nominal_left + 1e-9) {
            let apart = !family(1.0).any(|factor| factor.is_singular_at(pole));
            check::that(
                "a pole that Γ(b + s) and Γ(1 − a − s) share",
                pole + 0.0,
                apart,
                "in one family only: the poles cannot be separated",
            )?;
        }
        let (left, right) = (first(1.0), first(-1.0));
        if left < right {
            let last = [1.0, -1.0].map(|sign| {
                let endless = family(sign)
                    .any(|factor| (MAX_POLES - 64..MAX_POLES).any(|k| is_pole(&factor.pole(k))));
                let poles = family(sign)
                    .flat_map(|factor| (0..MAX_POLES).map(|k| factor.pole(k)))
                    .filter(is_pole);
                if endless { None } else { poles.min_by(|a, b| (a * sign).total_cmp(&(b * sign))) }
            });
            return Ok(Self { left, right, strays: Vec::new(), last });
        }

        // The families interleave. Cross right of the whole left family, and note who is then on the wrong side.
        let steepest = factors.iter().map(|factor| factor.slope.abs()).fold(0.0, f64::max);
        let gentlest =
            factors.iter().map(|factor| factor.slope.abs()).fold(f64::INFINITY, f64::min);
        let overlap = (left - right + 4.0 / gentlest) * steepest * factors.len() as f64;
        check::at_most("the number of interleaved poles", overlap as usize, MAX_POLES as usize)?;
        let (low, high) = (right - 2.0 / gentlest, left + 2.0 / gentlest);
        let mut marked: Vec<(f64, bool)> = beyond(1.0, low)
            .map(|s| (s, false))
            .chain(beyond(-1.0, high).map(|s| (s, true)))
            .collect();
        marked.retain(|(s, _)| is_pole(s));
        marked.extend([(low, false), (high, true)]);
        marked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let runs: Vec<&[(f64, bool)]> = marked.chunk_by(|a, b| a.1 == b.1).collect();
        let gap = |k: usize| runs[k][runs[k].len() - 1].0.midpoint(runs[k + 1][0].0);
        let strays = (1..runs.len() - 1).step_by(2).map(|k| (gap(k - 1), gap(k))).collect();
        Ok(Self { left, right: runs[runs.len() - 1][0].0, strays, last: [None; 2] })
    }
}

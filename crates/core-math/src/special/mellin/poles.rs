//! Where the two families of poles lie on the real axis.
//!
//! The poles of each Γ(b + Bs) in the numerator run off to the left, and those of each
//! Γ(1 − a − As) to the right. A gamma function in the denominator may cancel a pole, or all of
//! them from some point on.

use super::integrand::Factor;
use crate::{Result, check};

/// The most poles of one gamma function that may be cancelled, or lie among the other family.
const MAX_POLES: u32 = 2000;
/// A family counts as ending if so many of its last poles before [`MAX_POLES`] are all cancelled.
const CANCELLED_RUN: u32 = 64;
/// Far above the rounding of a pole's place, so that the search for shared poles misses none.
const SHARED_MARGIN: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Poles {
    /// The contour crosses the real axis between these; either is infinite if its family is empty.
    pub left: f64,
    pub right: f64,
    /// Intervals that hold poles of the right family, yet lie left of the crossing.
    pub strays: Vec<(f64, f64)>,
    /// The far end of the left family, where denominators leave it only a few poles.
    pub last_left: Option<f64>,
    /// The same for the right family.
    pub last_right: Option<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Family {
    Left,
    Right,
}

impl Family {
    /// The sign of its slopes. Its first pole is the largest, once multiplied by this.
    fn sign(self) -> f64 {
        match self {
            Self::Left => 1.0,
            Self::Right => -1.0,
        }
    }
}

#[derive(Clone, Copy)]
struct Pole {
    s: f64,
    family: Family,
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
        check_separable(factors)?;
        let left = first_pole(factors, Family::Left);
        let right = first_pole(factors, Family::Right);
        if left >= right {
            return Self::interleaved(factors, left, right);
        }
        Ok(Self {
            left,
            right,
            strays: Vec::new(),
            last_left: last_pole(factors, Family::Left),
            last_right: last_pole(factors, Family::Right),
        })
    }

    /// For families whose first poles, `left` and `right`, have passed each other. The contour
    /// crosses right of the whole left family, and the poles then on its wrong side are strays.
    fn interleaved(factors: &[Factor], left: f64, right: f64) -> Result<Self> {
        let slopes = || factors.iter().map(|factor| factor.slope.abs());
        let steepest = slopes().fold(0.0, f64::max);
        let gentlest = slopes().fold(f64::INFINITY, f64::min);
        // Two of the widest spacings of poles, on either side of the overlap.
        let margin = 2.0 / gentlest;
        let most_poles = (left - right + 2.0 * margin) * steepest * factors.len() as f64;
        check::at_most("the number of interleaved poles", most_poles as usize, MAX_POLES as usize)?;

        // The ends count as poles, so that the first run is of the left family and the last of the right.
        let ends = [
            Pole { s: right - margin, family: Family::Left },
            Pole { s: left + margin, family: Family::Right },
        ];
        let mut poles = Vec::new();
        for Pole { s: limit, family } in ends {
            let places = places_up_to(factors, family, limit).filter(|&s| is_pole(factors, s));
            poles.extend(places.map(|s| Pole { s, family }));
        }
        poles.extend(ends);
        poles.sort_by(|a, b| a.s.total_cmp(&b.s));

        let runs: Vec<&[Pole]> = poles.chunk_by(|a, b| a.family == b.family).collect();
        let last = runs.len() - 1;
        let gap_after = |k: usize| runs[k][runs[k].len() - 1].s.midpoint(runs[k + 1][0].s);
        let strays = (1..last).step_by(2).map(|k| (gap_after(k - 1), gap_after(k))).collect();
        Ok(Self { left, right: runs[last][0].s, strays, last_left: None, last_right: None })
    }
}

/// The gamma functions of the numerator whose poles are of this `family`.
fn members(factors: &[Factor], family: Family) -> impl Iterator<Item = &Factor> {
    factors.iter().filter(move |factor| factor.power > 0 && factor.slope * family.sign() > 0.0)
}

/// Whether more gamma functions are singular at `s` in the numerator than in the denominator.
fn is_pole(factors: &[Factor], s: f64) -> bool {
    let singular = factors.iter().filter(|factor| factor.is_singular_at(s));
    singular.map(|factor| factor.power).sum::<i32>() > 0
}

/// The family's poles, cancelled or not, from its start as far as `limit`.
fn places_up_to(factors: &[Factor], family: Family, limit: f64) -> impl Iterator<Item = f64> {
    members(factors, family).flat_map(move |factor| {
        let places = (0..=MAX_POLES).map(|k| factor.pole(k));
        places.take_while(move |s| (s - limit) * family.sign() >= 0.0)
    })
}

/// Refuses a pole that both families have, even a cancelled one.
fn check_separable(factors: &[Factor]) -> Result<()> {
    let left_family = || members(factors, Family::Left);
    let start = left_family().map(|factor| factor.pole(0)).fold(f64::NEG_INFINITY, f64::max);
    for s in places_up_to(factors, Family::Right, start + SHARED_MARGIN) {
        let apart = !left_family().any(|factor| factor.is_singular_at(s));
        // Adding 0 keeps a −0 out of the message.
        check::that(
            "a pole that Γ(b + s) and Γ(1 − a − s) share",
            s + 0.0,
            apart,
            "in one family only: the poles cannot be separated",
        )?;
    }
    Ok(())
}

/// The first pole that is not cancelled; infinitely far out if the family is empty.
fn first_pole(factors: &[Factor], family: Family) -> f64 {
    let mut first = -family.sign() * f64::INFINITY;
    for factor in members(factors, family) {
        for k in 0..=MAX_POLES {
            let s = factor.pole(k);
            if (s - first) * family.sign() <= 0.0 {
                break;
            }
            // A cancelled run that outlasts the search counts as ending there.
            if k == MAX_POLES || is_pole(factors, s) {
                first = s;
                break;
            }
        }
    }
    first
}

/// The last pole that is not cancelled, if the family ends.
fn last_pole(factors: &[Factor], family: Family) -> Option<f64> {
    let poles_from = |index: u32| {
        members(factors, family)
            .flat_map(move |factor| (index..MAX_POLES).map(|k| factor.pole(k)))
            .filter(|&s| is_pole(factors, s))
    };
    if poles_from(MAX_POLES - CANCELLED_RUN).next().is_some() {
        return None;
    }
    poles_from(0).min_by(|a, b| (a * family.sign()).total_cmp(&(b * family.sign())))
}

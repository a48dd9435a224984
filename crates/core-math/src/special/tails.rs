//! Probabilities that keep their digits at both ends.

use std::f64::consts::LN_2;

use crate::{Result, check};

/// A computed logarithm of a probability may pass 0 by this much, through the error of an integral.
const ROUNDING: f64 = 1e-9;

/// A probability P(X ≤ x) and its complement, each with full relative accuracy.
///
/// ```
/// let tails = fadekit_core_math::special::Tails::from_ln_upper(-1e-30)?;
/// assert!((tails.lower() / 1e-30 - 1.0).abs() < 1e-13);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tails {
    /// The logarithm of one of the two.
    ln: f64,
    is_lower: bool,
}

impl Tails {
    /// From ln P(X ≤ x) ≤ 0; an excess of 10⁻⁹ counts as rounding.
    pub fn from_ln_lower(ln: f64) -> Result<Self> {
        check::that("the logarithm of a probability", ln, ln <= ROUNDING, "at most 0")?;
        Ok(Self { ln: ln.min(0.0), is_lower: true })
    }

    /// From ln P(X > x), likewise.
    pub fn from_ln_upper(ln: f64) -> Result<Self> {
        Self::from_ln_lower(ln).map(Self::swapped)
    }

    /// The two exchanged: the tails of −X at −x.
    pub fn swapped(self) -> Self {
        Self { is_lower: !self.is_lower, ..self }
    }

    /// P(X ≤ x).
    pub fn lower(self) -> f64 {
        // A subtraction, since a plain minus sign would give −0.
        if self.is_lower { self.ln.exp() } else { 0.0 - self.ln.exp_m1() }
    }

    /// P(X > x).
    pub fn upper(self) -> f64 {
        self.swapped().lower()
    }

    /// ln P(X ≤ x).
    pub fn ln_lower(self) -> f64 {
        match self.is_lower {
            true => self.ln,
            false if self.ln < -LN_2 => (-self.ln.exp()).ln_1p(),
            false => self.lower().ln(),
        }
    }

    /// ln P(X > x).
    pub fn ln_upper(self) -> f64 {
        self.swapped().ln_lower()
    }
}

/// ln(eᵃ + eᵇ) without overflow; −∞ stands for zero, and NaN passes through.
///
/// ```
/// assert_eq!(fadekit_core_math::special::ln_sum(-1e4, -1e4), -1e4 + 2f64.ln());
/// ```
pub fn ln_sum(a: f64, b: f64) -> f64 {
    let (large, small) = if a >= b { (a, b) } else { (b, a) };
    if large == small { large + LN_2 } else { large + (small - large).exp().ln_1p() }
}

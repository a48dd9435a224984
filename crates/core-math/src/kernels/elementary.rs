//! Logarithm, sine and cosine without branches or tables, so that they vectorise.
//!
//! Each is a Taylor series on a reduced range, cut where the next term is below rounding.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use pulp::Simd;

use super::vector::Real;

/// The bits of a double's fraction.
pub(super) const MANTISSA: f64 = f64::from_bits((1 << 52) - 1);

/// Σ c_k x^k as two Horner chains in x², which halves the latency.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(c: &[f64; N], x: Real<S>) -> Real<S> {
    let square = x * x;
    let (mut even, mut odd) = (x.constant(c[N - 2]), x.constant(c[N - 1]));
    let mut k = N - 2;
    while k > 0 {
        k -= 2;
        even = even.mul_add(square, x.constant(c[k]));
        odd = odd.mul_add(square, x.constant(c[k + 1]));
    }
    odd.mul_add(x, even)
}

/// 2/1, 2/3, 2/5, …: the series of 2 atanh(s)/s in s².
const ATANH: [f64; 10] = {
    let mut c = [0.0; 10];
    let mut k = 0;
    while k < c.len() {
        c[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    c
};

/// (−1)^k / (2k + offset)!
const fn alternating_series(offset: usize) -> [f64; 8] {
    let mut c = [1.0; 8];
    let mut k = 1;
    while k < c.len() {
        c[k] = -c[k - 1] / ((2 * k + offset - 1) * (2 * k + offset)) as f64;
        k += 1;
    }
    c
}

/// A logarithm's argument as 2^exponent · (1 + s)/(1 − s), with |s| < 0.172.
#[derive(Clone, Copy)]
pub(super) struct Reduced<S> {
    pub exponent: Real<S>,
    pub s: Real<S>,
}

impl<S: Simd> Reduced<S> {
    /// For a positive normal x.
    #[inline(always)]
    pub fn new(x: Real<S>) -> Self {
        let (exponent, mantissa) = split(x);
        Self { exponent, s: (mantissa - 1.0) / (mantissa + 1.0) }
    }

    /// For 1 + x with a finite x > −1, keeping full relative accuracy near 0.
    #[inline(always)]
    pub fn one_plus(x: Real<S>) -> Self {
        let (exponent, mantissa) = split(x + 1.0);
        let fraction = (exponent * exponent).if_below(x.constant(0.5), x, mantissa - 1.0);
        Self { exponent, s: fraction / (fraction + 2.0) }
    }

    #[inline(always)]
    pub fn ln(self) -> Real<S> {
        self.s.mul_add(polynomial(&ATANH, self.s * self.s), self.exponent * LN_2)
    }
}

/// x = 2^e · m with m in [√½, √2); returns (e, m).
#[inline(always)]
fn split<S: Simd>(x: Real<S>) -> (Real<S>, Real<S>) {
    const ROOT_HALF: u64 = FRAC_1_SQRT_2.to_bits();
    const TWO_52: f64 = (1u64 << 52) as f64;
    let shifted = x.add_bits(1f64.to_bits() - ROOT_HALF);
    // AVX2 cannot convert 64-bit integers, so the exponent is read as the mantissa of 2^52.
    ((shifted.exponent_bits() | TWO_52) - (TWO_52 + 1023.0), (shifted & MANTISSA).add_bits(ROOT_HALF))
}

/// (sin x, cos x) for |x| ≤ π/4.
#[inline(always)]
pub(super) fn sin_cos<S: Simd>(x: Real<S>) -> (Real<S>, Real<S>) {
    const SINE: [f64; 8] = alternating_series(1);
    // The series of 2(1 − cos x)/x².
    const VERSINE: [f64; 8] = alternating_series(2);
    let square = x * x;
    (x * polynomial(&SINE, square), (square * -0.5).mul_add(polynomial(&VERSINE, square), x.constant(1.0)))
}

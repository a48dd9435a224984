//! Logarithm, sine and cosine without branches or tables, so that they vectorise.
//!
//! Each is a polynomial on a reduced range, through Chebyshev points after its first term, and good to 2·10⁻¹⁷.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use pulp::Simd;

use super::vector::Real;

/// The bits of a double's fraction.
pub(super) const MANTISSA: f64 = f64::from_bits((1 << 52) - 1);

/// Σ c_k x^k by Horner's rule. The registers of one [`Real`] hide its latency.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(c: &[f64; N], x: Real<S>) -> Real<S> {
    let mut sum = x.constant(c[N - 1]);
    let mut k = N - 1;
    while k > 0 {
        k -= 1;
        sum = sum.mul_add(x, x.constant(c[k]));
    }
    sum
}

/// 2 atanh(s)/s, in s² up to (3 − 2√2)².
const ATANH: [f64; 8] = [
    2.0,
    0.666666666666667,
    0.39999999999899444,
    0.2857142862600327,
    0.22222211130259878,
    0.18182889455674947,
    0.15331710618210773,
    0.14616585424888623,
];

/// sin(x)/x, in x² up to (π/4)².
const SINE: [f64; 7] = [
    1.0,
    -0.16666666666666666,
    0.008333333333330948,
    -0.00019841269836758574,
    2.755731610255244e-6,
    -2.5051131845003624e-8,
    1.5918129294866608e-10,
];

/// 2(1 − cos x)/x², over the same range.
const VERSINE: [f64; 7] = [
    1.0,
    -0.08333333333333333,
    0.0027777777777774795,
    -4.960317459753138e-5,
    5.511463454345959e-7,
    -4.17522925368064e-9,
    2.2765264851043434e-11,
];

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
        // Where the exponent is 0, mantissa − 1 is x itself, less the digits that x + 1 has lost.
        let fraction = (exponent * exponent).if_below(x.constant(0.5), x, mantissa - 1.0);
        Self { exponent, s: fraction / (fraction + 2.0) }
    }

    /// exponent · ln 2 + 2 atanh s.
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
    const EXPONENT_BIAS: f64 = 1023.0;
    // This carries into the exponent just when the mantissa is √2 or more.
    let shifted = x.add_bits(1f64.to_bits() - ROOT_HALF);
    // AVX2 cannot convert 64-bit integers, so the exponent is read as the mantissa of 2^52.
    let exponent = (shifted.exponent_bits() | TWO_52) - (TWO_52 + EXPONENT_BIAS);
    let mantissa = (shifted & MANTISSA).add_bits(ROOT_HALF);
    (exponent, mantissa)
}

/// (sin x, cos x) for |x| ≤ π/4.
#[inline(always)]
pub(super) fn sin_cos<S: Simd>(x: Real<S>) -> (Real<S>, Real<S>) {
    let square = x * x;
    let sine = x * polynomial(&SINE, square);
    let cosine = (square * -0.5).mul_add(polynomial(&VERSINE, square), x.constant(1.0));
    (sine, cosine)
}

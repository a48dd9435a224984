//! Arithmetic on all lanes at once, in the vector registers of an instruction set.
//!
//! Nothing here takes a closure: one left uninlined would be compiled without those instructions.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Sub};

use pulp::Simd;

use super::{ComplexLanes, LANES, Lanes};
use crate::Complex64;

/// [`Lanes`] as a value to compute with.
#[derive(Clone, Copy)]
pub(crate) struct Real<S> {
    simd: S,
    pub lanes: Lanes,
}

/// Evaluates an expression on each register's worth of the operands.
macro_rules! each_register {
    ($simd:expr; $($name:ident = $operand:expr),* => $value:expr) => {{
        let mut lanes = Lanes::default();
        let mut index = 0;
        while index < LANES / S::F64_LANES {
            $(let $name = S::as_simd_f64s(&$operand.lanes.0).0[index];)*
            S::as_mut_simd_f64s(&mut lanes.0).0[index] = $value;
            index += 1;
        }
        Real { simd: $simd, lanes }
    }};
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $trait for Real<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_register!(self.simd; a = self, b = other => self.simd.$instruction(a, b))
            }
        }

        impl<S: Simd> $trait<f64> for Real<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
operators!(BitAnd bitand and_f64s, BitOr bitor or_f64s, BitXor bitxor xor_f64s);

impl<S: Simd> Neg for Real<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self ^ -0.0
    }
}

impl<S: Simd> Real<S> {
    #[inline(always)]
    pub fn load(simd: S, lanes: &Lanes) -> Self {
        Self { simd, lanes: *lanes }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        each_register!(simd; => simd.splat_f64s(value))
    }

    /// `value` in every lane, for the same instruction set.
    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    /// self · factor + addend, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        each_register!(self.simd; a = self, b = factor, c = addend => self.simd.mul_add_e_f64s(a, b, c))
    }

    /// addend − self · factor.
    #[inline(always)]
    pub fn mul_sub_from(self, factor: Self, addend: Self) -> Self {
        each_register!(self.simd; a = self, b = factor, c = addend => self.simd.negate_mul_add_e_f64s(a, b, c))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        each_register!(self.simd; a = self => self.simd.sqrt_f64s(a))
    }

    /// `yes` where self < `bound`, and `no` elsewhere, NaN included.
    #[inline(always)]
    pub fn if_below(self, bound: Self, yes: Self, no: Self) -> Self {
        let s = self.simd;
        each_register!(s; a = self, b = bound, c = yes, d = no => s.select_f64s(s.less_than_f64s(a, b), c, d))
    }

    /// Adds to the bit pattern as an integer.
    #[inline(always)]
    pub fn add_bits(self, bits: u64) -> Self {
        let s = self.simd;
        each_register!(s; a = self => s.transmute_f64s_u64s(s.add_u64s(s.transmute_u64s_f64s(a), s.splat_u64s(bits))))
    }

    /// The bit pattern shifted right by 52: the biased exponent, as an integer.
    #[inline(always)]
    pub fn exponent_bits(mut self) -> Self {
        for value in &mut self.lanes.0 {
            *value = f64::from_bits(value.to_bits() >> 52);
        }
        self
    }
}

/// [`ComplexLanes`] as a value to compute with.
#[derive(Clone, Copy)]
pub(crate) struct Complex<S> {
    pub re: Real<S>,
    pub im: Real<S>,
}

impl<S: Simd> Complex<S> {
    #[inline(always)]
    pub fn load(simd: S, entry: &ComplexLanes) -> Self {
        Self { re: Real::load(simd, &entry.re), im: Real::load(simd, &entry.im) }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: Complex64) -> Self {
        Self { re: Real::splat(simd, value.re), im: Real::splat(simd, value.im) }
    }

    #[inline(always)]
    pub fn lanes(self) -> ComplexLanes {
        ComplexLanes { re: self.re.lanes, im: self.im.lanes }
    }

    #[inline(always)]
    pub fn scale(self, factor: Real<S>) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// self + a · b.
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self {
            re: a.im.mul_sub_from(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_add(b.im, self.im)),
        }
    }

    /// self + a · b*.
    #[inline(always)]
    pub fn add_product_conj(self, a: Self, b: Self) -> Self {
        Self {
            re: a.im.mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_sub_from(b.im, self.im)),
        }
    }
}

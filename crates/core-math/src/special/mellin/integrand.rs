//! The product of gamma functions under the integral.

use std::f64::consts::PI;

use crate::Complex64;
use crate::special::gamma::{
    GammaParts, LN_ROOT_TWO_PI, STIRLING_FROM, gamma_parts, ln, stirling_correction_complex,
};

/// Gamma functions up to so many steps apart share one evaluation; each step costs a product.
const MAX_STEPS: f64 = 16.0;

/// A factor is kept within these sizes, so that the squared modulus of a product of two is in range.
const FACTOR_RANGE: std::ops::Range<f64> = 1e-60..1e60;

/// Γ(offset + slope·s)^power, or the same power of that linear term itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct Factor {
    pub offset: f64,
    pub slope: f64,
    pub power: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Integrand {
    gammas: Vec<Factor>,
    linears: Vec<Factor>,
    /// Far above the real axis the logarithm grows as
    /// `balance`·s(ln s − 1) + s·`ln_radius` + jπs(`decay` − `balance`)/2 + `degree`·ln s.
    /// For Meijer's G, `balance` is q − p and `decay` is 2(m + n) − p − q.
    pub balance: f64,
    pub decay: f64,
    pub ln_radius: f64,
    pub degree: f64,
    /// From this height on, every gamma function is in Stirling's range.
    pub far: f64,
}

/// exp(`exponent`)·`factor`; `size` bounds the terms that were added up in the exponent.
pub(super) struct Value {
    pub exponent: Complex64,
    pub factor: Complex64,
    pub size: f64,
}

impl Value {
    pub fn ln_modulus(&self) -> f64 {
        self.exponent.re + 0.5 * self.factor.norm_sqr().ln()
    }

    /// The value in units of exp(`ln_scale`).
    pub fn scaled(&self, ln_scale: f64) -> Complex64 {
        (self.exponent - ln_scale).exp() * self.factor
    }

    /// Multiplies by exp(`term`).
    fn add_to_exponent(&mut self, term: Complex64) {
        self.exponent += term;
        self.size += term.l1_norm();
    }

    /// Multiplies by a power of `base`, with a logarithm only if the factor would leave its range.
    fn multiply(&mut self, base: Complex64, power: i32) {
        let in_range = |z: Complex64| FACTOR_RANGE.contains(&z.l1_norm());
        let raised = base.powi(power);
        if !in_range(raised) {
            self.exponent += ln(base) * f64::from(power);
            return;
        }
        self.factor *= raised;
        if !in_range(self.factor) {
            self.exponent += ln(self.factor);
            self.factor = Complex64::ONE;
        }
    }
}

impl Integrand {
    pub fn new(factors: &[Factor]) -> Self {
        let stirling_height =
            |factor: &Factor| 2.0 * (STIRLING_FROM + factor.offset.abs()) / factor.slope.abs();
        let (gammas, linears) = share_gammas(factors);
        Self {
            gammas,
            linears,
            balance: total(factors, |factor| factor.slope),
            decay: total(factors, |factor| factor.slope.abs()),
            ln_radius: total(factors, |factor| factor.slope * factor.slope.abs().ln()),
            degree: total(factors, |factor| factor.offset - 0.5),
            far: factors.iter().map(stirling_height).fold(0.0, f64::max),
        }
    }

    /// The integrand at s, with Im s ≥ 0.
    pub fn at(&self, s: Complex64, ln_z: f64) -> Value {
        let mut value = Value { exponent: Complex64::ZERO, factor: Complex64::ONE, size: 1.0 };
        if s.im < self.far {
            value.add_to_exponent(-s * ln_z);
            for gamma in &self.gammas {
                let GammaParts { exponent, divisor } = gamma_parts(gamma.offset + gamma.slope * s);
                value.add_to_exponent(exponent * f64::from(gamma.power));
                value.multiply(divisor, -gamma.power);
            }
        } else {
            // The large terms of Stirling's formula are summed in closed form, where they cancel exactly.
            let rate =
                Complex64::new(self.ln_radius - ln_z, PI * (self.decay - self.balance) / 2.0);
            value.add_to_exponent(s * self.balance * (ln(s) - 1.0));
            value.add_to_exponent(s * rate);
            for gamma in &self.gammas {
                value.add_to_exponent(stirling_rest(gamma, s) * f64::from(gamma.power));
            }
        }
        for linear in &self.linears {
            value.multiply(linear.offset + linear.slope * s, linear.power);
        }
        value
    }
}

/// ln Γ(offset + w) − w (ln w − 1) for a large w = slope·s.
fn stirling_rest(gamma: &Factor, s: Complex64) -> Complex64 {
    let w = gamma.slope * s;
    let x = gamma.offset + w;
    let small = gamma.offset / w;
    let ln_1p = Complex64::new(
        0.5 * (2.0 * small.re + small.norm_sqr()).ln_1p(),
        small.im.atan2(1.0 + small.re),
    );
    let rest = (gamma.offset - 0.5) * ln(w) + (x - 0.5) * ln_1p - gamma.offset + LN_ROOT_TWO_PI;
    rest + stirling_correction_complex(x)
}

/// The same product as (gamma functions, linear terms). By Γ(x) = Γ(x + 1)/x, gamma functions a few
/// whole steps apart become a power of the highest of them.
fn share_gammas(factors: &[Factor]) -> (Vec<Factor>, Vec<Factor>) {
    let mut sorted = factors.to_vec();
    sorted.sort_by(|a, b| b.offset.total_cmp(&a.offset));
    let mut gammas: Vec<Factor> = Vec::new();
    let mut linears = Vec::new();
    for factor in sorted {
        let steps = |base: &Factor| (base.offset - factor.offset).round();
        let related = |base: &&mut Factor| {
            base.slope == factor.slope
                && steps(base) <= MAX_STEPS
                && factor.offset + steps(base) == base.offset
        };
        let Some(base) = gammas.iter_mut().find(related) else {
            gammas.push(factor);
            continue;
        };
        base.power += factor.power;
        for k in 0..steps(base) as u32 {
            let offset = factor.offset + f64::from(k);
            merge(&mut linears, Factor { offset, power: -factor.power, ..factor });
        }
    }
    gammas.retain(|factor| factor.power != 0);
    linears.retain(|factor| factor.power != 0);
    (gammas, linears)
}

/// Adds `factor` to the list, or its power to a like factor that is there.
fn merge(list: &mut Vec<Factor>, factor: Factor) {
    match list.iter_mut().find(|each| each.offset == factor.offset && each.slope == factor.slope) {
        Some(same) => same.power += factor.power,
        None => list.push(factor),
    }
}

/// Σ power · `term`, or 0 if that is only rounding: scales such as 0.1 + 0.2 − 0.3 are meant to balance.
fn total(factors: &[Factor], term: fn(&Factor) -> f64) -> f64 {
    let terms = || factors.iter().map(|factor| f64::from(factor.power) * term(factor));
    let sum: f64 = terms().sum();
    let rounding = 4.0 * f64::EPSILON * terms().map(f64::abs).sum::<f64>();
    if sum.abs() > rounding { sum } else { 0.0 }
}

//! Globally adaptive integration with the 21-point Gauss–Kronrod rule.

use super::Estimate;
use crate::{Error, Result, check};

/// Abscissa and weight of Kronrod's rule, and the weight of the 10-point Gauss rule within it.
const RULE: [(f64, f64, f64); 11] = [
    (0.995_657_163_025_808_1, 0.011_694_638_867_371_874, 0.0),
    (0.973_906_528_517_171_7, 0.032_558_162_307_964_725, 0.066_671_344_308_688_14),
    (0.930_157_491_355_708_2, 0.054_755_896_574_351_995, 0.0),
    (0.865_063_366_688_984_5, 0.075_039_674_810_919_96, 0.149_451_349_150_580_6),
    (0.780_817_726_586_416_9, 0.093_125_454_583_697_6, 0.0),
    (0.679_409_568_299_024_4, 0.109_387_158_802_297_64, 0.219_086_362_515_982_04),
    (0.562_757_134_668_604_7, 0.123_491_976_262_065_84, 0.0),
    (0.433_395_394_129_247_2, 0.134_709_217_311_473_34, 0.269_266_719_309_996_35),
    (0.294_392_862_701_460_2, 0.142_775_938_577_060_09, 0.0),
    (0.148_874_338_981_631_22, 0.147_739_104_901_338_49, 0.295_524_224_714_752_87),
    (0.0, 0.149_445_554_002_916_9, 0.0),
];
const MAX_BISECTIONS: usize = 2000;

/// An integral, its error and the integral of the modulus, all in units of exp(`ln_scale`).
#[derive(Clone, Copy)]
pub(crate) struct Scaled {
    pub ln_scale: f64,
    pub value: f64,
    pub error: f64,
    pub modulus: f64,
}

impl Scaled {
    pub const ZERO: Self = Self { ln_scale: f64::MIN, value: 0.0, error: 0.0, modulus: 0.0 };

    pub fn plus(self, other: Self) -> Self {
        let (large, small) =
            if self.ln_scale >= other.ln_scale { (self, other) } else { (other, self) };
        let weight = (small.ln_scale - large.ln_scale).exp();
        Self {
            ln_scale: large.ln_scale,
            value: large.value + weight * small.value,
            error: large.error + weight * small.error,
            modulus: large.modulus + weight * small.modulus,
        }
    }
}

/// The integrand at x is `factor`·exp(`exponent`), given as (exponent, factor).
type Integrand<'a> = dyn FnMut(f64) -> Result<(f64, f64)> + 'a;

fn panel(f: &mut Integrand<'_>, a: f64, b: f64) -> Result<(f64, f64, Scaled)> {
    let (centre, half) = (a.midpoint(b), (b - a) / 2.0);
    let mut values = [(0.0, 0.0); 21];
    for (k, value) in values.iter_mut().enumerate() {
        *value = f(centre + half * if k < 10 { -RULE[k].0 } else { RULE[20 - k].0 })?;
        check::that(
            "the integrand",
            value.0 + value.1,
            value.0 < f64::INFINITY && value.1.is_finite(),
            "finite",
        )?;
    }
    let ln_scale = values.iter().fold(f64::MIN, |most, value| most.max(value.0));
    let (mut kronrod, mut gauss, mut modulus) = (0.0, 0.0, 0.0);
    for (k, (exponent, factor)) in values.into_iter().enumerate() {
        let value =
            half * factor * if exponent == ln_scale { 1.0 } else { (exponent - ln_scale).exp() };
        let (_, fine, coarse) = RULE[k.min(20 - k)];
        (kronrod, gauss, modulus) =
            (kronrod + fine * value, gauss + coarse * value, modulus + fine * value.abs());
    }
    // The difference is the error of the coarse rule. Once that converges, the fine one is far better.
    let difference = (kronrod - gauss).abs();
    let error = difference * (1e6 * difference / modulus).sqrt().min(1.0);
    Ok((a, b, Scaled { ln_scale, value: kronrod, error, modulus }))
}

/// Bisects the worst panel until the error is below `tolerance`·|value|, or is all rounding.
/// Returns what it reached, and whether that was so.
pub(crate) fn refine(
    f: &mut Integrand<'_>,
    edges: &[f64],
    tolerance: f64,
) -> Result<(Scaled, bool)> {
    let mut panels = edges
        .windows(2)
        .filter(|ends| ends[1] > ends[0])
        .map(|ends| panel(f, ends[0], ends[1]))
        .collect::<Result<Vec<_>>>()?;
    for bisections in 0.. {
        let total = panels.iter().fold(Scaled::ZERO, |total, panel| total.plus(panel.2));
        // An exponent carries its own rounding into the integrand.
        let rounding = 8.0 * f64::EPSILON * (1.0 + total.ln_scale.abs()) * total.modulus;
        let converged = total.error <= (tolerance * total.value.abs()).max(rounding);
        if converged || bisections == MAX_BISECTIONS {
            return Ok((Scaled { error: total.error.max(rounding / 4.0), ..total }, converged));
        }
        let error = |k: usize| panels[k].2.error * (panels[k].2.ln_scale - total.ln_scale).exp();
        let worst = (0..panels.len())
            .map(|k| (error(k), k))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0, |worst| worst.1);
        let (a, b, _) = panels[worst];
        panels[worst] = panel(f, a, a.midpoint(b))?;
        panels.push(panel(f, a.midpoint(b), b)?);
    }
    Err(Error::NoConvergence { name: "the integral" })
}

fn converged(f: &mut Integrand<'_>, breakpoints: &[f64], tolerance: f64) -> Result<Scaled> {
    check::at_least("breakpoints", breakpoints.len(), 2)?;
    check::within("the relative tolerance", tolerance, 0.0, 1.0)?;
    for ends in breakpoints.windows(2) {
        check::that(
            "a step between breakpoints",
            ends[1] - ends[0],
            ends[1] >= ends[0],
            "zero or more",
        )?;
    }
    // An infinite end is folded onto one more unit beyond its neighbour, by x = t/(1 − t).
    let finite = || breakpoints.iter().copied().filter(|x| x.is_finite());
    let (first, last) = (finite().next().unwrap_or(0.0), finite().next_back().unwrap_or(0.0));
    let (left, right) = (first.abs().max(1.0), last.abs().max(1.0));
    let mut edges: Vec<f64> =
        breakpoints.iter().map(|x| x.clamp(first - left, last + right)).collect();
    if finite().next().is_none() {
        edges.insert(1, 0.0);
    }
    let mut folded = |x: f64| {
        let (end, unit) = match x {
            _ if x > last => (last, right),
            _ if x < first => (first, -left),
            _ => return f(x),
        };
        let t = ((x - end) / unit).min(1.0 - f64::EPSILON);
        f(end + unit * t / (1.0 - t))
            .map(|(exponent, factor)| (exponent, factor / (1.0 - t).powi(2)))
    };
    match refine(&mut folded, &edges, tolerance)? {
        (total, true) if total.modulus.is_finite() => Ok(total),
        (total, _) => Err(Error::Inaccurate {
            name: "the integral",
            relative_error: (total.error / total.value.abs()).min(f64::INFINITY),
        }),
    }
}

/// ∫ f from the first of the ascending `breakpoints` to the last, to the relative `tolerance`.
///
/// The ends may be infinite if `f` decays at least as x⁻². `f` is not evaluated at a breakpoint;
/// put one at each kink, singularity or narrow peak, which no rule could find by itself. Where the
/// integrand cancels, the result is good only to the rounding of ∫|f|, which the estimate includes.
///
/// ```
/// use fadekit_core_math::quadrature::integrate;
///
/// let area = integrate(|x| Ok((-x * x).exp()), &[f64::NEG_INFINITY, f64::INFINITY], 1e-12)?;
/// assert!((area.value - std::f64::consts::PI.sqrt()).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn integrate(
    mut f: impl FnMut(f64) -> Result<f64>,
    breakpoints: &[f64],
    tolerance: f64,
) -> Result<Estimate> {
    let total = converged(&mut |x| Ok((0.0, f(x)?)), breakpoints, tolerance)?;
    // The integrand's own rounding is unknown; this is the floor that QUADPACK assumes.
    Ok(Estimate { value: total.value, error: total.error.max(50.0 * f64::EPSILON * total.modulus) })
}

/// ln ∫ exp(`ln_f`), for a positive integrand that would overflow or underflow; otherwise as [`integrate`].
///
/// ```
/// let ln_area = fadekit_core_math::quadrature::ln_integrate(|x| Ok(-5000.0 - x), &[0.0, 50.0], 1e-12)?;
/// assert!((ln_area + 5000.0).abs() < 1e-11);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ln_integrate(
    mut ln_f: impl FnMut(f64) -> Result<f64>,
    breakpoints: &[f64],
    tolerance: f64,
) -> Result<f64> {
    let total = converged(&mut |x| Ok((ln_f(x)?, 1.0)), breakpoints, tolerance)?;
    Ok(total.ln_scale + total.value.ln())
}

/// Breakpoints from `low` to `high` that crowd around `features`, each given as (place, width):
/// at the place, and at 1, 4, 16, … widths to either side. A feature that is not finite is passed over.
///
/// ```
/// let points = fadekit_core_math::quadrature::breakpoints_around(0.0, 10.0, &[(0.0, 1.0)]);
/// assert_eq!(points, [0.0, 1.0, 4.0, 10.0]);
/// ```
#[doc(hidden)]
pub fn breakpoints_around(low: f64, high: f64, features: &[(f64, f64)]) -> Vec<f64> {
    let mut points = Vec::new();
    for (index, &(place, width)) in features.iter().enumerate() {
        // Each feature rules only where it is the nearest, counting from the edge of its width.
        let reach = |x: f64, (place, width): (f64, f64)| (x - place).abs().max(width);
        let own = |x: &f64| {
            features.iter().enumerate().all(|(k, &other)| {
                k == index || reach(*x, other).min(f64::INFINITY) >= reach(*x, (place, width)) / 2.0
            })
        };
        let offsets = (0..30).map(|k| width * f64::from(1u32 << k).powi(2));
        points.extend(
            offsets
                .flat_map(|offset| [place - offset, place + offset])
                .chain([place])
                .filter(|&x| x > low && x < high)
                .filter(own),
        );
    }
    points.sort_by(f64::total_cmp);
    points.dedup();
    [&[low][..], &points, &[high]].concat()
}

//! Globally adaptive integration with the 21-point Gauss–Kronrod rule.
//!
//! Kronrod's rule contains the nodes of the 10-point Gauss rule, so one set of samples gives both a
//! panel's integral and its error. The panel with the largest error is halved until the total is
//! good enough. Each sum carries its own scale, so an integrand may leave the range of doubles.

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
/// The rule is symmetric, and [`RULE`] lists one half of it, ending with this node.
const MIDDLE: usize = 10;
const LAST: usize = 2 * MIDDLE;

/// Enough to close in on dozens of singularities, at about 50 halvings each.
const MAX_BISECTIONS: usize = 2000;

/// The coarse rule counts as converging once its error is below the reciprocal of this.
const CONVERGING: f64 = 1e6;

/// The integrand's own rounding is unknown; this is the floor that QUADPACK assumes.
const LEAST_RELATIVE_ERROR: f64 = 50.0 * f64::EPSILON;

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

/// A value of the integrand, as `factor`·exp(`exponent`).
#[derive(Clone, Copy, Default)]
pub(crate) struct Sample {
    pub exponent: f64,
    pub factor: f64,
}

type Integrand<'a> = dyn FnMut(f64) -> Result<Sample> + 'a;

/// The integral over one stretch.
#[derive(Clone, Copy)]
struct Panel {
    start: f64,
    end: f64,
    integral: Scaled,
}

impl Panel {
    fn new(f: &mut Integrand<'_>, start: f64, end: f64) -> Result<Self> {
        let centre = start.midpoint(end);
        let half = (end - start) / 2.0;
        let mut samples = [Sample::default(); LAST + 1];
        for (k, sample) in samples.iter_mut().enumerate() {
            let (abscissa, _, _) = RULE[k.min(LAST - k)];
            *sample = f(centre + half * if k < MIDDLE { -abscissa } else { abscissa })?;
            let finite = sample.exponent < f64::INFINITY && sample.factor.is_finite();
            check::that("the integrand", sample.exponent + sample.factor, finite, "finite")?;
        }
        let ln_scale = samples.iter().fold(f64::MIN, |most, sample| most.max(sample.exponent));
        let (mut kronrod, mut gauss) = (0.0, 0.0);
        let mut modulus = 0.0;
        for (k, Sample { exponent, factor }) in samples.into_iter().enumerate() {
            let scale = if exponent == ln_scale { 1.0 } else { (exponent - ln_scale).exp() };
            let value = half * factor * scale;
            let (_, kronrod_weight, gauss_weight) = RULE[k.min(LAST - k)];
            kronrod += kronrod_weight * value;
            gauss += gauss_weight * value;
            modulus += kronrod_weight * value.abs();
        }
        // The difference is the error of the coarse rule. Once that converges, the fine one is far better.
        let difference = (kronrod - gauss).abs();
        let error = difference * (CONVERGING * difference / modulus).sqrt().min(1.0);
        Ok(Self { start, end, integral: Scaled { ln_scale, value: kronrod, error, modulus } })
    }

    /// The error, in units of exp(`ln_scale`).
    fn error(&self, ln_scale: f64) -> f64 {
        self.integral.error * (self.integral.ln_scale - ln_scale).exp()
    }
}

/// The index of the panel with the largest error.
fn worst_panel(panels: &[Panel], ln_scale: f64) -> usize {
    let errors = panels.iter().map(|panel| panel.error(ln_scale)).enumerate();
    errors.max_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(index, _)| index)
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
        .map(|ends| Panel::new(f, ends[0], ends[1]))
        .collect::<Result<Vec<_>>>()?;
    for bisections in 0.. {
        let total = panels.iter().fold(Scaled::ZERO, |total, panel| total.plus(panel.integral));
        // An exponent carries its own rounding into the integrand.
        let rounding = 8.0 * f64::EPSILON * (1.0 + total.ln_scale.abs()) * total.modulus;
        let converged = total.error <= (tolerance * total.value.abs()).max(rounding);
        if converged || bisections == MAX_BISECTIONS {
            return Ok((Scaled { error: total.error.max(rounding / 4.0), ..total }, converged));
        }
        let worst = worst_panel(&panels, total.ln_scale);
        let Panel { start, end, .. } = panels[worst];
        let middle = start.midpoint(end);
        panels[worst] = Panel::new(f, start, middle)?;
        panels.push(Panel::new(f, middle, end)?);
    }
    Err(Error::NoConvergence { name: "the integral" })
}

/// [`refine`] with checked arguments, infinite ends, and an error unless it converges.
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
        let sample = f(end + unit * t / (1.0 - t))?;
        Ok(Sample { factor: sample.factor / (1.0 - t).powi(2), ..sample })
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
    let mut plain = |x| Ok(Sample { exponent: 0.0, factor: f(x)? });
    let total = converged(&mut plain, breakpoints, tolerance)?;
    Ok(Estimate {
        value: total.value,
        error: total.error.max(LEAST_RELATIVE_ERROR * total.modulus),
    })
}

/// ln ∫ exp(`ln_f`), for a positive integrand that would overflow or underflow; otherwise as [`integrate`].
///
/// ```
/// use fadekit_core_math::quadrature::ln_integrate;
///
/// let ln_area = ln_integrate(|x| Ok(-5000.0 - x), &[0.0, 50.0], 1e-12)?;
/// assert!((ln_area + 5000.0).abs() < 1e-11);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ln_integrate(
    mut ln_f: impl FnMut(f64) -> Result<f64>,
    breakpoints: &[f64],
    tolerance: f64,
) -> Result<f64> {
    let mut logarithmic = |x| Ok(Sample { exponent: ln_f(x)?, factor: 1.0 });
    let total = converged(&mut logarithmic, breakpoints, tolerance)?;
    Ok(total.ln_scale + total.value.ln())
}

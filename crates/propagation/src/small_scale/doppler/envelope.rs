//! Statistics of the amplitude. Given the phases of the lines the gain is Gaussian, so each is an
//! average over those phases.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use fadekit_core_math::quadrature::{breakpoints_around, integrate};
use fadekit_core_math::special::{bessel_i_scaled, gaussian_q, hypergeometric_2f1, marcum_q1};
use fadekit_core_math::{Complex64, Error, Result, check};

use super::Line;

/// Below this ρ², ₂F₁ − 1 would cancel, and four terms of its series serve.
const SERIES_REACH: f64 = 1e-3;
/// The relative tolerance of an average over a phase, and the tighter one of the integrals within it.
const PHASE_TOLERANCE: f64 = 1e-7;
const GAIN_TOLERANCE: f64 = 1e-8;
/// The integrals follow the diffuse part to this many times its RMS, where its density has fallen by e⁻³⁶.
const REACH: f64 = 6.0;
/// Above this K factor, the mean amplitude is the specular one to rounding.
const STEADY: f64 = 1e15;
/// A cap on the lines' slope over the diffuse part's, which is infinite if that part has no spread.
const LARGEST_RATIO: f64 = 1e9;

/// The autocovariance of a Rayleigh amplitude of unit power whose gain has the correlation `rho` = |R|,
/// from 0 to 1: (π/4)(₂F₁(−½, −½; 1; ρ²) − 1). The usual (π/16)ρ² is up to 9 % low.
///
/// ```
/// let variance = fadekit_propagation::small_scale::doppler::rayleigh_envelope_autocovariance(1.0)?;
/// assert!((variance - (1.0 - std::f64::consts::FRAC_PI_4)).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn rayleigh_envelope_autocovariance(rho: f64) -> Result<f64> {
    let x = check::within("the modulus of the correlation", rho, 0.0, 1.0)?.powi(2);
    let excess = if x < SERIES_REACH {
        x / 4.0 * (1.0 + x / 16.0 * (1.0 + x / 4.0 * (1.0 + 25.0 * x / 64.0)))
    } else {
        hypergeometric_2f1(-0.5, -0.5, 1.0, x)? - 1.0
    };
    Ok(FRAC_PI_4 * excess)
}

/// Refuses more than `most` lines, since each adds a dimension to the average.
fn diffuse_power(lines: &[Line], most: usize) -> Result<f64> {
    let power = 1.0 - lines.iter().map(|line| line.power).sum::<f64>();
    let cases =
        "a diffuse part of at least 1e-6 of the power, with up to two lines (three for crossings)";
    if lines.len() > most || power < 1e-6 {
        Err(Error::Unavailable { name: "this statistic of the amplitude", cases })
    } else {
        Ok(power)
    }
}

/// The mean of `f`(Σ a_k e^(jφ_k), Σ b_k e^(jφ_k)) over independent phases, for `terms` (a_k, b_k).
fn over_phases(
    terms: &[(f64, Complex64)],
    sums: [Complex64; 2],
    f: &dyn Fn([Complex64; 2]) -> Result<f64>,
) -> Result<f64> {
    let Some((&(a, b), rest)) = terms.split_first() else { return f(sums) };
    let at = |phase: f64| {
        over_phases(
            rest,
            [sums[0] + a * Complex64::cis(phase), sums[1] + b * Complex64::cis(phase)],
            f,
        )
    };
    Ok(integrate(at, &[-PI, 0.0, PI], PHASE_TOLERANCE)?.value / TAU)
}

/// The same where only the phase differences matter.
fn over_differences(
    terms: &[(f64, Complex64)],
    f: &dyn Fn([Complex64; 2]) -> Result<f64>,
) -> Result<f64> {
    terms.split_first().map_or_else(
        || f([Complex64::ZERO; 2]),
        |(&(a, b), rest)| over_phases(rest, [a.into(), b], f),
    )
}

/// E|m + w| for Gaussian w of this power.
fn rice_mean(specular: f64, power: f64) -> Result<f64> {
    let k = specular * specular / power;
    if k.is_nan() || k > STEADY {
        return Ok(specular);
    }
    Ok((FRAC_PI_4 * power).sqrt()
        * ((1.0 + k) * bessel_i_scaled(0.0, k / 2.0)? + k * bessel_i_scaled(1.0, k / 2.0)?))
}

pub(super) fn autocovariance(lines: &[Line], diffuse: Complex64, lag: f64) -> Result<f64> {
    if lines.is_empty() {
        return rayleigh_envelope_autocovariance(diffuse.norm().min(1.0));
    }
    let power = diffuse_power(lines, 2)?;
    let rho = diffuse / power;
    let sigma = power.sqrt();
    let terms = Vec::from_iter(lines.iter().map(|line| {
        (line.power.sqrt(), Complex64::from_polar(line.power.sqrt(), TAU * line.frequency * lag))
    }));
    let mean = over_differences(&terms, &|[now, _]| rice_mean(now.norm(), power))?;
    // Given the first gain, in polar coordinates, the second is Rician.
    let innovation = power * (1.0 - rho.norm_sqr()).max(0.0);
    let product = over_differences(&terms, &|[now, later]| {
        let ring = |r: f64| {
            let at = |angle: f64| {
                let offset = Complex64::from_polar(r, now.arg() + angle) - now;
                let second = rice_mean((later + rho * offset).norm(), innovation)?;
                Ok(r * r * (-offset.norm_sqr() / power).exp() / (PI * power) * second)
            };
            let angles = breakpoints_around(-PI, PI, &[(0.0, 3.0 * sigma / now.norm())]);
            Ok(integrate(at, &angles, GAIN_TOLERANCE)?.value)
        };
        let centre = now.norm();
        let radii = [(centre - REACH * sigma).max(0.0), centre, centre + REACH * sigma];
        Ok(integrate(ring, &radii, GAIN_TOLERANCE)?.value)
    })?;
    Ok(product - mean * mean)
}

pub(super) fn cdf(lines: &[Line], level: f64) -> Result<f64> {
    let unit = (diffuse_power(lines, 3)? / 2.0).sqrt();
    let terms = Vec::from_iter(lines.iter().map(|line| (line.power.sqrt(), Complex64::ZERO)));
    over_differences(&terms, &|[sum, _]| {
        Ok(marcum_q1(sum.norm() / unit, check::positive("the level", level)? / unit)?.lower())
    })
}

/// Rice's formula. `moments` are those of the whole spectrum.
pub(super) fn crossing_rate(lines: &[Line], (mean, spread): (f64, f64), level: f64) -> Result<f64> {
    let power = diffuse_power(lines, 3)?;
    let level = check::non_negative("the level", level)?;
    // In a frame that turns with the diffuse part's mean shift, that part is independent of its own slope.
    let centre =
        mean - lines.iter().map(|line| line.power * (line.frequency - mean)).sum::<f64>() / power;
    let of_lines: f64 =
        lines.iter().map(|line| line.power * (line.frequency - centre).powi(2)).sum();
    let deviation =
        TAU * ((spread * spread + (mean - centre).powi(2) - of_lines).max(0.0) / 2.0).sqrt();
    let terms = Vec::from_iter(lines.iter().map(|line| {
        (line.power.sqrt(), Complex64::I * TAU * (line.frequency - centre) * line.power.sqrt())
    }));
    over_phases(&terms, [Complex64::ZERO; 2], &|[sum, slope]| {
        let t = (slope.re / deviation).clamp(-LARGEST_RATIO, LARGEST_RATIO);
        // The mean of the positive part of a Gaussian slope.
        let rising = if t.is_nan() {
            0.0
        } else {
            deviation * (-t * t / 2.0).exp() / TAU.sqrt() + slope.re * gaussian_q(-t)?
        };
        Ok(2.0 * level / power * (-(level - sum).norm_sqr() / power).exp() * rising)
    })
}

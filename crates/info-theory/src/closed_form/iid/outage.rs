//! The distribution of the mutual information, by inverting its moment generating function on a
//! line through the saddle point. The smaller tail then comes without cancellation.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::special::{Tails, incomplete_gamma};
use fadekit_core_math::{Complex64, Error, Result, parallel, roots};

use super::{IidRayleigh, Spectrum};

/// A tenth of the relative error that is promised.
const TOLERANCE: f64 = 1e-9;

/// A lower tail with a logarithm below this rounds to 0.
const LN_NEGLIGIBLE_LOWER: f64 = -750.0;
/// An upper tail with a logarithm below this leaves an outage probability that rounds to 1.
const LN_NEGLIGIBLE_UPPER: f64 = -50.0;
/// Below this KL·rate, the two bounds on the lower tail agree to the tolerance.
const BOUNDS_AGREE_BELOW: f64 = 1e-10;

/// The first step of the search for the saddle, in the logarithm of the tilt.
const FIRST_STEP: f64 = 0.25;
/// Its tolerance, times K. Any tilt gives the same integral; a near one only avoids cancellation.
const SADDLE_TOLERANCE: f64 = 1e-3;

/// The trapezoid rule adds copies of the tail. They lie at least so many deviations apart, and so
/// many nepers of the tilt, which makes them negligible.
const SEPARATION: f64 = 30.0;
/// The frequency, times the deviation, at which a Gaussian characteristic function is e⁻³².
const BANDWIDTH: f64 = 8.0;
/// Rounds of Euler's averaging, each of which uses up one partial sum.
const AVERAGED: usize = 14;
/// Partial sums taken beyond the bandwidth, without averaging and with it.
const SPARE_SUMS: usize = 2;
const SPARE_SUMS_TO_AVERAGE: usize = AVERAGED + 6;
/// So many last sums must agree.
const COMPARED: usize = 4;
/// Each further attempt takes twice the terms.
const MAX_ATTEMPTS: usize = 4;

/// P(I ≤ `rate`) for a positive gain, and a positive rate in nats.
pub(super) fn tails(channel: &IidRayleigh, gain: f64, rate: f64) -> Result<Tails> {
    let k = channel.small as f64;
    let entries = (channel.small * channel.large) as f64;
    // ln(1 + a‖H‖²) ≤ I ≤ K ln(1 + a‖H‖²/K), which settles the far tails and the limit of low SNR.
    let most = incomplete_gamma(entries, rate.exp_m1() / gain)?;
    let least = incomplete_gamma(entries, k * (rate / k).exp_m1() / gain)?;
    if most.ln_lower() < LN_NEGLIGIBLE_LOWER || rate * entries < BOUNDS_AGREE_BELOW {
        return Ok(most);
    }
    if least.ln_upper() < LN_NEGLIGIBLE_UPPER || channel.small == 1 {
        return Ok(least);
    }

    let plain = Spectrum::untilted(channel, gain)?;
    let lower = rate < plain.mean();
    let side = if lower { -1.0 } else { 1.0 };
    let negligible = if lower { LN_NEGLIGIBLE_LOWER } else { LN_NEGLIGIBLE_UPPER };
    // The saddle of E[exp(cI)] exp(−c·rate)/c. Far out, Chernoff's bound may show that nothing is left
    // to compute; a slope of 0 then ends the search.
    let mut chernoff: f64 = 0.0;
    let slope = |ln_tilt: f64| {
        let tilt = side * ln_tilt.exp();
        let tilted = Spectrum::new(channel, gain, tilt, 0.0)?;
        chernoff = chernoff.min(tilted.ln_mgf - tilt * rate);
        if chernoff < negligible {
            return Ok(0.0);
        }
        Ok(side * (tilted.mean() - rate) - (-ln_tilt).exp())
    };
    let guess = -plain.variance().ln() / 2.0;
    let tilt = side * roots::increasing(slope, guess, FIRST_STEP, SADDLE_TOLERANCE / k)?.exp();
    let ln_tail = if chernoff < negligible { chernoff } else { invert(channel, gain, rate, tilt)? };
    if lower { Tails::from_ln_lower(ln_tail) } else { Tails::from_ln_upper(ln_tail) }
}

/// The logarithm of the tail on the side of `tilt`, by the trapezoid rule on the line s = tilt + jt.
fn invert(channel: &IidRayleigh, gain: f64, rate: f64, tilt: f64) -> Result<f64> {
    let deviation = Spectrum::new(channel, gain, tilt, 0.0)?.variance().sqrt();
    let Summation { step, group, averagings, spare_sums } = Summation::new(rate, deviation, tilt);
    let groups_in_band = (BANDWIDTH / (deviation * step)) as usize / group;
    let mut last = (groups_in_band + spare_sums) * group;
    let mut relative_error = 1.0;
    for _ in 0..MAX_ATTEMPTS {
        let spectrum = Spectrum::new(channel, gain, tilt, last as f64 * step)?;
        let term = |k: usize| {
            let t = k as f64 * step;
            (spectrum.characteristic(t, rate) / Complex64::new(tilt, t)).re * tilt.signum()
        };
        // The term at t = 0 is 1/|tilt|, and counts half.
        let running = running_sums(-0.5 / tilt.abs(), parallel::map(last + 1, term));
        let mut sums: Vec<f64> = running.into_iter().step_by(group).collect();
        for _ in 0..averagings {
            sums = sums.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        }
        let sum = sums[sums.len() - 1];
        let changes = sums.iter().rev().take(COMPARED).map(|other| (other / sum - 1.0).abs());
        relative_error = changes.fold(0.0, f64::max);
        if sum > 0.0 && relative_error < TOLERANCE {
            return Ok(spectrum.ln_mgf - tilt * rate + (sum * step / PI).ln());
        }
        last *= 2;
    }
    Err(Error::Inaccurate { name: "the outage probability", relative_error })
}

/// How the trapezoid rule is laid out and summed.
struct Summation {
    /// In t.
    step: f64,
    /// The terms from one partial sum to the next.
    group: usize,
    averagings: usize,
    spare_sums: usize,
}

impl Summation {
    fn new(rate: f64, deviation: f64, tilt: f64) -> Self {
        let period = (SEPARATION * deviation).max(SEPARATION / tilt.abs());
        if rate >= period {
            return Self { step: TAU / period, group: 1, averagings: 0, spare_sums: SPARE_SUMS };
        }
        // I = 0 lies within a period, so the terms decay only as a power. The step is chosen so
        // that groups of them alternate, and Euler's average sums them (Abate and Whitt).
        let group = (period / (2.0 * rate)).ceil() as usize;
        Self {
            step: PI / (group as f64 * rate),
            group,
            averagings: AVERAGED,
            spare_sums: SPARE_SUMS_TO_AVERAGE,
        }
    }
}

/// Replaces each term by the sum of `start` and the terms up to it.
fn running_sums(start: f64, mut terms: Vec<f64>) -> Vec<f64> {
    let mut sum = start;
    for term in &mut terms {
        sum += *term;
        *term = sum;
    }
    terms
}

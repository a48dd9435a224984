//! The distribution of the mutual information, by inverting its moment generating function on a
//! line through the saddle point. The smaller tail then comes without cancellation.

use std::f64::consts::{PI, TAU};

use fadekit_core_math::special::{Tails, incomplete_gamma};
use fadekit_core_math::{Complex64, Error, Result, parallel, roots};

use super::{IidRayleigh, Spectrum};

const TOLERANCE: f64 = 1e-9;

/// Partial sums in one Euler average.
const AVERAGED: usize = 14;

/// P(I ≤ `rate`) for a positive gain, and a positive rate in nats.
pub(super) fn tails(channel: &IidRayleigh, gain: f64, rate: f64) -> Result<Tails> {
    let (k, entries) = (channel.small as f64, (channel.small * channel.large) as f64);
    // ln(1 + a‖H‖²) ≤ I ≤ K ln(1 + a‖H‖²/K), which settles the far tails and the limit of low SNR.
    let (most, least) = (
        incomplete_gamma(entries, rate.exp_m1() / gain)?,
        incomplete_gamma(entries, k * (rate / k).exp_m1() / gain)?,
    );
    if most.ln_lower() < -750.0 || rate * entries < 1e-10 {
        return Ok(most);
    }
    if least.ln_upper() < -50.0 || channel.small == 1 {
        return Ok(least);
    }

    let plain = Spectrum::new(channel, gain, 0.0, 0.0)?;
    let side = if rate < plain.mean() { -1.0 } else { 1.0 };
    // The saddle of E[exp(cI)] exp(−c·rate)/c. Far out, Chernoff's bound may show that nothing is left to compute.
    let mut chernoff: f64 = 0.0;
    let floor = if side < 0.0 { -750.0 } else { -50.0 };
    let slope = |ln_tilt: f64| {
        let tilt = side * ln_tilt.exp();
        let tilted = Spectrum::new(channel, gain, tilt, 0.0)?;
        chernoff = chernoff.min(tilted.ln_mgf - tilt * rate);
        Ok(if chernoff < floor { 0.0 } else { side * (tilted.mean() - rate) - (-ln_tilt).exp() })
    };
    let tilt = side * roots::increasing(slope, -plain.variance().ln() / 2.0, 0.25, 1e-3 / k)?.exp();
    let ln_tail = if chernoff < floor { chernoff } else { invert(channel, gain, rate, tilt)? };
    if side < 0.0 { Tails::from_ln_lower(ln_tail) } else { Tails::from_ln_upper(ln_tail) }
}

fn invert(channel: &IidRayleigh, gain: f64, rate: f64, tilt: f64) -> Result<f64> {
    let deviation = Spectrum::new(channel, gain, tilt, 0.0)?.variance().sqrt();
    // The trapezoid rule adds copies of the tail that lie this far apart, and so are negligible.
    let period = (30.0 * deviation).max(30.0 / tilt.abs());
    // If I = 0 lies within a period, the terms decay only as a power. The step is then chosen so
    // that groups of them alternate, and Euler's average sums them (Abate and Whitt).
    let group = (rate < period).then(|| (period / (2.0 * rate)).ceil() as usize);
    let step = group.map_or(TAU / period, |group| PI / (group as f64 * rate));
    let stride = group.unwrap_or(1);
    let mut count =
        ((8.0 / (deviation * step)) as usize / stride + group.map_or(2, |_| AVERAGED + 6)) * stride;
    let mut relative_error = 1.0;
    for _ in 0..4 {
        let spectrum = Spectrum::new(channel, gain, tilt, count as f64 * step)?;
        let term = |k: usize| {
            (spectrum.characteristic(k as f64 * step, rate) / Complex64::new(tilt, k as f64 * step))
                .re
                * tilt.signum()
        };
        let running = |sum: &mut f64, term: f64| Some(*sum).inspect(|_| *sum += term);
        let partial = parallel::map(count + 2, term).into_iter().scan(-0.5 / tilt.abs(), running);
        let mut sums: Vec<f64> = partial.skip(1).step_by(stride).collect();
        for _ in 0..group.map_or(0, |_| AVERAGED) {
            sums = sums.windows(2).map(|pair| pair[0].midpoint(pair[1])).collect();
        }
        let sum = sums[sums.len() - 1];
        relative_error =
            sums.iter().rev().take(4).map(|other| (other / sum - 1.0).abs()).fold(0.0, f64::max);
        if sum > 0.0 && relative_error < TOLERANCE {
            return Ok(spectrum.ln_mgf - tilt * rate + (sum * step / PI).ln());
        }
        count *= 2;
    }
    Err(Error::Inaccurate { name: "the outage probability", relative_error })
}

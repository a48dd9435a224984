//! The strongest paths in a residual, on a grid, one dimension after another.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};
use rustfft::FftPlanner;

use super::signal::{Parameters, Signal};
use super::tones::Tones;

/// The peaks of the delay profile that are tried, at most.
const PEAKS: usize = 12;
/// A path this far below the strongest could be one of its side lobes.
const SIDE_LOBE: f64 = 0.2;

pub(crate) fn largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
}

/// Within ± half the rate of the cycles, from powers summed over the antenna pairs.
fn doppler(signal: &Signal, rows: &[Complex64]) -> f64 {
    let timing = signal.sounder.timing();
    if timing.cycles == 1 {
        return 0.0;
    }
    let (pairs, length) = (rows.len() / timing.cycles, (4 * timing.cycles).next_power_of_two());
    let (fft, mut powers) = (FftPlanner::new().plan_fft_forward(length), vec![0.0; length]);
    for pair in 0..pairs {
        let mut series = Vec::from_iter(rows[pair..].iter().step_by(pairs).copied());
        series.resize(length, Complex64::ZERO);
        fft.process(&mut series);
        powers.iter_mut().zip(series).for_each(|(power, z)| *power += z.norm_sqr());
    }
    // Half a bin down from the upper edge, which belongs to both signs.
    let bin = largest(powers.iter().copied());
    let upper = 2 * bin < length || 2 * bin == length && powers[bin - 1] > powers[bin + 1];
    (bin as f64 / length as f64 - f64::from(!upper)) / timing.cycle
}

/// The energy that the best path at this delay takes, and its parameters.
fn at_delay(
    signal: &Signal,
    tones: &Tones,
    residual: MatRef<'_, Complex64>,
    delay: f64,
) -> (f64, Parameters) {
    let column = tones.columns(&[delay], false);
    let rows = product(residual, (&column / column.squared_norm_l2().sqrt()).conjugate());
    let (shift, (n_rx, n_tx)) = (doppler(signal, rows.col_as_slice(0)), signal.sounder.shape());
    let mut matrix = Mat::<Complex64>::zeros(n_rx, n_tx);
    for (row, (z, time)) in rows.col_as_slice(0).iter().zip(&signal.stamps).enumerate() {
        matrix[(row % n_rx, row / n_rx % n_tx)] +=
            if shift == 0.0 { *z } else { z * Complex64::cis(-TAU * shift * time) };
    }
    let (rx, beams) = signal.ends[0].best(matrix.as_ref());
    let (tx, gains) = signal.ends[1].best(beams.transpose());
    (
        gains.squared_norm_l2() / signal.sounder.timing().cycles as f64,
        [delay, shift, rx[0], rx[1], tx[0], tx[1]],
    )
}

/// One or more starts at distinct delays, with the energy that each promises; the strongest first.
pub(crate) fn candidates(
    signal: &Signal,
    tones: &Tones,
    residual: MatRef<'_, Complex64>,
) -> Vec<(f64, Parameters)> {
    let profile = tones.matched_profile(residual);
    let is_peak = |&bin: &usize| {
        profile[bin.saturating_sub(1)..profile.len().min(bin + 2)]
            .iter()
            .all(|&power| power <= profile[bin])
    };
    let mut peaks = Vec::from_iter((0..profile.len()).filter(is_peak));
    peaks.sort_by(|&a, &b| profile[b].total_cmp(&profile[a]));
    peaks.resize(peaks.len().clamp(1, PEAKS), 0);
    let (mut found, mut best) = (Vec::new(), 0.0);
    for bin in peaks {
        // No path has more energy than the profile at its delay.
        if profile[bin] < SIDE_LOBE * best {
            break;
        }
        // The top of a parabola through three bins saves a step of the refinement.
        let shift = match profile.get(bin.wrapping_sub(1)..bin + 2) {
            Some(&[before, top, after]) if 2.0 * top > before + after => {
                (after - before) / (2.0 * (2.0 * top - before - after))
            }
            _ => 0.0,
        };
        found.push(at_delay(
            signal,
            tones,
            residual,
            tones.delay(bin) + shift * (tones.delay(1) - tones.delay(0)),
        ));
        best = found[found.len() - 1].0.max(best);
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.truncate(found.partition_point(|start| start.0 >= SIDE_LOBE * best).max(1));
    found
}

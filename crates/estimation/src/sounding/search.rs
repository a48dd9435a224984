//! The strongest paths in a residual, on a grid, one dimension after another.
//!
//! This is the start of Fleury et al.'s SAGE. The delay comes first, from powers summed over all
//! antenna pairs and cycles; then the Doppler shift, the arrival and the departure. Each is summed
//! coherently once it is known, so the work is the sum of the grids' sizes and not their product.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Mat, MatRef};
use rustfft::FftPlanner;

use super::parameters::{Parameters, PerEnd};
use super::peak::{largest, local_maxima, parabolic_offset};
use super::signal::Signal;
use super::tones::Tones;

/// The peaks of the delay profile that are tried, at most.
const PEAKS: usize = 12;
/// A path this far below the strongest could be one of its side lobes.
const SIDE_LOBE: f64 = 0.2;
/// With so many points in each Doppler cell, a peak between two of them loses only 0.2 dB.
pub(super) const DOPPLER_OVERSAMPLING: usize = 4;

/// A start for the refinement of a path.
pub(crate) struct Candidate {
    pub path: Parameters,
    /// What it promises to take from the residual.
    pub energy: f64,
}

/// Within ± half the rate of the cycles, from powers summed over the antenna pairs.
fn doppler(signal: &Signal, rows: &[Complex64]) -> f64 {
    let timing = signal.sounder.timing();
    if timing.cycles == 1 {
        return 0.0;
    }
    let pairs = rows.len() / timing.cycles;
    let length = (DOPPLER_OVERSAMPLING * timing.cycles).next_power_of_two();
    let fft = FftPlanner::new().plan_fft_forward(length);
    let mut powers = vec![0.0; length];
    for pair in 0..pairs {
        let mut series = Vec::from_iter(rows[pair..].iter().step_by(pairs).copied());
        series.resize(length, Complex64::ZERO);
        fft.process(&mut series);
        powers.iter_mut().zip(series).for_each(|(power, z)| *power += z.norm_sqr());
    }
    // The middle bin belongs to both signs, and takes that of its stronger neighbour.
    let bin = largest(powers.iter().copied());
    let positive = 2 * bin < length || 2 * bin == length && powers[bin - 1] > powers[bin + 1];
    let turns = bin as f64 / length as f64;
    (if positive { turns } else { turns - 1.0 }) / timing.cycle
}

/// The n_rx × n_tx sum of the `rows` over the cycles, with this `doppler` shift taken out.
fn without_doppler(signal: &Signal, rows: &[Complex64], doppler: f64) -> Mat<Complex64> {
    let (n_rx, n_tx) = signal.sounder.shape();
    let mut sum = Mat::<Complex64>::zeros(n_rx, n_tx);
    for (row, (z, time)) in rows.iter().zip(&signal.stamps).enumerate() {
        sum[(row % n_rx, row / n_rx % n_tx)] +=
            if doppler == 0.0 { *z } else { z * Complex64::cis(-TAU * doppler * time) };
    }
    sum
}

/// The best path at this `delay`.
fn at_delay(
    signal: &Signal,
    tones: &Tones,
    residual: MatRef<'_, Complex64>,
    delay: f64,
) -> Candidate {
    let column = tones.columns(&[delay]);
    let matched = product(residual, (&column / column.squared_norm_l2().sqrt()).conjugate());
    let rows = matched.col_as_slice(0);
    let doppler = doppler(signal, rows);
    let (rx, beams) = signal.apertures.rx.best(without_doppler(signal, rows, doppler).as_ref());
    let (tx, gains) = signal.apertures.tx.best(beams.transpose());
    Candidate {
        path: Parameters { delay, doppler, angles: PerEnd { rx, tx } },
        energy: gains.squared_norm_l2() / signal.sounder.timing().cycles as f64,
    }
}

/// One or more, at distinct delays; the strongest first.
pub(crate) fn candidates(
    signal: &Signal,
    tones: &Tones,
    residual: MatRef<'_, Complex64>,
) -> Vec<Candidate> {
    let profile = tones.matched_profile(residual);
    let mut peaks = local_maxima(&profile);
    // A profile without any peak still gets its first bin tried.
    peaks.resize(peaks.len().clamp(1, PEAKS), 0);
    let bin_width = tones.delay(1) - tones.delay(0);
    let mut found = Vec::new();
    let mut best = 0.0;
    for bin in peaks {
        // No path has more energy than the profile at its delay.
        if profile[bin] < SIDE_LOBE * best {
            break;
        }
        // The top of the parabola saves a step of the refinement.
        let delay = tones.delay(bin) + parabolic_offset(&profile, bin) * bin_width;
        let candidate = at_delay(signal, tones, residual, delay);
        best = candidate.energy.max(best);
        found.push(candidate);
    }
    found.sort_by(|a, b| b.energy.total_cmp(&a.energy));
    found.truncate(found.partition_point(|each| each.energy >= SIDE_LOBE * best).max(1));
    found
}

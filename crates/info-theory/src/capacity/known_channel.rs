//! Water-filling, for a transmitter that knows the channel.

use std::f64::consts::LOG2_E;

use fadekit_core_math::linalg::singular_values;
use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Realisations, Result, check};

use super::Capacity;
use crate::check_snr;

/// Stands for no power when the covariance is formed, whose limit is the strongest mode alone.
const LEAST_POWER: f64 = 1e-300;

/// Shares `power` ≥ 0 among parallel channels as max(μ − N_k, 0), which maximises Σ log(1 + P_k/N_k).
///
/// The `noise_levels` N_k are not negative; ∞ stands for a channel without gain.
///
/// ```
/// assert_eq!(fadekit_info_theory::water_filling(&[1.0, 4.0, 6.0, 3.0], 10.0)?, [5.0, 2.0, 0.0, 3.0]);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn water_filling(noise_levels: &[f64], power: f64) -> Result<Vec<f64>> {
    check::each("a noise level", noise_levels, |name, level| {
        check::within(name, level, 0.0, f64::INFINITY)
    })?;
    check::non_negative("the power", power)?;
    let lowest = noise_levels.iter().copied().fold(f64::INFINITY, f64::min);
    check::finite("the lowest noise level", lowest)?;
    // Heights are counted from the lowest level, so that a small power is not rounded away.
    let mut steps: Vec<f64> = noise_levels.iter().map(|level| level - lowest).collect();
    steps.sort_by(f64::total_cmp);
    // The water starts on the lowest channel, and spreads over each next one that lies below its surface.
    let mut height = power;
    for (wet, &step) in steps.iter().enumerate().skip(1) {
        if step >= height {
            break;
        }
        height -= (height - step) / (wet + 1) as f64;
    }
    Ok(noise_levels.iter().map(|level| (height - (level - lowest)).max(0.0)).collect())
}

/// The squared singular values, without those that are only the rounding of H.
pub(crate) fn mode_gains(h: MatRef<'_, Complex64>) -> Result<Vec<f64>> {
    let values = singular_values(h)?;
    let floor = values[0] * f64::EPSILON * h.nrows().max(h.ncols()) as f64;
    values
        .iter()
        .map(|&value| {
            check::representable("a mode's gain", if value > floor { value * value } else { 0.0 })
        })
        .collect()
}

/// The powers of modes with these gains; equal ones if no mode has any gain.
fn fill(gains: &[f64], power: f64) -> Result<Vec<f64>> {
    let levels: Vec<f64> = gains.iter().map(|gain| gain.recip()).collect();
    if levels.iter().any(|level| level.is_finite()) {
        water_filling(&levels, power)
    } else {
        water_filling(&vec![1.0; gains.len()], power)
    }
}

/// The rate of modes with these gains, when `power` is water-filled over them.
pub(crate) fn filled_bits(gains: &[f64], power: f64) -> Result<f64> {
    let powers = fill(gains, power)?;
    let bits = powers.iter().zip(gains).map(|(power, gain)| (power * gain).ln_1p() * LOG2_E);
    check::representable("the capacity", bits.sum())
}

/// The capacity of the known channel `h` at the linear `snr`, by water-filling over its modes (Telatar).
///
/// ```
/// let h = fadekit_core_math::Mat::full(2, 2, fadekit_core_math::Complex64::ONE);
/// let beam = fadekit_info_theory::capacity(h.as_ref(), 0.75)?;
/// assert!((beam.rate - 2.0).abs() < 1e-14 && (beam.covariance[(0, 1)] - 1.0).norm() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn capacity(h: MatRef<'_, Complex64>, snr: f64) -> Result<Capacity> {
    let gains = mode_gains(h)?;
    let power = check_snr(snr)?.max(LEAST_POWER);
    let n_tx = h.ncols();
    let shares = fill(&gains, power)?;
    let svd = (h / h.norm_max().max(f64::MIN_POSITIVE))
        .thin_svd()
        .map_err(|_| Error::NoConvergence { name: "the singular value decomposition" })?;
    let beams = Mat::from_fn(n_tx, shares.len(), |i, k| {
        svd.V()[(i, k)] * (shares[k] / power * n_tx as f64).sqrt()
    });
    Ok(Capacity { rate: filled_bits(&gains, snr)?, covariance: &beams * beams.adjoint() })
}

/// The statistics of [`capacity`], as [`mutual_information_statistics`](crate::mutual_information_statistics)
/// gives them. The mean is the ergodic capacity when every realisation gets the same total power.
pub fn capacity_statistics(
    channels: Realisations<'_>,
    snrs: &[f64],
    outage: &[f64],
) -> Result<Vec<Summary>> {
    check::at_least("SNRs", snrs.len(), 1)?;
    for &snr in snrs {
        check_snr(snr)?;
    }
    channels.summarise(snrs.len(), outage, |h, out| {
        let gains = mode_gains(h)?;
        for (out, &snr) in out.iter_mut().zip(snrs) {
            *out = filled_bits(&gains, snr)?;
        }
        Ok(())
    })
}

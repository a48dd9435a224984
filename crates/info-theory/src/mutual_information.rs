//! Mutual information with equal power on the transmit antennas.

use std::f64::consts::LOG2_E;

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Complex64, MatRef, MatrixBatch, Realisations, Result, check};

use crate::snr_per_antenna;

/// I = log₂ det(I + ρ/n_tx HHᴴ) in bit/s/Hz, for a linear `snr` ρ from 0 to [`MAX_SNR`](crate::MAX_SNR).
///
/// ```
/// use fadekit_core_math::Mat;
///
/// let bits = fadekit_info_theory::mutual_information(Mat::identity(2, 2).as_ref(), 6.0)?;
/// assert!((bits - 4.0).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn mutual_information(h: MatRef<'_, Complex64>, snr: f64) -> Result<f64> {
    Ok(mutual_information_statistics(Realisations::stored(&MatrixBatch::single(h)?), &[snr], &[])?
        [0]
    .mean)
}

/// The statistics of [`mutual_information`] over an ensemble or a model, one [`Summary`] for each of `snrs`.
///
/// The mean is the ergodic mutual information. The quantile at each level p of `outage`, in (0, 1),
/// is the rate that the channel falls short of with probability p. All SNRs share the same
/// matrices. The [crate's front page](crate) has an example.
pub fn mutual_information_statistics(
    channels: Realisations<'_>,
    snrs: &[f64],
    outage: &[f64],
) -> Result<Vec<Summary>> {
    check::at_least("SNRs", snrs.len(), 1)?;
    let gains = snrs
        .iter()
        .map(|&snr| snr_per_antenna(snr, channels.shape().1))
        .collect::<Result<Vec<_>>>()?;
    channels
        .summarise_log_det(&gains, outage)?
        .into_iter()
        .map(|nats| nats.scaled(LOG2_E))
        .collect()
}

/// The independent draws that put 100 beyond the quantile at outage level p in (0, 1): 100/min(p, 1 − p).
///
/// The level actually reached is then good to 10 %.
///
/// ```
/// assert_eq!(fadekit_info_theory::draws_needed_for_outage(1e-4)?, 1_000_000);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn draws_needed_for_outage(probability: f64) -> Result<u64> {
    let p = check::probability("the outage probability", probability)?;
    Ok((100.0 / p.min(1.0 - p)).round() as u64)
}

//! Mutual information with equal power on the transmit antennas.

use std::f64::consts::LOG2_E;

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Complex64, MatRef, MatrixBatch, Realisations, Result, check};

use crate::snrs_per_antenna;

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
    let batch = MatrixBatch::single(h)?;
    let summaries = mutual_information_statistics(Realisations::stored(&batch), &[snr], &[])?;
    Ok(summaries[0].mean)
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
    let (_, n_tx) = channels.shape();
    let in_nats = channels.summarise_log_det(&snrs_per_antenna(snrs, n_tx)?, outage)?;
    in_nats.into_iter().map(|summary| summary.scaled(LOG2_E)).collect()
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
    /// A Poisson count of 100 scatters by 10 %.
    const DRAWS_BEYOND: f64 = 100.0;
    let p = check::probability("the outage probability", probability)?;
    Ok((DRAWS_BEYOND / p.min(1.0 - p)).round() as u64)
}

//! Channels that vary over their tones.

use std::f64::consts::LOG2_E;

use fadekit_core_math::{MatrixBatch, Result, check, parallel};

use crate::capacity::{filled_bits, mode_gains};
use crate::{check_snr, snr_per_antenna};

fn check_tones(responses: &MatrixBatch, tones: usize) -> Result<f64> {
    let valid = tones > 0 && responses.count().is_multiple_of(tones);
    check::that("the number of tones", tones as f64, valid, "a divisor of the number of matrices")
}

/// The mean over tones of log₂ det(I + ρ/n_tx H(f)H(f)ᴴ), in bit/s/Hz, for each frequency response.
///
/// `responses` holds them one after another, each as `tones` matrices at even spacing.
///
/// ```
/// use fadekit_core_math::MatrixBatch;
///
/// let notched = MatrixBatch::from_fn(2, (1, 1), |tone, _, _| (tone as f64).into())?;
/// assert_eq!(fadekit_info_theory::wideband_mutual_information(&notched, 2, 3.0)?, [1.0]);
/// assert!((fadekit_info_theory::wideband_capacity(&notched, 2, 3.0)?[0] - 7f64.log2() / 2.0).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn wideband_mutual_information(
    responses: &MatrixBatch,
    tones: usize,
    snr: f64,
) -> Result<Vec<f64>> {
    let count = check_tones(responses, tones)?;
    let (_, n_tx) = responses.shape();
    let nats = responses.log_dets(snr_per_antenna(snr, n_tx)?)?;
    Ok(nats
        .chunks_exact(tones)
        .map(|response| response.iter().sum::<f64>() * LOG2_E / count)
        .collect())
}

/// Like [`wideband_mutual_information`], with the power water-filled over modes and tones together.
pub fn wideband_capacity(responses: &MatrixBatch, tones: usize, snr: f64) -> Result<Vec<f64>> {
    let count = check_tones(responses, tones)?;
    check_snr(snr)?;
    let of_response = |index: usize| {
        let gains = (index * tones..(index + 1) * tones)
            .filter_map(|k| responses.get(k))
            .map(mode_gains)
            .collect::<Result<Vec<_>>>()?;
        Ok(filled_bits(&gains.concat(), snr * count)? / count)
    };
    parallel::map(responses.count() / tones, of_response).into_iter().collect()
}

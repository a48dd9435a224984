//! Salo, Suvikunnas, El-Sallabi and Vainikainen's decomposition at high SNR, and the ellipticity statistic.

use std::f64::consts::LOG2_E;

use fadekit_core_math::linalg::inner_product;
use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Complex64, Error, MatRef, Realisations, Result, check};

use crate::snr_per_antenna;

/// I ≈ `supremum` + `fading` + `multiplexing` in bit/s/Hz, for a matrix (`f64`) or an ensemble ([`Summary`]).
///
/// K and L are the smaller and the larger number of antennas. [`IidRayleigh`](crate::IidRayleigh) has the
/// distributions of the two random terms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct HighSnrTerms<T> {
    /// K log₂(1 + ρL/n_tx): the rate of K equal, unfaded modes.
    pub supremum: f64,
    /// K log₂(‖H‖²/(KL)): the effect of the fading SNR.
    pub fading: T,
    /// K log₂ γ ≤ 0, with γ the [`ellipticity`]: the loss from unequal modes.
    pub multiplexing: T,
}

/// The geometric over the arithmetic mean of the K eigenvalues of the Gram matrix.
///
/// It is 1 for equal modes and 0 for a singular matrix, at any scale of H.
///
/// ```
/// use fadekit_core_math::{Complex64, Mat};
///
/// let h = Mat::from_fn(2, 3, |i, k| Complex64::from(if i == k { 1.0 + i as f64 } else { 0.0 }));
/// assert!((fadekit_info_theory::ellipticity(h.as_ref())? - 0.8).abs() < 1e-15);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn ellipticity(h: MatRef<'_, Complex64>) -> Result<f64> {
    check::antennas(h.nrows(), h.ncols())?;
    check::matrix("the channel matrix", h, h.shape())?;
    let tall = if h.nrows() >= h.ncols() { h } else { h.transpose() };
    let (length, order) = tall.shape();
    let norm = check::finite("the norm of the channel matrix", h.norm_l2())?;
    let mut columns: Vec<Complex64> =
        tall.col_iter().flat_map(|column| column.iter().map(|z| z / norm)).collect();
    // Gram–Schmidt gives det W as the product of the squared lengths, without squaring the condition.
    let mut ln_det = 0.0;
    for k in 0..order {
        let (column, rest) = columns[k * length..].split_at_mut(length);
        let square = inner_product(column, column).re;
        // Either H is zero, or all that is left of this column is rounding.
        if square.is_nan() || square.sqrt() <= 4.0 * length as f64 * f64::EPSILON {
            return Ok(0.0);
        }
        ln_det += square.ln();
        for other in rest.chunks_exact_mut(length) {
            let projection = inner_product(column, other) / square;
            for (b, a) in other.iter_mut().zip(&*column) {
                *b -= projection * a;
            }
        }
    }
    Ok((order as f64 * (ln_det / order as f64).exp()).min(1.0))
}

/// The statistics of the [`ellipticity`], with quantiles at `probabilities` in (0, 1).
pub fn ellipticity_statistics(
    channels: Realisations<'_>,
    probabilities: &[f64],
) -> Result<Summary> {
    let mut summaries = channels.summarise(1, probabilities, |h, out| {
        out[0] = ellipticity(h)?;
        Ok(())
    })?;
    Ok(summaries.remove(0))
}

/// The terms of one matrix of full rank, at the linear `snr`.
///
/// ```
/// let h = fadekit_core_math::Mat::from_fn(2, 2, |i, k| fadekit_core_math::Complex64::cis((i * k) as f64));
/// let terms = fadekit_info_theory::high_snr_terms(h.as_ref(), 1e6)?;
/// let exact = fadekit_info_theory::mutual_information(h.as_ref(), 1e6)?;
/// assert!((terms.supremum + terms.fading + terms.multiplexing - exact).abs() < 1e-4);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn high_snr_terms(h: MatRef<'_, Complex64>, snr: f64) -> Result<HighSnrTerms<f64>> {
    let ellipticity = ellipticity(h)?;
    let order = h.nrows().min(h.ncols()) as f64;
    if ellipticity == 0.0 {
        return Err(Error::Singular {
            name: "the high-SNR terms need full rank, but a channel matrix",
        });
    }
    let fading = order * (2.0 * h.norm_l2().log2() - ((h.nrows() * h.ncols()) as f64).log2());
    Ok(HighSnrTerms {
        supremum: supremum(h.shape(), snr)?,
        fading,
        multiplexing: order * ellipticity.log2(),
    })
}

/// The statistics of [`high_snr_terms`], with quantiles at `probabilities` in (0, 1).
pub fn high_snr_statistics(
    channels: Realisations<'_>,
    snr: f64,
    probabilities: &[f64],
) -> Result<HighSnrTerms<Summary>> {
    let both = |h: MatRef<'_, Complex64>, out: &mut [f64]| {
        let terms = high_snr_terms(h, snr)?;
        out.copy_from_slice(&[terms.fading, terms.multiplexing]);
        Ok(())
    };
    let mut summaries = channels.summarise(2, probabilities, both)?;
    Ok(HighSnrTerms {
        supremum: supremum(channels.shape(), snr)?,
        fading: summaries.remove(0),
        multiplexing: summaries.remove(0),
    })
}

fn supremum((n_rx, n_tx): (usize, usize), snr: f64) -> Result<f64> {
    let mode_snr = snr_per_antenna(snr, n_tx)? * n_rx.max(n_tx) as f64;
    Ok(n_rx.min(n_tx) as f64 * mode_snr.ln_1p() * LOG2_E)
}

//! The mutual information of a measurement, with an error that allows for its correlation.

use std::f64::consts::LN_2;

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{MatrixBatch, Result, check};

use super::blocking::variance_of_mean;
use super::grid::Grid;
use super::parts::matrices_at;
use crate::spread_evenly;

/// The slope needs only two digits.
const MATRICES_FOR_SLOPE: usize = 256;
/// In ln SNR.
const SLOPE_STEP: f64 = 0.01;

/// The mutual information of measured matrices.
///
/// The error is that of the published figure from one measurement to the next. The matrices were
/// scaled by their own mean power, which takes part of their scatter away: matrix n moves the mean
/// by I_n − s (P_n − 1), with its power P_n and the slope s = dI/d ln SNR. The error of the mean of
/// those comes from blocks of neighbours on the [`Grid`] that are long enough to be uncorrelated
/// (Flyvbjerg and Petersen). With under some 10 effective realisations it is itself rough, and
/// too small rather than too large.
///
/// ```
/// use fadekit_core_math::{Draws, MatrixBatch, RandomMatrix};
/// use fadekit_estimation::mimo::{Grid, MeasuredRate};
///
/// // Each of 500 matrices is repeated on 16 tones.
/// let drawn = fadekit_mimo_models::Iid::new(2, 2)?.draw_batch(Draws::new(500))?;
/// let flat = MatrixBatch::from_fn(8000, (2, 2), |k, rx, tx| drawn.entries()[k / 16 * 4 + 2 * tx + rx])?;
/// let rate = MeasuredRate::new(&flat, &Grid::new(1, 16)?, 100.0, &[])?;
/// assert!((rate.effective_realisations / 500.0 - 1.0).abs() < 0.2);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct MeasuredRate {
    /// Of log₂ det(I + SNR/n_tx · HHᴴ) over the matrices, in bit/s/Hz.
    pub summary: Summary,
    /// Of its mean; `None` for a single matrix.
    pub standard_error: Option<f64>,
    /// The number of independent matrices that would give the same error, from 1 to their number.
    pub effective_realisations: f64,
}

impl MeasuredRate {
    /// For `matrices` that have been [normalised](MatrixBatch::normalise), at the linear `snr` > 0,
    /// with quantiles at the `outage` levels in (0, 1).
    pub fn new(matrices: &MatrixBatch, grid: &Grid, snr: f64, outage: &[f64]) -> Result<Self> {
        check::positive("the linear SNR", snr)?;
        let count = matrices.count();
        let places = grid.places(count)?;
        let rates = rates(matrices, snr)?;
        let influences = influences(matrices, &rates, snr)?;

        let variance = variance_of_mean(&influences, &places);
        let scatter = Summary::of(influences, &[])?.variance;
        let effective = match scatter.zip(variance) {
            Some((scatter, variance)) if variance > 0.0 => scatter / variance,
            _ => 1.0,
        };
        Ok(Self {
            summary: Summary::of(rates, outage)?,
            standard_error: variance.map(f64::sqrt),
            effective_realisations: effective.clamp(1.0, count as f64),
        })
    }

    /// Whether the matrices are so alike that they are worth under 10 independent ones.
    pub fn is_rough(&self) -> bool {
        const ENOUGH: f64 = 10.0;
        self.effective_realisations < ENOUGH.min(self.summary.count as f64 / 2.0)
    }
}

/// Of each matrix, in bit/s/Hz.
pub(super) fn rates(matrices: &MatrixBatch, snr: f64) -> Result<Vec<f64>> {
    let (_, n_tx) = matrices.shape();
    Ok(matrices.log_dets(snr / n_tx as f64)?.into_iter().map(|nats| nats / LN_2).collect())
}

/// What each matrix adds to the mean rate of the normalised ensemble.
pub(super) fn influences(matrices: &MatrixBatch, own_rates: &[f64], snr: f64) -> Result<Vec<f64>> {
    let some = spread_evenly(matrices.count(), MATRICES_FOR_SLOPE);
    let higher = rates(&matrices_at(matrices, &some)?, snr * SLOPE_STEP.exp())?;
    let rise: f64 = some.iter().zip(higher).map(|(&k, higher)| higher - own_rates[k]).sum();
    let slope = rise / some.len() as f64 / SLOPE_STEP;

    let (n_rx, n_tx) = matrices.shape();
    let powers = matrices
        .entries()
        .chunks_exact(n_rx * n_tx)
        .map(|matrix| matrix.iter().map(|z| z.norm_sqr()).sum::<f64>() / matrix.len() as f64);
    Ok(own_rates.iter().zip(powers).map(|(rate, power)| rate - slope * (power - 1.0)).collect())
}

//! Outage capacity over subsets of the transmit antennas.

use fadekit_core_math::{MatrixBatch, Realisations, Result, check};

use crate::mutual_information_statistics;

/// Up to so many antennas, all 255 subsets are tried.
const MAX_EXHAUSTIVE: usize = 8;
/// Dropping antennas one by one takes about n_tx²/2 trials: two thousand for so many.
const MAX_ANTENNAS: usize = 64;

/// The result of [`outage_capacity`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct OutageCapacity {
    /// The outage rate in bit/s/Hz.
    pub rate: f64,
    /// The transmit antennas, from 0, that share the power equally.
    pub antennas: Vec<usize>,
}

/// The best rate at an outage `probability` in (0, 1) when a subset of the transmit antennas shares the power equally.
///
/// That no other input does better is Telatar's conjecture for i.i.d. Rayleigh fading; it is not proven
/// in general, and for correlated channels this is only a lower bound. Up to 8 antennas every subset is tried. Up to
/// 64, the least useful antenna is dropped again and again. Picking the best of many subsets favours
/// chance, so use ample matrices.
///
/// ```
/// use fadekit_core_math::{Draws, GaussianForm, Mat, RandomMatrix};
///
/// let channels = GaussianForm::independent(Mat::full(1, 3, 1.0).as_ref())?.draw_batch(Draws::new(20_000))?;
/// assert_eq!(fadekit_info_theory::outage_capacity(&channels, 10.0, 0.01)?.antennas.len(), 3);
/// assert_eq!(fadekit_info_theory::outage_capacity(&channels, 10.0, 0.9)?.antennas.len(), 1);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn outage_capacity(
    channels: &MatrixBatch,
    snr: f64,
    probability: f64,
) -> Result<OutageCapacity> {
    let (_, n_tx) = channels.shape();
    check::at_most("the number of transmit antennas of a subset search", n_tx, MAX_ANTENNAS)?;
    let rate_of = |antennas| outage_rate(channels, antennas, snr, probability);
    let mut best = rate_of((0..n_tx).collect())?;
    if n_tx <= MAX_EXHAUSTIVE {
        let all: u32 = (1 << n_tx) - 1;
        for mask in 1..all {
            let subset = (0..n_tx).filter(|antenna| mask >> antenna & 1 == 1).collect();
            best = better(best, rate_of(subset)?);
        }
        return Ok(best);
    }
    let mut kept = best.antennas.clone();
    while kept.len() > 1 {
        let without = |k: usize| rate_of([&kept[..k], &kept[k + 1..]].concat());
        let mut next = without(0)?;
        for k in 1..kept.len() {
            next = better(next, without(k)?);
        }
        kept = next.antennas.clone();
        best = better(best, next);
    }
    Ok(best)
}

/// The outage rate when only these transmit `antennas` send.
fn outage_rate(
    channels: &MatrixBatch,
    antennas: Vec<usize>,
    snr: f64,
    probability: f64,
) -> Result<OutageCapacity> {
    let (n_rx, n_tx) = channels.shape();
    let entry =
        |k: usize, rx: usize, tx: usize| channels.entries()[(k * n_tx + antennas[tx]) * n_rx + rx];
    let part = MatrixBatch::from_fn(channels.count(), (n_rx, antennas.len()), entry)?;
    let summaries =
        mutual_information_statistics(Realisations::stored(&part), &[snr], &[probability])?;
    Ok(OutageCapacity { rate: summaries[0].quantiles[0], antennas })
}

/// The one with the higher rate; the first, in a tie.
fn better(first: OutageCapacity, second: OutageCapacity) -> OutageCapacity {
    if second.rate > first.rate { second } else { first }
}

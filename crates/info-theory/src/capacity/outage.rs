//! Outage capacity over subsets of the transmit antennas.

use fadekit_core_math::{MatrixBatch, Realisations, Result, check};

use crate::mutual_information_statistics;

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
    let (n_rx, n_tx) = channels.shape();
    check::at_most("the number of transmit antennas of a subset search", n_tx, 64)?;
    let rate_of = |antennas: Vec<usize>| {
        let entry = |k: usize, rx: usize, tx: usize| {
            channels.entries()[(k * n_tx + antennas[tx]) * n_rx + rx]
        };
        let part = MatrixBatch::from_fn(channels.count(), (n_rx, antennas.len()), entry)?;
        let rate =
            mutual_information_statistics(Realisations::stored(&part), &[snr], &[probability])?[0]
                .quantiles[0];
        Ok(OutageCapacity { rate, antennas })
    };
    let better = |a: OutageCapacity, b: OutageCapacity| if b.rate > a.rate { b } else { a };
    let mut best = rate_of((0..n_tx).collect())?;
    if n_tx <= 8 {
        let subset = |mask: u32| (0..n_tx).filter(|antenna| mask >> antenna & 1 == 1).collect();
        return (1..(1 << n_tx) - 1)
            .try_fold(best, |best, mask| Ok(better(best, rate_of(subset(mask))?)));
    }
    let mut kept = best.antennas.clone();
    while kept.len() > 1 {
        let without = |k: usize| rate_of([&kept[..k], &kept[k + 1..]].concat());
        let next = (1..kept.len())
            .try_fold(without(0)?, |best, k| without(k).map(|other| better(best, other)))?;
        kept = next.antennas.clone();
        best = better(best, next);
    }
    Ok(best)
}

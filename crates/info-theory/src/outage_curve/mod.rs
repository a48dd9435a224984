//! The outage probability of any ensemble, by counting.

mod binomial;

use std::f64::consts::LOG2_E;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fadekit_core_math::{Realisations, Result, check};

use crate::snrs_per_antenna;

/// The most pairs of SNR and rate. It is far more than a plot can show, and takes 50 MB.
const MAX_POINTS: usize = 1_000_000;

/// One point of an [`outage_curve`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct OutagePoint {
    /// The linear SNR ρ.
    pub snr: f64,
    /// The rate R in bit/s/Hz.
    pub rate: f64,
    /// The estimate of P(I < R): `outages`/`count`.
    pub probability: f64,
    /// The number of matrices with I < R.
    pub outages: u64,
    /// The number of all matrices.
    pub count: u64,
}

impl OutagePoint {
    /// Clopper and Pearson's interval (low, high), which holds the true outage probability with at
    /// least the given `confidence`, in (0, 1).
    ///
    /// Each end is the probability under which a count as extreme as this one has the chance
    /// (1 − `confidence`)/2. Unlike a standard error, it does not shrink to nothing when no outage
    /// was seen: at 95 % it then reaches to 3.7/`count`. It assumes independent matrices, and is
    /// too narrow for neighbouring tones or snapshots. [`outage_curve`] has an example.
    pub fn confidence_interval(&self, confidence: f64) -> Result<(f64, f64)> {
        binomial::clopper_pearson(self.outages, self.count, confidence)
    }
}

/// The outage probability P(I < R) of the [`mutual_information`](crate::mutual_information) I over
/// an ensemble or a model, at every pair of the linear `snrs` and the `rates` R ≥ 0 in bit/s/Hz.
///
/// The points come in the order given, with all rates of the first SNR first; there may be 10,000
/// SNRs and 10⁶ points. All share the same matrices, which are counted in one pass and in constant
/// memory. Stored matrices are taken as they are: normalise measured data first.
///
/// ```
/// use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations};
///
/// let rayleigh = GaussianForm::independent(Mat::full(2, 2, 1.0).as_ref())?;
/// let channels = Realisations::drawn(&rayleigh, Draws::new(100_000));
/// let curve = fadekit_info_theory::outage_curve(channels, &[100.0], &[1.0, 8.0])?;
/// assert!((curve[1].probability - 0.0516).abs() < 0.003);
///
/// // No matrix fell short of 1 bit/s/Hz, which shows only that the outage is rare.
/// let (low, high) = curve[0].confidence_interval(0.95)?;
/// assert_eq!(low, 0.0);
/// assert!((high - 3.69e-5).abs() < 1e-7);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn outage_curve(
    channels: Realisations<'_>,
    snrs: &[f64],
    rates: &[f64],
) -> Result<Vec<OutagePoint>> {
    let (_, n_tx) = channels.shape();
    let gains = snrs_per_antenna(snrs, n_tx)?;
    check::at_least("rates", rates.len(), 1)?;
    check::each("a rate", rates, check::non_negative)?;
    let size = snrs.len().saturating_mul(rates.len());
    check::at_most("the number of points of an outage curve", size, MAX_POINTS)?;

    let mut edges = rates.to_vec();
    edges.sort_by(f64::total_cmp);
    let histograms: Vec<Histogram<'_>> = snrs.iter().map(|_| Histogram::new(&edges)).collect();
    channels.visit_log_dets(&gains, |snr_index, nats| histograms[snr_index].add(nats))?;

    let count = channels.count();
    let mut points = Vec::with_capacity(size);
    for (&snr, histogram) in snrs.iter().zip(histograms) {
        let below_edge = histogram.cumulative();
        for &rate in rates {
            let outages = below_edge[edges.partition_point(|&edge| edge < rate)];
            let probability = outages as f64 / count as f64;
            points.push(OutagePoint { snr, rate, probability, outages, count });
        }
    }
    Ok(points)
}

/// Counts of the mutual information between ascending rates. Whole numbers add up alike in any
/// order, so threads may share it and leave no trace.
struct Histogram<'a> {
    /// In bit/s/Hz.
    edges: &'a [f64],
    /// Bin k counts the values below edge k and below no earlier one; the last has the rest.
    bins: Vec<AtomicU64>,
}

impl<'a> Histogram<'a> {
    fn new(edges: &'a [f64]) -> Self {
        Self { edges, bins: (0..=edges.len()).map(|_| AtomicU64::new(0)).collect() }
    }

    fn add(&self, values_in_nats: &[f64]) {
        // Counted apart first, so that the threads do not contend for each value.
        let mut counts = vec![0; self.bins.len()];
        for nats in values_in_nats {
            let bits = nats * LOG2_E;
            counts[self.edges.partition_point(|&edge| edge <= bits)] += 1;
        }
        for (bin, count) in self.bins.iter().zip(counts) {
            if count > 0 {
                bin.fetch_add(count, Relaxed);
            }
        }
    }

    /// The number of values below each edge.
    fn cumulative(self) -> Vec<u64> {
        let mut counts: Vec<u64> = self.bins.into_iter().map(AtomicU64::into_inner).collect();
        for k in 1..counts.len() {
            counts[k] += counts[k - 1];
        }
        counts
    }
}

//! The rates of one run.

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{Complex64, Mat};
use serde::{Serialize, Serializer};

use crate::jobs::noise::{Noise, NoiseCorrection};
use crate::stored::ComplexMatrix;

/// The result of [`capacity`](crate::capacity).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// The data or the model.
    pub source: String,
    /// The receive antennas.
    pub rx: usize,
    /// The transmit antennas.
    pub tx: usize,
    /// The matrices that were read or drawn.
    pub realisations: u64,
    /// Those left out for holding NaN or an infinity.
    pub dropped: usize,
    /// The seed of a model's draws.
    pub seed: Option<u64>,
    /// The index of the first.
    pub start: Option<u64>,
    /// The noise of measured matrices, if it was given or they show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub noise: Option<Noise>,
    /// One for each SNR.
    pub points: Vec<CapacityPoint>,
}

/// The rates at one SNR, in bit/s/Hz. JSON leaves out those that were not asked for, or for which
/// the model has no closed form.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CapacityPoint {
    /// The mean SNR at a receive antenna.
    pub snr_db: f64,
    /// The mean of log₂ det(I + SNR/n_tx · HHᴴ) over the realisations.
    pub ergodic_mi: f64,
    /// Its standard error; of measured matrices from
    /// [blocks](fadekit_estimation::mimo::MeasuredRate) of neighbours.
    pub standard_error: Option<f64>,
    /// Of measured matrices: the number of independent ones that would give the same error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub effective_realisations: Option<f64>,
    /// If their noise was taken out; JSON has its keys in this one's place.
    #[serde(flatten)]
    pub correction: Option<NoiseCorrection>,
    /// The same mean in closed form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_mi: Option<f64>,
    /// A bound on it from below.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<f64>,
    /// A bound on it from above.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper_bound: Option<f64>,
    /// Its approximation for many antennas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub large_system_mi: Option<f64>,
    /// The capacity when the transmitter knows each matrix.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waterfilling_mi: Option<f64>,
    /// The capacity when it knows only the statistics.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statistical_mi: Option<f64>,
    /// The covariance of the input that reaches that; in JSON the rows of `re` and of `im`.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_rows")]
    pub input_covariance: Option<Mat<Complex64>>,
    /// At high SNR, the rate of equal eigenvalues without fading.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supremum_term: Option<f64>,
    /// What the fading of the total power adds to that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fading_term: Option<f64>,
    /// What the spread of the eigenvalues adds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multiplexing_term: Option<f64>,
    /// One for each outage level.
    pub outage: Vec<OutagePoint>,
}

/// The rates in bit/s/Hz that are missed with one probability, likewise.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct OutagePoint {
    /// Of falling short.
    pub probability: f64,
    /// That quantile of the mutual information of the realisations.
    pub mi: f64,
    /// The same in closed form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_mi: Option<f64>,
    /// When the transmitter knows each matrix.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waterfilling_mi: Option<f64>,
    /// With equal power on the best subset of the transmit antennas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subset_mi: Option<f64>,
    /// That subset, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subset_antennas: Option<Vec<usize>>,
}

impl CapacityPoint {
    /// `simulated` has a quantile for each of the outage `levels`.
    pub(super) fn new(snr_db: f64, levels: &[f64], simulated: &Summary) -> Self {
        let outage = |(&probability, &mi)| OutagePoint { probability, mi, ..Default::default() };
        Self {
            snr_db,
            ergodic_mi: simulated.mean,
            standard_error: simulated.standard_error(),
            outage: levels.iter().zip(&simulated.quantiles).map(outage).collect(),
            ..Self::default()
        }
    }
}

fn as_rows<S: Serializer>(matrix: &Option<Mat<Complex64>>, to: S) -> Result<S::Ok, S::Error> {
    matrix.clone().map(ComplexMatrix).serialize(to)
}

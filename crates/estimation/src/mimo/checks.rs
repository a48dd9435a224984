//! Whether an ensemble meets the assumptions of the Gaussian models.

use std::fmt;

use fadekit_core_math::stats::ks_distance;
use fadekit_core_math::{MatrixBatch, Result, check, parallel, power_to_db};

use super::ensemble::Ensemble;
use super::metrics::correlation_matrix_distance;
use super::modes::Basis;
use super::moments::{QUARTERS, Quarter};
use crate::spread_evenly;

// The least effects that matter; `Checks` has the whole limits.
const RAYLEIGH_DISTANCE: f64 = 0.04;
const MEAN_SHARE: f64 = 0.1;
const FULL_MODEL_ERROR: f64 = 0.02;
const POWER_DRIFT_DB: f64 = 3.0;
const CORRELATION_DRIFT: f64 = 0.2;

/// The 5 % point of Kolmogorov's distance, times √N.
const KOLMOGOROV_POINT: f64 = 1.36;
/// By chance the mean has the share 1/N of the power, and seven times that once in a thousand at worst.
const MEAN_ALLOWANCE: f64 = 7.0;
const STANDARD_ERRORS: f64 = 3.0;
/// A quarter's power scatters by 4.34 dB/√(ΨN/4); this is some three deviations of the difference of two.
const POWER_ALLOWANCE_DB: f64 = 18.0;
/// The distance between two sample correlations of order n grows as n/N; this factor leaves room above that.
const CORRELATION_ALLOWANCE: f64 = 12.0;
const REALISATIONS_AN_ENTRY: usize = 10;

/// The figures behind the warnings of a [`Validation`](super::Validation).
///
/// Neighbouring tones and snapshots are far from independent, so a significance test would reject
/// nearly every measurement. Each limit is therefore a size of effect, plus an allowance for the
/// scatter of N independent matrices.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Checks {
    /// The Kolmogorov–Smirnov distance of |h_ik| from the Rayleigh law of its own power, averaged
    /// over the entries. The limit is 0.04 + 1.36/√N.
    pub rayleigh_distance: f64,
    /// The share of the power that lies in the mean of H. The limit is 0.1 + 7/N.
    pub mean_share: f64,
    /// The full model's mutual information relative to the measured one, minus 1. The limit is
    /// 0.02 plus three standard errors.
    pub full_model_error: f64,
    /// Strongest over weakest quarter of the ensemble, in dB; capped at 300. The limit is 3 dB plus
    /// 18/√(ΨN/4), with Ψ the Diversity Measure.
    pub power_drift_db: f64,
    /// The largest Correlation Matrix Distance between two quarters, of R_rx or R_tx. The limit is
    /// 0.2 + 12·max(n_rx, n_tx)/N.
    pub correlation_drift: f64,
}

/// A reason to distrust the ranking of the models. It prints as a plain sentence.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Warning {
    /// [`Checks::rayleigh_distance`] is above its limit.
    NotRayleigh(f64),
    /// [`Checks::mean_share`] is above its limit.
    NonZeroMean(f64),
    /// [`Checks::full_model_error`] is above its limit.
    FullModelMisses(f64),
    /// [`Checks::power_drift_db`] is above its limit.
    PowerDrifts(f64),
    /// [`Checks::correlation_drift`] is above its limit.
    CorrelationDrifts(f64),
    /// There are fewer matrices than this, ten for each entry of H.
    FewRealisations(usize),
    /// The sample correlation is singular.
    SingularCorrelation,
    /// The matrices are so alike that they are worth only this many independent ones.
    FewIndependent(f64),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotRayleigh(distance) => write!(
                f,
                "the amplitudes are not Rayleigh (mean Kolmogorov–Smirnov distance {distance:.3}), but all these models assume so"
            ),
            Self::NonZeroMean(share) => write!(
                f,
                "{:.0} % of the power is in the mean of H (a line of sight or a static link), but these Rayleigh models have zero mean",
                100.0 * share
            ),
            Self::FullModelMisses(error) => write!(
                f,
                "even the full model misses the measured mutual information by {:+.1} %, more than 2 %: correlation alone does not describe these data",
                100.0 * error
            ),
            Self::PowerDrifts(db) => {
                write!(
                    f,
                    "the ensemble is not stationary: the power of its quarters differs by {db:.1} dB"
                )
            }
            Self::CorrelationDrifts(distance) => write!(
                f,
                "the ensemble is not stationary: the Correlation Matrix Distance between its quarters reaches {distance:.2}"
            ),
            Self::FewRealisations(wanted) => write!(
                f,
                "there are few realisations for this array size: with under {wanted}, the measured diversity is biased low and every distance high"
            ),
            Self::FewIndependent(worth) => write!(
                f,
                "the matrices are so alike that they are worth about {worth:.0} independent ones, so the standard error is rough and probably too small, and no model can be told from another; measure at more positions"
            ),
            Self::SingularCorrelation => write!(
                f,
                "the sample correlation is singular (a dead antenna, repeated matrices or too few), so singular models have no likelihood and rank last"
            ),
        }
    }
}

impl Checks {
    pub(super) fn new(ensemble: &Ensemble, full_model_error: f64) -> Result<Self> {
        let batch = ensemble.matrices();
        let (n_rx, n_tx) = batch.shape();
        let (power_drift_db, correlation_drift) = drift(&ensemble.quarters())?;
        let mean_share = batch.mean().squared_norm_l2() / (n_rx * n_tx) as f64;
        let rayleigh_distance = rayleigh_distance(ensemble)?;
        Ok(Self {
            rayleigh_distance,
            mean_share,
            full_model_error,
            power_drift_db,
            correlation_drift,
        })
    }

    /// `error_scatter` is the standard error of `full_model_error`.
    pub(super) fn warnings(
        &self,
        batch: &MatrixBatch,
        diversity: f64,
        error_scatter: f64,
    ) -> Vec<Warning> {
        let (n_rx, n_tx) = batch.shape();
        let n = batch.count() as f64;
        let mut warnings = Vec::new();
        if self.rayleigh_distance > RAYLEIGH_DISTANCE + KOLMOGOROV_POINT / n.sqrt() {
            warnings.push(Warning::NotRayleigh(self.rayleigh_distance));
        }
        if self.mean_share > MEAN_SHARE + MEAN_ALLOWANCE / n {
            warnings.push(Warning::NonZeroMean(self.mean_share));
        }
        if self.full_model_error.abs() > FULL_MODEL_ERROR + STANDARD_ERRORS * error_scatter {
            warnings.push(Warning::FullModelMisses(self.full_model_error));
        }
        let modes_in_a_quarter = diversity * n / QUARTERS as f64;
        if self.power_drift_db > POWER_DRIFT_DB + POWER_ALLOWANCE_DB / modes_in_a_quarter.sqrt() {
            warnings.push(Warning::PowerDrifts(self.power_drift_db));
        }
        if self.correlation_drift
            > CORRELATION_DRIFT + CORRELATION_ALLOWANCE * n_rx.max(n_tx) as f64 / n
        {
            warnings.push(Warning::CorrelationDrifts(self.correlation_drift));
        }
        let wanted = REALISATIONS_AN_ENTRY * n_rx * n_tx;
        if batch.count() < wanted {
            warnings.push(Warning::FewRealisations(wanted));
        }
        warnings
    }
}

/// [`Checks::rayleigh_distance`], over the entries that have any power.
fn rayleigh_distance(ensemble: &Ensemble) -> Result<f64> {
    // This many matrices settle the distance to 0.004, and keep the sorting cheap.
    const ENOUGH: usize = 1 << 16;
    const ENTRIES_OF_MASSIVE_ARRAYS: usize = 512;
    const GOLDEN_STEP: f64 = 0.618_033_988_749_895;
    let batch = ensemble.matrices();
    let means = ensemble.powers_in(&Basis::Antennas)?;
    let size = means.len();
    let count = batch.count();
    let used = batch.count().min(ENOUGH);
    // Golden-ratio steps cover the ensemble evenly without locking on to its period in tones.
    let pick = |k: usize| {
        if count == used { k } else { ((k as f64 * GOLDEN_STEP).fract() * count as f64) as usize }
    };
    let live: Vec<usize> = (0..size).filter(|&entry| means[entry] > 0.0).collect();
    // The mean over so many entries of a massive array is that over all, to three digits.
    let most = if size > check::MAX_CORRELATION_ORDER { ENTRIES_OF_MASSIVE_ARRAYS } else { size };
    let live = Vec::from_iter(spread_evenly(live.len(), most).into_iter().map(|k| live[k]));
    let distances = parallel::map(live.len(), |index| {
        let entry = live[index];
        let mean = means[entry];
        let powers =
            (0..used).map(|k| batch.entries()[pick(k) * size + entry].norm_sqr()).collect();
        ks_distance(powers, |power| Ok(-(-power / mean).exp_m1()))
    });
    Ok(distances.into_iter().sum::<Result<f64>>()? / live.len() as f64)
}

/// The spread of power in dB, and the largest one-sided distance, among the quarters.
fn drift(quarters: &[Quarter]) -> Result<(f64, f64)> {
    /// A quarter that lies this far below the ensemble is silent, and has no correlation to compare.
    const SILENT_DB: f64 = 300.0;
    let strongest = quarters.iter().map(Quarter::power).fold(0.0, f64::max);
    let weakest = quarters.iter().map(Quarter::power).fold(f64::INFINITY, f64::min);
    let live =
        Vec::from_iter(quarters.iter().filter(|quarter| power_to_db(quarter.power()) > -SILENT_DB));
    let mut distance: f64 = 0.0;
    for (index, a) in live.iter().enumerate() {
        for b in &live[..index] {
            distance = distance.max(correlation_matrix_distance(a.rx.as_ref(), b.rx.as_ref())?);
            distance = distance.max(correlation_matrix_distance(a.tx.as_ref(), b.tx.as_ref())?);
        }
    }
    Ok((power_to_db(strongest / weakest).min(SILENT_DB), distance))
}

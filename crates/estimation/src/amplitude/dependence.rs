//! How far records are from independent samples of one law.

use fadekit_core_math::Result;

use super::levels::{FEWEST_BLOCKS, Levels, Mean};

/// Correlation that takes less from the samples' worth is let pass.
const HARMLESS_REDUNDANCY: f64 = 1.5;
/// Neighbours count as correlated above this, plus three standard errors.
const HARMLESS_CORRELATION: f64 = 0.1;
/// Blocks of this many lags of decorrelation are nearly independent.
const LAGS_IN_A_BLOCK: usize = 4;
/// The variance of two records' means passes this many times its expectation once in 2000 trials.
const CHANCE_MARGIN: f64 = 12.0;
/// Gains with less than this share of the fading's variance lower K by less than that share.
const HARMLESS_SHARE: f64 = 0.1;

/// What the levels in dB show of a set of records. Each redundancy is the factor by which
/// correlation raises the variance of their mean, and so the samples that are worth one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dependence {
    /// Along a record, from 1. Sampling at f_s with a Doppler shift f_D gives about f_s/(3 f_D).
    pub redundancy_along: f64,
    /// Across records that were taken side by side, from 1 to their number.
    pub redundancy_across: f64,
    /// The standard deviation of the records' mean levels in dB, if that is more than fading explains.
    pub gain_spread_db: Option<f64>,
}

impl Dependence {
    /// Of `records` of linear powers, in which a zero is a gap. Each run of `side_by_side` records
    /// was taken at the same times, as the tones and antennas of one measurement are.
    ///
    /// ```
    /// use fadekit_estimation::amplitude::Dependence;
    ///
    /// let mut stream = fadekit_core_math::Stream::new(0, 0);
    /// let held: Vec<f64> = (0..3000).flat_map(|_| [stream.complex_normal().norm_sqr(); 8]).collect();
    /// let dependence = Dependence::of(&[&held, &held], 2)?;
    /// assert!((dependence.redundancy() - 16.0).abs() < 3.0);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn of(records: &[impl AsRef<[f64]>], side_by_side: usize) -> Result<Self> {
        let levels = Levels::of(records)?;
        let lag = levels.decorrelation_lag();
        let redundancy_along = beyond_harmless(along(&levels, lag));
        // A record within one fade has the level of that fade, which says nothing of its gain.
        let gain_spread_db = lag.and_then(|_| gain_spread_db(&levels, redundancy_along));
        let across = across(records, &levels, side_by_side.max(1));
        Ok(Self { redundancy_along, redundancy_across: beyond_harmless(across), gain_spread_db })
    }

    /// Both redundancies together.
    pub fn redundancy(&self) -> f64 {
        self.redundancy_along * self.redundancy_across
    }
}

/// Also for the NaN of levels that do not vary.
fn beyond_harmless(redundancy: f64) -> f64 {
    if redundancy > HARMLESS_REDUNDANCY { redundancy } else { 1.0 }
}

fn along(levels: &Levels, decorrelation_lag: Option<usize>) -> f64 {
    let variance = levels.variance();
    let correlation = 1.0 - levels.variogram(1) / variance;
    if correlation < HARMLESS_CORRELATION + 3.0 / (levels.count() as f64).sqrt() {
        return 1.0;
    }
    match decorrelation_lag {
        // From the scatter between neighbouring blocks, which a drift hardly raises.
        Some(lag) => {
            let length = LAGS_IN_A_BLOCK * lag;
            length as f64 * levels.block_means(length).variogram(1) / levels.variogram(lag)
        }
        // The record holds only a few fades, and this is a lower bound.
        None => {
            let length = levels.longest().div_ceil(FEWEST_BLOCKS / 2).max(1);
            length as f64 * levels.block_means(length).variance() / variance
        }
    }
}

fn across(records: &[impl AsRef<[f64]>], levels: &Levels, side_by_side: usize) -> f64 {
    if side_by_side == 1 {
        return 1.0;
    }
    let mut squared_sums = 0.0;
    for (run, centred) in records.chunks(side_by_side).zip(levels.records.chunks(side_by_side)) {
        let mut sums = vec![0.0; run.iter().map(|powers| powers.as_ref().len()).max().unwrap_or(0)];
        for (powers, levels_db) in run.iter().zip(centred) {
            let present = sums.iter_mut().zip(powers.as_ref()).filter(|(_, power)| **power > 0.0);
            present.zip(levels_db).for_each(|((sum, _), level_db)| *sum += level_db);
        }
        squared_sums += sums.iter().map(|sum| sum * sum).sum::<f64>();
    }
    squared_sums / (levels.count() as f64 * levels.variance())
}

fn gain_spread_db(levels: &Levels, redundancy: f64) -> Option<f64> {
    let centre_db = crate::mean(&levels.means_db);
    let mut between = Mean::default();
    levels.means_db.iter().for_each(|mean_db| between.add((mean_db - centre_db).powi(2)));
    let length = levels.count() as f64 / levels.means_db.len() as f64;
    let share_by_chance = CHANCE_MARGIN * redundancy / length;
    let limit = levels.variance() * share_by_chance.max(HARMLESS_SHARE);
    (between.value() > limit).then(|| between.value().sqrt())
}

//! Whether the level of a record drifts beneath its fading.
//!
//! Slow fading also makes one stretch stronger than the next, so the size of a change tells
//! nothing. A drift shows as a second, slower scale. The variogram of the levels in dB rises until
//! the fading has decorrelated, and levels off there. Beyond that lag, the means of blocks are
//! uncorrelated if the record is stationary, and correlated if its level drifts.

use fadekit_core_math::{Result, check, power_to_db};

/// The variogram has levelled off when twice the lag raises it by less than this factor.
const RISE_ON_THE_PLATEAU: f64 = 1.25;
/// Fewer blocks tell nothing of their correlation.
const FEWEST_BLOCKS: usize = 8;
/// Jakes' correlation has a long tail, which gives blocks up to this covariance, in units of the
/// scatter between neighbours.
const COVARIANCE_OF_FADING: f64 = 0.5;
/// Chance adds about 1/√blocks to it. The margin is wide, since levels in dB are skewed and many
/// lengths of block are tried.
const STANDARD_ERRORS: f64 = 6.0;
/// A drift with less than this share of the fading's variance lowers K by less than that share.
const HARMLESS_SHARE: f64 = 0.1;
/// A local mean needs this many lags of decorrelation, and this many samples, to spare the fading.
const FEWEST_LAGS_IN_A_WINDOW: usize = 16;
const SHORTEST_WINDOW: usize = 32;

/// A slow change of the level: path loss, shadowing or steps of a receiver's gain.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelDrift {
    /// Roughly its standard deviation, in dB.
    pub deviation_db: f64,
    /// The samples of a [local mean](super::sliding_local_mean) that would follow it.
    pub window: usize,
}

/// The drift in `records` of linear powers, each in the order of time or place, if there is one.
///
/// The records should fade equally fast, and may differ in their mean levels. Zeros are passed over.
/// Fading that is stationary gives `None` however slow it is, and so does a record of fewer than
/// some 20 fades, in which the two cannot be told apart.
///
/// ```
/// use fadekit_estimation::amplitude::level_drift;
///
/// let mut stream = fadekit_core_math::Stream::new(0, 0);
/// let mut powers: Vec<f64> = (0..4000).map(|_| stream.complex_normal().norm_sqr()).collect();
/// assert!(level_drift(&[&powers])?.is_none());
/// powers[2000..].iter_mut().for_each(|power| *power *= 10.0);
/// assert!((level_drift(&[&powers])?.unwrap().deviation_db - 5.0).abs() < 0.5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn level_drift(records: &[impl AsRef<[f64]>]) -> Result<Option<LevelDrift>> {
    let levels = Levels::of(records)?;
    let Some(lag) = levels.decorrelation_lag() else { return Ok(None) };
    let harmless_variance = HARMLESS_SHARE * levels.variogram(lag);

    let mut drift_variance: f64 = 0.0;
    let mut least_scatter = f64::INFINITY;
    let mut steadiest_length = lag;
    let mut length = 2 * lag;
    let mut blocks = levels.block_means(length);
    // Records may be copies of each other, as neighbouring tones are, so only one's blocks count.
    while blocks.longest() >= FEWEST_BLOCKS {
        let scatter = blocks.variogram(1);
        // Next neighbours touch, and so share a fade.
        let covariance = blocks.mean_of_pairs(2, |one, other| one * other);
        let by_chance = COVARIANCE_OF_FADING + STANDARD_ERRORS / (blocks.longest() as f64).sqrt();
        if covariance > by_chance * scatter && covariance > harmless_variance {
            drift_variance = drift_variance.max(covariance);
        }
        if scatter < least_scatter {
            least_scatter = scatter;
            steadiest_length = length;
        }
        length *= 2;
        blocks = blocks.block_means(2);
    }
    let window = steadiest_length.max(FEWEST_LAGS_IN_A_WINDOW * lag).max(SHORTEST_WINDOW);
    Ok((drift_variance > 0.0).then(|| LevelDrift { deviation_db: drift_variance.sqrt(), window }))
}

/// Records of levels in dB, each against its own mean.
struct Levels(Vec<Vec<f64>>);

impl Levels {
    fn of(records: &[impl AsRef<[f64]>]) -> Result<Self> {
        let mut all = Vec::new();
        for powers in records {
            check::each("a power", powers.as_ref(), check::non_negative)?;
            let positive = powers.as_ref().iter().copied().filter(|&power| power > 0.0);
            let levels_db = Vec::from_iter(positive.map(power_to_db));
            let mean_db = crate::mean(&levels_db);
            all.push(levels_db.iter().map(|level_db| level_db - mean_db).collect());
        }
        Ok(Self(all))
    }

    fn longest(&self) -> usize {
        self.0.iter().map(Vec::len).max().unwrap_or(0)
    }

    fn block_means(&self, length: usize) -> Self {
        let means = |record: &Vec<f64>| record.chunks_exact(length).map(crate::mean).collect();
        Self(self.0.iter().map(means).collect())
    }

    /// The mean of `f` over the pairs of levels that are `lag` apart.
    fn mean_of_pairs(&self, lag: usize, f: impl Fn(f64, f64) -> f64) -> f64 {
        let mut values = Mean::default();
        for stretch in self.0.iter().flat_map(|record| record.windows(lag + 1)) {
            values.add(f(stretch[0], stretch[lag]));
        }
        values.value()
    }

    /// Half the mean square of the change over `lag` samples.
    fn variogram(&self, lag: usize) -> f64 {
        self.mean_of_pairs(lag, |one, other| (one - other).powi(2) / 2.0)
    }

    /// The first power of two at which the fading has decorrelated.
    fn decorrelation_lag(&self) -> Option<usize> {
        let longest_lag = self.longest() / (2 * FEWEST_BLOCKS);
        let lags = std::iter::successors(Some(1), |lag| Some(2 * lag));
        lags.take_while(|&lag| lag <= longest_lag).find(|&lag| {
            self.variogram(2 * lag) < RISE_ON_THE_PLATEAU * self.variogram(lag)
                && !self.changes_are_noise(lag)
        })
    }

    /// Noise on slow fading makes a plateau too. But noise is added and fading multiplies: in dB,
    /// noise scatters weak stretches more than strong ones, and fading scatters both alike.
    fn changes_are_noise(&self, lag: usize) -> bool {
        /// For each dB of level, the variance falls by 1 dB with weak noise, and by about half of
        /// that with strong noise.
        const LEAST_SLOPE: f64 = 0.3;
        /// Stretches that differ by less have no slow fading for noise to ride on.
        const LEAST_GAP_DB: f64 = 0.5;

        #[derive(Default)]
        struct Stretches {
            level_db: Mean,
            squared_change: Mean,
        }
        let mut weak = Stretches::default();
        let mut strong = Stretches::default();
        for stretch in self.0.iter().flat_map(|record| record.windows(3 * lag + 1)) {
            // Sorted by the levels on either side, since a deep fade is itself a large change.
            let class = if stretch[0] + stretch[3 * lag] > 0.0 { &mut strong } else { &mut weak };
            class.level_db.add((stretch[lag] + stretch[2 * lag]) / 2.0);
            class.squared_change.add((stretch[lag] - stretch[2 * lag]).powi(2));
        }
        let gap_db = strong.level_db.value() - weak.level_db.value();
        let excess_db = power_to_db(weak.squared_change.value() / strong.squared_change.value());
        gap_db > LEAST_GAP_DB && excess_db > LEAST_SLOPE * gap_db
    }
}

#[derive(Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1.0;
    }

    /// NaN without values, which fails every comparison.
    fn value(&self) -> f64 {
        self.sum / self.count
    }
}

//! Records of levels in dB, and the lag at which their fading has decorrelated.

use fadekit_core_math::{Result, check, power_to_db};

/// The variogram has levelled off when twice the lag raises it by less than this factor.
const RISE_ON_THE_PLATEAU: f64 = 1.25;
/// Fewer blocks tell nothing of their correlation.
pub(super) const FEWEST_BLOCKS: usize = 8;

/// Records of levels in dB, each against its own mean.
pub(super) struct Levels {
    pub records: Vec<Vec<f64>>,
    /// Of those that are not empty.
    pub means_db: Vec<f64>,
}

impl Levels {
    /// Of linear powers, without their zeros.
    pub fn of(records: &[impl AsRef<[f64]>]) -> Result<Self> {
        let mut all = Vec::new();
        let mut means_db = Vec::new();
        for powers in records {
            check::each("a power", powers.as_ref(), check::non_negative)?;
            let positive = powers.as_ref().iter().copied().filter(|&power| power > 0.0);
            let levels_db = Vec::from_iter(positive.map(power_to_db));
            let mean_db = crate::mean(&levels_db);
            means_db.extend((!levels_db.is_empty()).then_some(mean_db));
            all.push(levels_db.iter().map(|level_db| level_db - mean_db).collect());
        }
        Ok(Self { records: all, means_db })
    }

    pub fn count(&self) -> usize {
        self.records.iter().map(Vec::len).sum()
    }

    pub fn variance(&self) -> f64 {
        self.mean_of_pairs(0, |level, same| level * same)
    }

    pub fn longest(&self) -> usize {
        self.records.iter().map(Vec::len).max().unwrap_or(0)
    }

    pub fn block_means(&self, length: usize) -> Self {
        let means = |record: &Vec<f64>| record.chunks_exact(length).map(crate::mean).collect();
        Self { records: self.records.iter().map(means).collect(), means_db: self.means_db.clone() }
    }

    /// The mean of `f` over the pairs of levels that are `lag` apart.
    pub fn mean_of_pairs(&self, lag: usize, f: impl Fn(f64, f64) -> f64) -> f64 {
        let mut values = Mean::default();
        for stretch in self.records.iter().flat_map(|record| record.windows(lag + 1)) {
            values.add(f(stretch[0], stretch[lag]));
        }
        values.value()
    }

    /// Half the mean square of the change over `lag` samples.
    pub fn variogram(&self, lag: usize) -> f64 {
        self.mean_of_pairs(lag, |one, other| (one - other).powi(2) / 2.0)
    }

    /// The first power of two at which the fading has decorrelated.
    pub fn decorrelation_lag(&self) -> Option<usize> {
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
        for stretch in self.records.iter().flat_map(|record| record.windows(3 * lag + 1)) {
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
pub(super) struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    pub fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1.0;
    }

    /// NaN without values, which fails every comparison.
    pub fn value(&self) -> f64 {
        self.sum / self.count
    }
}

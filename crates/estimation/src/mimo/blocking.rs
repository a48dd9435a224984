//! The error of a mean over matrices that are not independent.
//!
//! Flyvbjerg and Petersen's blocking: neighbours are summed in pairs, again and again, until the
//! sums are uncorrelated, and the error is taken from those. The length is chosen as Jonsson does,
//! by a χ² test on the correlations of neighbours at that and all greater lengths. We add what
//! correlation is left, since the test overlooks a little of it.

use super::grid::Place;

/// Fewer blocks would tell their variance too poorly.
const FEWEST_BLOCKS: usize = 8;

/// The one-sided 5 % point of a Gaussian.
const SIGNIFICANT: f64 = 1.64;

/// Beyond this the blocks are too short to tell more than that the error is large.
const MOST_CORRELATION: f64 = 0.8;

/// The variance of the mean of `values` at these `places`; `None` for a single value.
pub(super) fn variance_of_mean(values: &[f64], places: &[Place]) -> Option<f64> {
    if values.len() < 2 {
        return None;
    }
    let deviations = centred(values);
    // Whole samples or sweeps are the natural blocks, where there are enough of them.
    let blocks: [fn(&Place) -> usize; 2] = [|place| place.sample, |place| place.sweep];
    let mut sums = blocks.into_iter().map(|block| sums_by(&deviations, places, block));
    let series = sums.find(|sums| sums.len() >= FEWEST_BLOCKS);
    let mut variance = variance_of_sum(series.unwrap_or_else(|| deviations.clone()));
    if repeats_each_sweep(values, places) {
        variance = variance.max(variance_of_sum(sums_by(&deviations, places, |place| place.tone)));
    }
    Some(variance / (values.len() as f64).powi(2))
}

/// Whether much of the scatter is one pattern over the tones, as in a room where nothing moves.
/// Further sweeps then add little, and only other tones are news.
pub(super) fn repeats_each_sweep(values: &[f64], places: &[Place]) -> bool {
    /// Of the variance, beyond the share that the pattern has by chance.
    const PATTERN_SHARE: f64 = 0.25;
    const MOST_DEMANDED: f64 = 0.9;

    let deviations = centred(values);
    let by_tone = sums_by(&deviations, places, |place| place.tone);
    let sweeps = values.len() as f64 / by_tone.len() as f64;
    let share = energy(&by_tone) / sweeps / energy(&deviations);
    sweeps > 1.0 && share > (PATTERN_SHARE + 2.0 / sweeps).min(MOST_DEMANDED)
}

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = crate::mean(values);
    values.iter().map(|value| value - mean).collect()
}

fn energy(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// One for each `index` that has values, in ascending order.
fn sums_by(values: &[f64], places: &[Place], index: fn(&Place) -> usize) -> Vec<f64> {
    let mut sums = vec![None; places.iter().map(index).max().map_or(0, |last| last + 1)];
    for (value, place) in values.iter().zip(places) {
        *sums[index(place)].get_or_insert(0.0) += value;
    }
    sums.into_iter().flatten().collect()
}

/// The blocks of one length.
struct Level {
    blocks: f64,
    /// Of their sum, if they were independent.
    variance: f64,
    /// Of neighbours, or 0 if that is negative.
    correlation: f64,
}

impl Level {
    fn of(sums: &[f64]) -> Self {
        let blocks = sums.len() as f64;
        let products: f64 = sums.array_windows().map(|[a, b]| a * b).sum();
        // Removing the mean has lowered the correlation by 1/n. `max` also turns 0/0 into 0.
        let correlation = (products / energy(sums) + blocks.recip()).max(0.0);
        Self { blocks, variance: energy(sums) * blocks / (blocks - 1.0).max(1.0), correlation }
    }

    /// The correlation in its own standard deviations.
    fn score(&self) -> f64 {
        self.correlation * self.blocks.sqrt()
    }
}

/// Of a `series` whose mean has been removed.
fn variance_of_sum(mut series: Vec<f64>) -> f64 {
    let mut levels = vec![Level::of(&series)];
    while series.len() >= 2 * FEWEST_BLOCKS {
        series = series.chunks(2).map(|pair| pair.iter().sum()).collect();
        levels.push(Level::of(&series));
    }
    let is_uncorrelated = |from: &usize| {
        let later = &levels[*from..];
        later.iter().map(|level| level.score().powi(2)).sum::<f64>() < chi_square_limit(later.len())
    };
    let chosen = (0..levels.len()).find(is_uncorrelated).unwrap_or(levels.len() - 1);
    let level = &levels[chosen];
    if chosen == 0 && level.score() < SIGNIFICANT {
        return level.variance;
    }
    // As for a first-order autoregression.
    let correlation = level.correlation.min(MOST_CORRELATION);
    level.variance * (1.0 + correlation) / (1.0 - correlation)
}

/// Only positive correlations count, so each of the `terms` is 0 half of the time, with a mean of
/// 1/2 and a variance of 5/4. This is three standard deviations above their sum's mean.
fn chi_square_limit(terms: usize) -> f64 {
    0.5 * terms as f64 + 3.0 * (1.25 * terms as f64).sqrt()
}

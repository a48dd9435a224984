//! The even step that a receiver has rounded its readings to.

use fadekit_core_math::{db_to_power, power_to_db};

/// A step is sought among the commonest levels that hold this share of the readings, since a few
/// may have been averaged or interpolated.
const SHARE_ON_THE_GRID: f64 = 0.97;
/// Two levels lie on any grid.
const FEWEST_LEVELS: usize = 3;
/// In steps. Levels that were converted to another unit and printed are off by this much.
const MOST_MISFIT: f64 = 0.03;
/// Against the deviation of the levels. Rounding to a finer step adds under 10⁻⁴ to their variance.
const HARMLESS_STEP: f64 = 0.03;
/// But most of that deviation may be a drift, so a step in dB counts from this size in any case.
const NOTABLE_STEP_DB: f64 = 0.2;

/// An even step between readings, on the scale on which it is even.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Step {
    /// Of levels in dB.
    Db(f64),
    /// Of amplitudes.
    Amplitude(f64),
    /// Of linear powers.
    Power(f64),
}

/// A distinct amplitude, and how often it was read.
#[derive(Clone, Copy)]
pub(super) struct Level {
    pub amplitude: f64,
    pub count: usize,
}

/// The distinct positive, finite `amplitudes`, ascending.
pub(super) fn levels(amplitudes: &[f64]) -> Vec<Level> {
    let mut sorted =
        Vec::from_iter(amplitudes.iter().copied().filter(|r| r.is_finite() && *r > 0.0));
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
        .chunk_by(|a, b| a == b)
        .map(|run| Level { amplitude: run[0], count: run.len() })
        .collect()
}

impl Step {
    /// The step that `amplitudes` were rounded to, if there is one that is coarse enough to bias a
    /// fit. Those that are not positive and finite are passed over.
    ///
    /// Rounding to a step s adds s²/12 to the variance. For whole dB that lowers K = 100 to 80.
    ///
    /// ```
    /// use fadekit_estimation::amplitude::Step;
    ///
    /// assert_eq!(Step::detect(&[14.0, 20.0, 18.0, 24.0, 18.0]), Some(Step::Amplitude(2.0)));
    /// assert_eq!(Step::detect(&[14.31, 20.77, 18.02, 24.96, 17.13]), None);
    /// ```
    pub fn detect(amplitudes: &[f64]) -> Option<Self> {
        let levels = levels(amplitudes);
        let common = commonest(&levels);
        if common.len() < FEWEST_LEVELS {
            return None;
        }
        let scales = [Self::Db, Self::Amplitude, Self::Power];
        let grids = scales.into_iter().filter_map(|scale| Grid::through(&common, scale));
        let best = grids.min_by(|a, b| a.misfit.total_cmp(&b.misfit))?;
        (best.misfit <= MOST_MISFIT && best.step.matters_for(&levels)).then_some(best.step)
    }

    /// Its size, in its own unit.
    pub fn size(self) -> f64 {
        let (Self::Db(size) | Self::Amplitude(size) | Self::Power(size)) = self;
        size
    }

    /// An `amplitude` on this step's scale.
    pub(super) fn value_of(self, amplitude: f64) -> f64 {
        match self {
            Self::Db(_) => 2.0 * power_to_db(amplitude),
            Self::Amplitude(_) => amplitude,
            Self::Power(_) => amplitude * amplitude,
        }
    }

    /// The reverse, and 0 for a linear `value` below 0.
    pub(super) fn amplitude_of(self, value: f64) -> f64 {
        match self {
            Self::Db(_) => db_to_power(value / 2.0),
            Self::Amplitude(_) => value.max(0.0),
            Self::Power(_) => value.max(0.0).sqrt(),
        }
    }

    /// Whether it is coarse enough to bias a fit of these `levels`.
    pub(super) fn matters_for(self, levels: &[Level]) -> bool {
        let count: usize = levels.iter().map(|level| level.count).sum();
        let mean_of = |f: &dyn Fn(f64) -> f64| {
            let sum: f64 = levels.iter().map(|it| it.count as f64 * f(it.amplitude.ln())).sum();
            sum / count as f64
        };
        let mean = mean_of(&|ln| ln);
        let deviation = mean_of(&|ln| (ln - mean).powi(2)).sqrt();
        // A linear step is compared with that at the typical amplitude.
        let one_step_up = self.amplitude_of(self.value_of(mean.exp()) + self.size());
        one_step_up.ln() - mean > HARMLESS_STEP * deviation
            || matches!(self, Self::Db(size) if size >= NOTABLE_STEP_DB)
    }
}

/// Their amplitudes, ascending.
fn commonest(levels: &[Level]) -> Vec<f64> {
    let wanted = SHARE_ON_THE_GRID * levels.iter().map(|level| level.count).sum::<usize>() as f64;
    let mut by_count = levels.to_vec();
    by_count.sort_by_key(|level| std::cmp::Reverse(level.count));
    let mut amplitudes = Vec::new();
    let mut readings = 0;
    for level in by_count {
        if readings as f64 >= wanted && amplitudes.len() >= FEWEST_LEVELS {
            break;
        }
        amplitudes.push(level.amplitude);
        readings += level.count;
    }
    amplitudes.sort_unstable_by(f64::total_cmp);
    amplitudes
}

/// Even steps through some levels.
struct Grid {
    step: Step,
    /// How far the worst gap between them is from a whole number of steps.
    misfit: f64,
}

impl Grid {
    /// The narrowest gaps between the ascending `amplitudes` are taken as one step of this `scale`.
    fn through(amplitudes: &[f64], scale: fn(f64) -> Step) -> Option<Self> {
        let value_of = |amplitude: f64| scale(1.0).value_of(amplitude);
        let gaps =
            Vec::from_iter(amplitudes.array_windows().map(|&[a, b]| value_of(b) - value_of(a)));
        let narrowest = gaps.iter().copied().fold(f64::INFINITY, f64::min);
        let single = Vec::from_iter(gaps.iter().copied().filter(|&gap| gap < 1.5 * narrowest));
        let size = crate::mean(&single);
        let misfits = gaps.iter().map(|gap| (gap / size - (gap / size).round()).abs());
        size.is_normal().then(|| Self { step: scale(size), misfit: misfits.fold(0.0, f64::max) })
    }
}

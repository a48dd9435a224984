//! What a receiver's reading says of the amplitude: a step, a floor and a ceiling make it an interval.

use fadekit_core_math::{Result, check};

use super::Step;
use super::step::{Level, levels};
use crate::large_scale::readings_at_floor;

/// With fewer, the last level may hold much of the fading by itself.
const FEWEST_LEVELS_FOR_AN_END: usize = 5;

/// An amplitude that is known exactly, or only to lie in an interval. A [`Resolution`] gives them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub(super) amplitude: f64,
    /// From 0 to infinity; equal for an exact reading.
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Reading {
    /// The positive amplitude that stands for it.
    pub fn amplitude(self) -> f64 {
        self.amplitude
    }

    /// Whether it is no interval.
    pub fn is_exact(self) -> bool {
        self.low == self.high
    }

    /// The same reading after a positive `gain` in amplitude.
    pub fn scaled(self, gain: f64) -> Self {
        Self { amplitude: gain * self.amplitude, low: gain * self.low, high: gain * self.high }
    }

    pub(super) fn exact(amplitude: f64) -> Self {
        Self { amplitude, low: amplitude, high: amplitude }
    }
}

/// Readings that are piled up at the weakest or the strongest level.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PileUp {
    /// That level.
    pub amplitude: f64,
    /// How many stand there.
    pub count: usize,
}

/// How finely, and over what range, a receiver has read some amplitudes. The default is exact.
///
/// ```
/// use fadekit_estimation::Fit;
/// use fadekit_estimation::amplitude::{Record, Resolution, Step};
/// use fadekit_propagation::amplitude::{Amplitude, Rice};
///
/// let truth = Rice::new(100.0, 1.0)?;
/// let mut stream = fadekit_core_math::Stream::new(0, 0);
/// let to_whole_db = |r: f64| 10f64.powf((20.0 * r.log10()).round() / 20.0);
/// let rounded: Vec<f64> = (0..20_000).map(|_| to_whole_db(truth.draw(&mut stream))).collect();
///
/// let resolution = Resolution::new(&rounded, Step::detect(&rounded))?;
/// let record = Record::from_readings(rounded.iter().filter_map(|&r| resolution.reading(r)))?;
/// assert!((Rice::fit(&record)?.model.k_factor() - 100.0).abs() < 5.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Resolution {
    /// Each reading stands for half of this to either side. One too fine to bias a fit is dropped.
    pub step: Option<Step>,
    /// A receiver's floor: these readings stand for any weaker amplitude too.
    pub floor: Option<PileUp>,
    /// Its saturation: these stand for any stronger one.
    pub ceiling: Option<PileUp>,
    /// The number of distinct readings.
    pub levels: usize,
    /// A value on the step's grid.
    origin: f64,
    /// Whether a zero is the grid's lowest reading, rather than a missing one.
    zero_is_reading: bool,
}

impl Resolution {
    /// That of `amplitudes` with a positive `step`, if they have one. They are in the order in which they
    /// were read, and those that are not finite are passed over.
    ///
    /// A floor or a ceiling is assumed where readings [pile up](readings_at_floor) at the last level,
    /// or where their counts break off while they are still large.
    pub fn new(amplitudes: &[f64], step: Option<Step>) -> Result<Self> {
        let levels = levels(amplitudes);
        if let Some(step) = step {
            check::positive("the step", step.size())?;
        }
        let step = step.filter(|step| step.matters_for(&levels));
        let mut resolution = Self { step, levels: levels.len(), ..Self::default() };
        let Some(&weakest) = levels.first() else {
            return Ok(resolution);
        };
        let mut reaches_zero = false;
        if let Some(step) = step {
            let commonest = levels.iter().max_by_key(|level| level.count).unwrap_or(&weakest);
            resolution.origin = step.value_of(commonest.amplitude);
            let steps_of = |level: &Level| resolution.steps_from_origin(step, level.amplitude);
            resolution.levels = levels.chunk_by(|a, b| steps_of(a) == steps_of(b)).count();
            // The interval of a zero is half as wide as the next, so many more zeros are gaps.
            let zeros = amplitudes.iter().filter(|&&r| r == 0.0).count();
            reaches_zero = !matches!(step, Step::Db(_))
                && step.value_of(weakest.amplitude) < 1.5 * step.size();
            resolution.zero_is_reading = reaches_zero && (1..=2 * weakest.count).contains(&zeros);
            resolution.levels += usize::from(resolution.zero_is_reading);
        }
        if levels.len() >= FEWEST_LEVELS_FOR_AN_END {
            // A linear power is commonest near zero by itself.
            resolution.floor = pile_up(levels.iter(), amplitudes).filter(|_| !reaches_zero);
            resolution.ceiling = pile_up(levels.iter().rev(), amplitudes);
        }
        Ok(resolution)
    }

    /// What a logged `amplitude` stands for; `None` if it is not finite, or a zero that is no reading.
    pub fn reading(&self, amplitude: f64) -> Option<Reading> {
        let is_reading = amplitude > 0.0 || amplitude == 0.0 && self.zero_is_reading;
        if !is_reading || amplitude.is_infinite() {
            return None;
        }
        let mut reading = Reading::exact(amplitude);
        if let Some(step) = self.step {
            let steps = self.steps_from_origin(step, amplitude);
            reading.low = step.amplitude_of(self.origin + (steps - 0.5) * step.size());
            reading.high = step.amplitude_of(self.origin + (steps + 0.5) * step.size());
            if amplitude == 0.0 {
                reading.amplitude = step.amplitude_of(step.size() / 4.0);
            }
        }
        if self.floor.is_some_and(|floor| amplitude <= floor.amplitude) {
            reading.low = 0.0;
        }
        if self.ceiling.is_some_and(|ceiling| amplitude >= ceiling.amplitude) {
            reading.high = f64::INFINITY;
        }
        Some(reading)
    }

    fn steps_from_origin(&self, step: Step, amplitude: f64) -> f64 {
        ((step.value_of(amplitude) - self.origin) / step.size()).round()
    }
}

/// The readings at the first of these `levels`, which run inwards, if the receiver's range ends there.
fn pile_up<'a>(mut levels: impl Iterator<Item = &'a Level>, amplitudes: &[f64]) -> Option<PileUp> {
    /// Slow fading dwells at its deepest and its highest level, but does not come back so often.
    const FEWEST_VISITS: usize = 5;
    /// A level that is due so many visits does not go without by chance.
    const MISSING_VISITS: f64 = 20.0;

    let &Level { amplitude, count } = levels.next()?;
    let next = levels.next()?.count;
    let third = levels.next()?.count;
    let visits = amplitudes.chunk_by(|a, b| a == b).filter(|run| run[0] == amplitude).count();

    let losses = [vec![1.0; count], vec![0.0; next]].concat();
    let is_piled_up = readings_at_floor(&losses).is_some() && visits >= FEWEST_VISITS;
    // The counts are carried on to one more level, as those of a Gaussian would go on.
    let fall = count as f64 / next as f64;
    let curvature = fall * third as f64 / next as f64;
    let breaks_off = visits as f64 * fall.min(1.0) * curvature.min(1.0) > MISSING_VISITS;
    (is_piled_up || breaks_off).then_some(PileUp { amplitude, count })
}

//! A recording's responses at even times, for the figures of Doppler shift.

use std::ops::Range;

use fadekit_core_math::{Complex64, Result, check};

use super::dispersion::MIN_TIMES;
use super::resampling::{COARSE, Places, Prior, steps_of, typical_step};
use super::{DopplerEstimate, Recording, Responses};
use crate::spread_evenly;

/// A step of this many mean steps is a pause, which is not bridged. Random arrivals make one in 10⁵ steps.
const PAUSE: f64 = 12.0;
/// Pauses lengthen the mean step and so hide shorter ones, which come out in a few rounds.
const ROUNDS: usize = 8;
/// So many responses and series settle the spectrum by which times are interpolated.
const TIMES_TO_LEARN_FROM: usize = 2048;
const SERIES_TO_LEARN_FROM: usize = 64;
/// Doppler shifts lie to either side of zero, in cycles a step.
const LOWEST_SHIFT: f64 = -0.5;

/// The result of [`Recording::at_even_times`], which has an example.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EvenRecords {
    /// In records of one length.
    pub responses: Responses,
    /// From one of them to the next, in seconds.
    pub time_step: f64,
    /// The share of the even times that they hold. Pauses cut a record, and short pieces are left out.
    pub used_share: f64,
    /// The share of their power that the measured times leave open.
    unexplained: f64,
    /// That of the measured times, in steps.
    coarse_step: f64,
}

impl EvenRecords {
    /// Whether the measured times are close enough for the `dopplers` that were found from these
    /// records. They are not if interpolation leaves over 5 % of the power open, or if the spectrum
    /// fills most of the rate of the longer steps, as of bursts.
    pub fn bridges_gaps(&self, dopplers: &DopplerEstimate) -> bool {
        const MOST_UNEXPLAINED: f64 = 0.05;
        /// A spectrum that has wrapped around is flat, with a spread of 0.29 of the rate.
        const WIDEST_SPREAD: f64 = 0.2;

        let spread = dopplers.rms_spread * self.time_step * self.coarse_step;
        self.unexplained <= MOST_UNEXPLAINED
            && !(self.coarse_step > COARSE && spread > WIDEST_SPREAD)
    }
}

/// Responses without a pause among them.
struct Stretch {
    responses: Range<usize>,
    grid: Places,
}

impl Recording {
    /// The responses at even times, for [`Responses::dopplers`]. It needs their
    /// [times](Self::with_times), and 8 or more responses without a pause.
    ///
    /// ```
    /// use fadekit_core_math::{Complex64, MatrixBatch};
    /// use fadekit_estimation::small_scale::{Recording, Threshold};
    ///
    /// // A wave that turns at 100 Hz, sampled each millisecond, with every seventh sample lost.
    /// let times = Vec::from_iter((0..700).filter(|n| n % 7 != 3).map(|n| 1e-3 * f64::from(n)));
    /// let gains = times.iter().map(|t| Complex64::cis(std::f64::consts::TAU * 100.0 * t)).collect();
    /// let recording = Recording::of_taps(MatrixBatch::new((1, 1), gains)?, 1, 1.0)?;
    /// let even = recording.with_times(vec![times])?.at_even_times()?;
    /// let dopplers = even.responses.dopplers(even.time_step, &Threshold::default())?;
    /// assert!((dopplers.mean_shift - 100.0).abs() < 0.1 && dopplers.rms_spread < 1.0);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn at_even_times(&self) -> Result<EvenRecords> {
        let longest = self.records.iter().map(Vec::len).max().unwrap_or(0);
        check::at_least("responses in a record", longest, MIN_TIMES)?;
        let stretches = self.stretches()?;
        let length = record_length(&stretches);
        check::at_least("responses between pauses", length, MIN_TIMES)?;

        let size = self.response_size();
        let prior = self.doppler_prior(&stretches)?;
        let mut values = Vec::new();
        let mut unexplained = 0.0;
        let mut coarse_step: f64 = 1.0;
        for Stretch { responses, grid } in &stretches {
            if grid.count() < length {
                continue;
            }
            let start = values.len();
            let measured = &self.values[responses.start * size..responses.end * size];
            match &prior {
                None => values.extend_from_slice(measured),
                Some(prior) => {
                    coarse_step = coarse_step.max(grid.coarse_step());
                    for block in prior.blocks(grid) {
                        let block = block?;
                        block.apply(measured, size, &mut values);
                        unexplained += block.unexplained;
                    }
                }
            }
            values.truncate(start + grid.count() / length * length * size);
        }
        let used = (values.len() / size) as f64;
        let all: usize = stretches.iter().map(|stretch| stretch.grid.count()).sum();
        Ok(EvenRecords {
            responses: self.on_even_tones(values, length)?,
            time_step: stretches[0].grid.step,
            used_share: used / all as f64,
            unexplained: unexplained / used,
            coarse_step,
        })
    }

    /// All on grids of one step.
    fn stretches(&self) -> Result<Vec<Stretch>> {
        let mut steps = Vec::from_iter(self.records.iter().flat_map(|times| steps_of(times)));
        let mut pause = f64::INFINITY;
        for _ in 0..ROUNDS {
            pause = PAUSE * crate::mean(&steps);
            steps.retain(|&step| step <= pause);
        }
        let step = typical_step(&steps);
        check::that("the typical step in time", step, step.is_normal(), "above 0")?;

        let mut stretches = Vec::new();
        let mut start = 0;
        for record in &self.records {
            for times in record.chunk_by(|before, after| after - before <= pause) {
                let responses = start..start + times.len();
                start = responses.end;
                stretches.push(Stretch { responses, grid: Places::with_step(times, step) });
            }
        }
        Ok(stretches)
    }

    /// From the longest of the `stretches`; `None` if all are even already.
    fn doppler_prior(&self, stretches: &[Stretch]) -> Result<Option<Prior>> {
        if stretches.iter().all(|stretch| stretch.grid.is_complete()) {
            return Ok(None);
        }
        let Some(longest) = stretches.iter().max_by_key(|stretch| stretch.grid.count()) else {
            return Ok(None);
        };
        let responses = longest.responses.clone().take(TIMES_TO_LEARN_FROM);
        let places = longest.grid.places[..responses.len()].to_vec();
        let chosen = spread_evenly(self.response_size(), SERIES_TO_LEARN_FROM);
        let values: Vec<Complex64> = responses
            .flat_map(|index| chosen.iter().map(move |&series| self.response(index)[series]))
            .collect();
        let grid = Places { step: longest.grid.step, places };
        Prior::learn(&grid, &values, chosen.len(), LOWEST_SHIFT).map(Some)
    }
}

/// The length to cut the `stretches` into: the greatest that stretches with half of all times reach.
fn record_length(stretches: &[Stretch]) -> usize {
    let mut lengths = Vec::from_iter(stretches.iter().map(|stretch| stretch.grid.count()));
    lengths.sort_unstable();
    let all: usize = lengths.iter().sum();
    let mut reached = 0;
    for &length in lengths.iter().rev() {
        reached += length;
        if 2 * reached > all {
            return length;
        }
    }
    0
}

//! Responses as an instrument gives them, and their way onto an even grid.

use std::ops::Range;
use std::sync::Arc;

use fadekit_core_math::{Complex64, MatrixBatch, Result, check};

use super::resampling::{Block, COARSE, Places, Prior, steps_of};
use super::responses::{check_sizes, k_factor, records};
use super::spectra::MAX_SIZE;
use super::{DelayEstimate, Responses};
use crate::mimo::{Grid, MeasurementNoise};
use crate::spread_evenly;

/// So many series settle the profile by which tones are interpolated.
const SERIES_TO_LEARN_FROM: usize = 256;
/// Delays are taken to begin an eighth of their period before zero. The tones of a path at the
/// delay τ turn at −τ, so their spectrum begins here, in cycles a step.
const LOWEST_TURN_OF_TONES: f64 = -7.0 / 8.0;

/// A series of responses as they were measured: tones may be missing or uneven, and so may times.
///
/// Missing values are interpolated from their neighbours, by a Wiener filter for the channel's own
/// delay profile or Doppler spectrum. That is exact but for noise while the channel fills fewer
/// delays or shifts than the samples near a gap can tell apart.
///
/// ```
/// use fadekit_core_math::{Complex64, MatrixBatch};
/// use fadekit_estimation::small_scale::{Recording, Threshold};
///
/// // Two equal paths 400 ns apart, on the tones of Wi-Fi, which lack the middle one.
/// let tones = Vec::from_iter((-26..=26).filter(|&k| k != 0).map(|k| 312.5e3 * f64::from(k)));
/// let gain = |f: &f64| 1.0 + Complex64::cis(-std::f64::consts::TAU * f * 400e-9);
/// let batch = MatrixBatch::new((1, 1), tones.iter().map(gain).collect())?;
/// let delays = Recording::of_tones(batch, tones)?.responses()?.delays(&Threshold::default())?;
/// assert!((delays.rms_spread - 200e-9).abs() < 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Recording {
    /// By response, bin and antenna pair.
    pub(super) values: Vec<Complex64>,
    pub(super) shape: (usize, usize),
    pub(super) bins: Bins,
    /// The times of each record's responses; empty if they are not known.
    pub(super) records: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub(super) enum Bins {
    Taps { count: usize, step: f64 },
    Tones(Arc<Tones>),
}

/// Measured tones, and the even ones that stand for them.
#[derive(Debug)]
pub(super) struct Tones {
    pub frequencies: Vec<f64>,
    /// Of each measured tone among the even ones.
    pub places: Vec<f64>,
    pub even_count: usize,
    pub spacing: f64,
    coarse_step: f64,
    /// `None` if the measured tones are the even ones.
    filler: Option<Vec<Block>>,
}

impl Tones {
    /// For `values` by response, tone and antenna pair.
    pub fn new(frequencies: Vec<f64>, values: &[Complex64], pairs: usize) -> Result<Self> {
        let grid = Places::of(&frequencies);
        let filler = if grid.is_complete() {
            None
        } else {
            let tones = frequencies.len();
            let chosen = spread_evenly(values.len() / tones, SERIES_TO_LEARN_FROM);
            let at = |tone: usize, series: usize| {
                values[(series / pairs * tones + tone) * pairs + series % pairs]
            };
            let side_by_side = Vec::from_iter(
                (0..tones).flat_map(|tone| chosen.iter().map(move |&series| at(tone, series))),
            );
            let prior = Prior::learn(&grid, &side_by_side, chosen.len(), LOWEST_TURN_OF_TONES)?;
            Some(prior.blocks(&grid).collect::<Result<_>>()?)
        };
        let even_count = grid.count();
        Ok(Self {
            frequencies,
            even_count,
            spacing: grid.step,
            coarse_step: grid.coarse_step(),
            places: grid.places,
            filler,
        })
    }
}

impl Recording {
    /// From matrices by response and tone, at two or more `frequencies` in Hz that ascend.
    pub fn of_tones(batch: MatrixBatch, frequencies: Vec<f64>) -> Result<Self> {
        check::at_least("tones", frequencies.len(), 2)?;
        for &frequency in &frequencies {
            check::within("a frequency", frequency, -MAX_SIZE, MAX_SIZE)?;
        }
        for step in steps_of(&frequencies) {
            check::within("the step from one tone to the next", step, MAX_SIZE.recip(), MAX_SIZE)?;
        }
        let shape = batch.shape();
        let values = whole_responses(batch, frequencies.len())?;
        let tones = Tones::new(frequencies, &values, shape.0 * shape.1)?;
        Ok(Self { values, shape, bins: Bins::Tones(Arc::new(tones)), records: Vec::new() })
    }

    /// From matrices by response and tap, with so many `taps` that are `delay_step` > 0 seconds
    /// apart. A flat channel has one tap.
    pub fn of_taps(batch: MatrixBatch, taps: usize, delay_step: f64) -> Result<Self> {
        let step = check::positive("the delay step", delay_step)?;
        let shape = batch.shape();
        let values = whole_responses(batch, taps)?;
        Ok(Self { values, shape, bins: Bins::Taps { count: taps, step }, records: Vec::new() })
    }

    /// The responses make up these `records`, one after another. Each lists its responses' times in
    /// seconds, which must not fall.
    pub fn with_times(self, mut records: Vec<Vec<f64>>) -> Result<Self> {
        records.retain(|times| !times.is_empty());
        let count: usize = records.iter().map(Vec::len).sum();
        check::that(
            "the number of times",
            count as f64,
            count == self.count(),
            "that of responses",
        )?;
        for times in &records {
            for &time in times {
                check::within("a time", time, -MAX_SIZE, MAX_SIZE)?;
            }
            for step in steps_of(times) {
                check::non_negative("the step from one time to the next", step)?;
            }
        }
        Ok(Self { records, ..self })
    }

    /// The number of responses.
    pub fn count(&self) -> usize {
        self.values.len() / self.response_size()
    }

    /// The mean power of each response, over its measured tones or taps and its antennas.
    pub fn powers(&self) -> Vec<f64> {
        self.values.chunks_exact(self.response_size()).map(mean_power).collect()
    }

    /// Divides the power of each response by its own one of these `levels`, each above 0.
    pub fn remove_levels(&mut self, levels: &[f64]) -> Result<()> {
        let is_each = levels.len() == self.count();
        check::that("the number of levels", levels.len() as f64, is_each, "that of responses")?;
        for &level in levels {
            check::positive("a level", level)?;
        }
        let size = self.response_size();
        for (response, level) in self.values.chunks_exact_mut(size).zip(levels) {
            response.iter_mut().for_each(|z| *z /= level.sqrt());
        }
        Ok(())
    }

    /// The `responses` of this range alone; `None` if it is empty or reaches beyond the last.
    pub fn part(&self, responses: Range<usize>) -> Option<Self> {
        if responses.is_empty() || responses.end > self.count() {
            return None;
        }
        let mut records = Vec::new();
        for (own, times) in self.record_ranges().zip(&self.records) {
            let shared = responses.start.max(own.start)..responses.end.min(own.end);
            if !shared.is_empty() {
                records.push(times[shared.start - own.start..shared.end - own.start].to_vec());
            }
        }
        let size = self.response_size();
        let values = self.values[responses.start * size..responses.end * size].to_vec();
        Some(Self { values, shape: self.shape, bins: self.bins.clone(), records })
    }

    /// All responses on even taps, for the figures of delay and the K factor. That is from the
    /// measured tones alone.
    pub fn responses(&self) -> Result<Responses> {
        let mut responses = self.on_even_tones(self.values.clone(), 1)?;
        if let Bins::Tones(tones) = &self.bins
            && tones.filler.is_some()
        {
            let count = tones.frequencies.len();
            let batch = MatrixBatch::new(self.shape, self.values.clone())?;
            responses.k_factor = k_factor(&records(&batch, 1, count)?, &batch, count);
        }
        Ok(responses)
    }

    /// The measurement's own noise, if the responses show it. They come in runs of so many `times`
    /// that follow each other evenly, or 1.
    pub fn noise(&self, times: usize) -> Result<Option<MeasurementNoise>> {
        let grid = Grid::new(times, self.response_size() / self.pairs())?;
        MeasurementNoise::estimate(&MatrixBatch::new(self.shape, self.values.clone())?, &grid)
    }

    /// Whether the tones are close enough for the `delays` that were found from them. They are not
    /// if interpolation leaves over 2 % of the power open, or if the profile fills half the period
    /// of the steps that most of the band has. Even tones have no gaps to bridge.
    pub fn bridges_gaps(&self, delays: &DelayEstimate) -> bool {
        const MOST_UNEXPLAINED: f64 = 0.02;

        let Bins::Tones(tones) = &self.bins else { return true };
        let Some(blocks) = &tones.filler else { return true };
        let unexplained = blocks.iter().map(|block| block.unexplained).sum::<f64>();
        let is_filled = tones.coarse_step > COARSE
            && delays.total_spread * tones.spacing * tones.coarse_step > 0.5;
        unexplained <= MOST_UNEXPLAINED * tones.even_count as f64 && !is_filled
    }

    pub(super) fn pairs(&self) -> usize {
        self.shape.0 * self.shape.1
    }

    pub(super) fn response_size(&self) -> usize {
        self.pairs()
            * match &self.bins {
                Bins::Taps { count, .. } => *count,
                Bins::Tones(tones) => tones.frequencies.len(),
            }
    }

    pub(super) fn response(&self, index: usize) -> &[Complex64] {
        &self.values[index * self.response_size()..][..self.response_size()]
    }

    /// The responses of each record.
    pub(super) fn record_ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.records.iter().scan(0, |end, times| {
            let start = *end;
            *end += times.len();
            Some(start..*end)
        })
    }

    /// Responses like this recording's, with their tones made even. Taps stay as they are.
    pub(super) fn filled(&self, values: Vec<Complex64>) -> Vec<Complex64> {
        let Bins::Tones(tones) = &self.bins else { return values };
        let Some(blocks) = &tones.filler else { return values };
        let mut even = Vec::new();
        for response in values.chunks_exact(self.response_size()) {
            for block in blocks {
                block.apply(response, self.pairs(), &mut even);
            }
        }
        even
    }

    /// From the `values` of responses like this recording's, in records of so many `times`.
    pub(super) fn on_even_tones(&self, values: Vec<Complex64>, times: usize) -> Result<Responses> {
        let batch = MatrixBatch::new(self.shape, self.filled(values))?;
        match &self.bins {
            &Bins::Taps { count, step } => {
                Responses::from_impulse_responses(&batch, times, count, step)
            }
            Bins::Tones(tones) => {
                Responses::from_frequency_responses(&batch, times, tones.even_count, tones.spacing)
            }
        }
    }
}

pub(super) fn mean_power(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64
}

/// The entries of a `batch` that holds responses of so many `bins`.
fn whole_responses(batch: MatrixBatch, bins: usize) -> Result<Vec<Complex64>> {
    let is_whole = bins > 0 && batch.count().is_multiple_of(bins);
    let expected = "a multiple of those in one response";
    check::that("the number of matrices", batch.count() as f64, is_whole, expected)?;
    check_sizes(batch.entries())?;
    Ok(batch.entries().to_vec())
}

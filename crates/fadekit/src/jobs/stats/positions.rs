//! Where the tones and the times of the data lie: as the file states, or as the flags say.

use fadekit_io::Axis;

use super::options::{StatsOptions, ToneOrder};
use super::vectors::Vectors;
use crate::error::{Result, ensure, ensure_usage, usage};
use crate::input::{Input, Selection};
use crate::text::significant;

/// A flag agrees with a file's steps to this share, for their rounding.
const SPACING_TOLERANCE: f64 = 0.01;
/// A segment has at least so many tones; more repeats are further sweeps.
const TONES_FOR_A_REPEAT: usize = 4;
/// Packets keep to their interval only to this share.
const TIME_STEP_TOLERANCE: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Tone {
    /// Along the array's axis.
    pub column: usize,
    /// Along the file's axis, as `--select` counts.
    pub number: usize,
    pub frequency_hz: f64,
}

pub struct Tones {
    /// By ascending frequency.
    pub ascending: Vec<Tone>,
    /// Whether they are the file's whole axis, in an order that only a flag vouches for.
    pub is_order_assumed: bool,
}

/// Of an array with two or more tones.
pub fn tones(input: &Input, vectors: &Vectors, options: &StatsOptions) -> Result<Tones> {
    let selection = input.selection(Axis::Freq)?;
    let numbers = selection.indices();
    let stated = vectors.frequencies.as_ref().or(input.frequencies.as_ref());
    let frequencies = match (stated, options.tone_spacing_hz) {
        (Some(stated), _) => stated.clone(),
        (None, Some(spacing_hz)) => {
            let steps = tone_steps(&selection, options.tone_order)?;
            steps.into_iter().map(|step| step * spacing_hz).collect()
        }
        (None, None) => return Err(usage("a freq axis needs --tone-spacing-hz or --freq-var")),
    };

    let tone = |(column, (&number, &frequency_hz))| Tone { column, number, frequency_hz };
    let mut ascending = Vec::from_iter(numbers.iter().zip(&frequencies).enumerate().map(tone));
    ascending.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    // Segments of a sweep often share their ends.
    ascending.dedup_by_key(|tone| tone.frequency_hz);
    let repeated = numbers.len() - ascending.len();
    ensure!(
        repeated * TONES_FOR_A_REPEAT <= numbers.len(),
        "{repeated} of the {} tones repeat a frequency; if the file holds several sweeps, \
         keep one with --select freq",
        numbers.len()
    );
    if stated.is_some() {
        refuse_contradictions(&ascending, options)?;
    }
    let is_order_assumed = stated.is_none() && numbers.iter().copied().eq(0..selection.length);
    Ok(Tones { ascending, is_order_assumed })
}

/// Where each selected tone lies, in steps.
fn tone_steps(selection: &Selection, order: Option<ToneOrder>) -> Result<Vec<f64>> {
    let numbers = selection.indices();
    let length = selection.length;
    let signed = |&number: &usize| {
        number as f64 - if number < length.div_ceil(2) { 0.0 } else { length as f64 }
    };
    if order == Some(ToneOrder::Fft) {
        return Ok(numbers.iter().map(signed).collect());
    }
    // Going on from the end to the start only undoes the order of a Fourier transform.
    if order.is_none() && selection.is_cyclically_consecutive() {
        return Ok((0..numbers.len()).map(|step| step as f64).collect());
    }
    ensure_usage!(
        order.is_some() || numbers.is_sorted(),
        "--select takes the tones out of their order; say with --tone-order which order the file has"
    );
    Ok(numbers.into_iter().map(|number| number as f64).collect())
}

/// With the frequencies that a file states for these `ascending` tones.
fn refuse_contradictions(ascending: &[Tone], options: &StatsOptions) -> Result<()> {
    let is_in_order = ascending.is_sorted_by_key(|tone| tone.number);
    ensure_usage!(
        options.tone_order.is_none_or(|order| (order == ToneOrder::Centred) == is_in_order),
        "--tone-order contradicts the frequencies that the file states, which {}; leave it out",
        if is_in_order { "ascend" } else { "do not ascend" }
    );
    let Some(spacing_hz) = options.tone_spacing_hz else { return Ok(()) };
    let steps = ascending.array_windows().map(|[a, b]| b.frequency_hz - a.frequency_hz);
    let least = steps.clone().fold(f64::INFINITY, f64::min);
    let most = steps.clone().fold(0.0, f64::max);
    let is_whole = |step: f64| {
        let count = (step / spacing_hz).round();
        (step / spacing_hz - count).abs() <= SPACING_TOLERANCE * count
    };
    let stated = if most <= least * (1.0 + SPACING_TOLERANCE) {
        significant(least, 6)
    } else {
        format!("{} to {}", significant(least, 6), significant(most, 6))
    };
    ensure_usage!(
        (least / spacing_hz).round() == 1.0 && steps.clone().all(is_whole),
        "--tone-spacing-hz {spacing_hz} contradicts the frequencies that the file states, \
         which are {stated} Hz apart; leave it out"
    );
    Ok(())
}

/// In seconds, for each selected time, if they are known.
pub fn times(input: &Input, vectors: &Vectors, options: &StatsOptions) -> Result<Option<Vec<f64>>> {
    if let Some(stated) = vectors.times.as_ref().or(input.times.as_ref()) {
        let steps = stated.array_windows().map(|[before, after]| after - before);
        let falls = steps.clone().filter(|&step| step < 0.0).count();
        ensure!(
            2 * falls < stated.len(),
            "the times that the file states descend; turn them and the responses around"
        );
        if let Some(given) = options.time_step_s
            && let Ok(median) = fadekit_core_math::stats::quantiles(steps.collect(), &[0.5])
        {
            ensure_usage!(
                (given - median[0]).abs() <= TIME_STEP_TOLERANCE * given,
                "--time-step-s {given} contradicts the times that the file states, \
                 which are typically {} s apart; leave it out",
                significant(median[0], 4)
            );
        }
        return Ok(Some(stated.clone()));
    }
    let Some(step_s) = options.time_step_s else { return Ok(None) };
    let selection = input.selection(Axis::Time)?;
    let mut numbers = selection.indices();
    if selection.is_cyclically_consecutive() {
        let first = numbers[0];
        numbers = (first..first + numbers.len()).collect();
    }
    // Files of different lengths have had their times turned into samples.
    numbers.truncate(input.array.length(Axis::Time));
    Ok(Some(numbers.into_iter().map(|number| number as f64 * step_s).collect()))
}

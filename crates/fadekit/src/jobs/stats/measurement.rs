//! A recording from a job's data, without the antennas, tones and responses that hold no channel.

use std::ops::Range;

use fadekit_core_math::{Complex64, MatrixBatch};
use fadekit_estimation::mimo::MeasurementNoise;
use fadekit_estimation::small_scale::Recording;
use fadekit_io::{Array, Axis, Layout};

use super::options::StatsOptions;
use super::positions;
use super::tones::{self, Band};
use super::vectors::Vectors;
use crate::error::{Context, Result, ensure, usage};
use crate::input::{Data, Input, read_array, seeks_guards};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::plausible::{self, Frequency};
use crate::text::significant;
use crate::units::{NANOSECOND, NS_PER_SECOND};

/// A finer step in delay was rather meant in seconds.
const FINEST_STEP_NS: f64 = 1e-4;

/// A response of fewer values may be all zeros by its rounding, in a deep fade.
const FEWEST_VALUES_OF_A_LOST_RESPONSE: usize = 4;

/// What a response runs over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Tones,
    Taps,
    /// It is a single gain.
    Flat,
}

pub struct Measurement {
    pub recording: Recording,
    pub domain: Domain,
    /// The energy of each antenna pair in use.
    pub pair_energies: Vec<f64>,
    /// Of each response, among all that were selected.
    pub indices: Vec<usize>,
    /// Of each response in seconds, if they are known.
    pub times: Option<Vec<f64>>,
    /// The length of the data's time axis.
    pub record_length: usize,
    pub is_wifi_capture: bool,
    /// Whether no response was dropped.
    is_whole: bool,
}

impl Measurement {
    pub fn noise(&self) -> Result<Option<MeasurementNoise>> {
        // If responses were dropped, the rest no longer follow each other evenly.
        Ok(self.recording.noise(if self.is_whole { self.record_length } else { 1 })?)
    }

    /// The selected responses in a run: those of one sample if that has at least `least` times, and else all.
    pub fn run_length(&self, least: usize) -> usize {
        if self.record_length >= least.max(2) { self.record_length } else { usize::MAX }
    }

    /// The responses of each such run.
    pub fn runs(&self, least: usize) -> Vec<Range<usize>> {
        let length = self.run_length(least);
        let mut end = 0;
        let run = |indices: &[usize]| {
            end += indices.len();
            end - indices.len()..end
        };
        self.indices.chunk_by(|a, b| a / length == b / length).map(run).collect()
    }
}

pub fn read(data: Data, options: &StatsOptions, job: &mut Job) -> Result<Measurement> {
    let source = data.source();
    let files = if let Data::Files(files) = &data { files.clone() } else { Vec::new() };
    let input = read_array(data, &options.array, guess_series, job)?;
    let vectors = Vectors::read(&files, &input, options, job)?;
    check_flags(&input, options, job)?;
    measurement(input, &vectors, options, job).within(source)
}

/// A vector is a series over time.
fn guess_series(shape: &[usize]) -> Option<Layout> {
    let is_vector = shape.iter().filter(|&&length| length > 1).count() == 1;
    Layout::new(&[Axis::Time]).ok().filter(|_| is_vector)
}

fn check_flags(input: &Input, options: &StatsOptions, job: &mut Job) -> Result<()> {
    // Going on from the end to the start only undoes the order of a Fourier transform.
    ensure!(
        input.selection(Axis::Delay)?.is_cyclically_consecutive(),
        "the selection has a gap in delay, so its taps are not evenly spaced; keep one stretch"
    );
    plausible::frequency(Frequency::ToneSpacing, options.tone_spacing_hz, job);
    if let Some(step_ns) = options.delay_step_ns.filter(|&step_ns| step_ns < FINEST_STEP_NS) {
        let message = format!(
            "--delay-step-ns is {step_ns}, which needs a band of over 10 THz, and all figures are \
             for that; for {step_ns} s give {}",
            significant(step_ns * NS_PER_SECOND, 4)
        );
        job.notice(NoticeCode::UnlikelyFrequency, message);
    }
    if !input.array.is_complex() {
        job.notice(
            NoticeCode::RealArray,
            "the array is real, and is taken as gains with their phase; \
             from powers, levels in dB or magnitudes of tones the spreads are wrong",
        );
    }
    for (flag, is_given, axis) in [
        ("--tone-spacing-hz", options.tone_spacing_hz.is_some(), Axis::Freq),
        ("--tone-order", options.tone_order.is_some(), Axis::Freq),
        ("--delay-step-ns", options.delay_step_ns.is_some(), Axis::Delay),
    ] {
        if is_given && input.array.length(axis) == 1 {
            let message = format!("{flag} is not used, since there is no {axis} axis; see --axes");
            job.notice(NoticeCode::UnusedOption, message);
        }
    }
    Ok(())
}

fn measurement(
    input: Input,
    vectors: &Vectors,
    options: &StatsOptions,
    job: &mut Job,
) -> Result<Measurement> {
    let taps = input.array.length(Axis::Delay);
    let record_length = input.array.length(Axis::Time);
    let (domain, tones) = match (input.array.length(Axis::Freq), taps) {
        (1, 1) => (Domain::Flat, None),
        (1, _) => (Domain::Taps, None),
        (_, 1) => (Domain::Tones, Some(positions::tones(&input, vectors, options)?)),
        _ => return Err(usage("responses have a freq axis or a delay axis, not both")),
    };
    let delay_step = match (domain, options.delay_step_ns) {
        (Domain::Taps, Some(step_ns)) => step_ns * NANOSECOND,
        (Domain::Taps, None) => return Err(usage("a delay axis needs --delay-step-ns")),
        _ => 1.0,
    };
    let axis_times = positions::times(&input, vectors, options)?;

    let columns = input.array.length(Axis::Freq);
    let is_wifi_capture = input.is_wifi_capture;
    let seeks_guards = seeks_guards(&input, &options.array);
    let (mut values, shape) = live_pairs(input.array, job)?;
    let pairs = shape.0 * shape.1;
    let band = tones
        .map(|tones| Band::of(&tones, &mut values, columns, pairs, seeks_guards, options, job))
        .transpose()?;
    let bins = band.as_ref().map_or(taps, |band| band.tones.len());
    let all = values.len() / (bins * pairs);
    let indices = keep_usable_responses(&mut values, bins * pairs, job)?;
    let energy = |pair: usize| values[pair..].iter().step_by(pairs).map(Complex64::norm_sqr).sum();
    let pair_energies = (0..pairs).map(energy).collect();
    let batch = MatrixBatch::new(shape, values)?;

    let mut recording = match &band {
        Some(band) => tones::recording(batch, band, job)?,
        None => Recording::of_taps(batch, taps, delay_step)?,
    };

    let mut times = None;
    if let Some(axis_times) = axis_times {
        let time_of = |index: &usize| axis_times[index % record_length];
        // A clock that has been set back begins a new record too.
        let follows = |a: &usize, b: &usize| {
            a / record_length == b / record_length && time_of(a) <= time_of(b)
        };
        let records = indices.chunk_by(follows).map(|record| record.iter().map(time_of).collect());
        recording = recording.with_times(records.collect())?;
        times = Some(indices.iter().map(time_of).collect());
    }
    Ok(Measurement {
        recording,
        domain,
        pair_energies,
        is_whole: indices.len() == all,
        indices,
        times,
        record_length,
        is_wifi_capture,
    })
}

/// The values of the antenna pairs that have any, and the shape of their matrices.
fn live_pairs(array: Array, job: &mut Job) -> Result<(Vec<Complex64>, (usize, usize))> {
    let shape = (array.length(Axis::Rx), array.length(Axis::Tx));
    let pairs = shape.0 * shape.1;
    let mut values = array.into_values();
    let is_signal = |z: &Complex64| z.is_finite() && *z != Complex64::ZERO;
    let is_live =
        Vec::from_iter((0..pairs).map(|pair| values[pair..].iter().step_by(pairs).any(is_signal)));
    let live = is_live.iter().filter(|&&is_live| is_live).count();
    ensure!(live > 0, "the values are all zeros, NaN or infinite");
    if live == pairs {
        return Ok((values, shape));
    }
    let dead = pairs - live;
    let message = format!("left out {dead} of {pairs} antenna pairs, which hold only zeros or NaN");
    job.notice(NoticeCode::DeadAntenna, message);
    let mut verdicts = is_live.iter().cycle();
    values.retain(|_| verdicts.next() == Some(&true));
    // With pairs left out there is no matrix any more, only a column of links.
    Ok((values, (live, 1)))
}

/// Leaves out the responses, of so many `values` each, that are lost. It gives the indices of the rest.
fn keep_usable_responses(
    values: &mut Vec<Complex64>,
    size: usize,
    job: &mut Job,
) -> Result<Vec<usize>> {
    let all = values.len() / size;
    let mut kept = Vec::new();
    let mut zeros = 0;
    for index in 0..all {
        let own = index * size..(index + 1) * size;
        let response = &values[own.clone()];
        if size >= FEWEST_VALUES_OF_A_LOST_RESPONSE
            && response.iter().all(|&z| z == Complex64::ZERO)
        {
            zeros += 1;
        } else if response.iter().all(|z| z.is_finite()) {
            values.copy_within(own, kept.len() * size);
            kept.push(index);
        }
    }
    values.truncate(kept.len() * size);
    ensure!(
        !kept.is_empty(),
        "every response holds NaN or infinite values; keep a clean part with --select"
    );
    if let dropped @ 1.. = all - kept.len() - zeros {
        let message = format!("dropped {dropped} of {all} responses for NaN or infinite values");
        job.notice(NoticeCode::NotFinite, message);
    }
    if zeros > 0 {
        job.notice(
            NoticeCode::Zeros,
            format!("dropped {zeros} of {all} responses that are all zeros"),
        );
    }
    Ok(kept)
}

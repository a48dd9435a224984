//! Evenly spaced, finite responses from a job's data.

use fadekit_core_math::{Complex64, MatrixBatch};
use fadekit_estimation::mimo::{Grid, MeasurementNoise};
use fadekit_estimation::small_scale::Responses;
use fadekit_io::{Array, Axis, Layout};

use super::options::StatsOptions;
use crate::error::{Context, Result, ensure, usage};
use crate::input::{Data, Input, read_array};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::units::NANOSECOND;

/// A stated tone may be off its even place by this share of the spacing, for its rounding in a file.
const SPACING_TOLERANCE: f64 = 0.01;

pub struct Measurement {
    pub responses: Responses,
    pub noise: Option<MeasurementNoise>,
    // The lengths of the data's axes.
    pub tones: usize,
    pub taps: usize,
    pub times: usize,
}

pub fn read(data: Data, options: &StatsOptions, job: &mut Job) -> Result<Measurement> {
    let source = data.source();
    let input = read_array(data, &options.array, guess_series, job)?;
    check_selections(&input, options)?;
    let Input { array, frequencies, .. } = input;
    if !array.is_complex() {
        job.notice(
            NoticeCode::RealArray,
            "the array is real, and is taken as gains with their phase; \
             from powers, levels in dB or magnitudes of tones the spreads are wrong",
        );
    }
    let spacing_hz = match (options.tone_spacing_hz, frequencies) {
        (None, Some(frequencies)) => even_spacing(&frequencies).within(&source)?,
        (given, _) => given,
    };

    let tones = array.length(Axis::Freq);
    let taps = array.length(Axis::Delay);
    let times = array.length(Axis::Time);
    for (flag, value, axis) in [
        ("--tone-spacing-hz", options.tone_spacing_hz, Axis::Freq),
        ("--delay-step-ns", options.delay_step_ns, Axis::Delay),
    ] {
        if value.is_some() && array.length(axis) == 1 {
            let message = format!("{flag} is not used, since there is no {axis} axis; see --axes");
            job.notice(NoticeCode::UnusedOption, message);
        }
    }
    // Without Doppler figures, a bad response need not take its whole record with it.
    let record = if options.time_step_s.is_some() { times } else { 1 };
    let batch = usable_matrices(&array, record, job).within(&source)?;
    check_tones(&batch, tones, taps, job);

    let responses = match (tones, taps, spacing_hz, options.delay_step_ns) {
        (1, 1, ..) => Responses::from_impulse_responses(&batch, record, 1, 1.0),
        (1, _, _, Some(step_ns)) => {
            Responses::from_impulse_responses(&batch, record, taps, step_ns * NANOSECOND)
        }
        (_, 1, Some(spacing_hz), _) => {
            Responses::from_frequency_responses(&batch, record, tones, spacing_hz)
        }
        (1, ..) => return Err(usage("a delay axis needs --delay-step-ns")),
        (_, 1, ..) => return Err(usage("a freq axis needs --tone-spacing-hz")),
        _ => return Err(usage("responses have a freq axis or a delay axis, not both")),
    };
    let responses = responses.within(&source)?;
    // If responses were dropped, the rest no longer follow each other in time.
    let is_whole =
        batch.count() * array.length(Axis::Rx) * array.length(Axis::Tx) == array.values().len();
    let grid = Grid::new(if is_whole { times } else { record }, tones * taps)?;
    let noise = MeasurementNoise::estimate(&batch, &grid)?;
    Ok(Measurement { responses, noise, tones, taps, times })
}

/// A vector is a series over time.
fn guess_series(shape: &[usize]) -> Option<Layout> {
    let is_vector = shape.iter().filter(|&&length| length > 1).count() == 1;
    Layout::new(&[Axis::Time]).ok().filter(|_| is_vector)
}

fn check_selections(input: &Input, options: &StatsOptions) -> Result<()> {
    let time = options.time_step_s.map(|_| Axis::Time);
    for axis in [Axis::Freq, Axis::Delay].into_iter().chain(time) {
        // Going on from the end to the start only undoes the order of a Fourier transform.
        ensure!(
            input.selection(axis)?.is_cyclically_consecutive(),
            "the selection has a gap in {axis}, so its values are not evenly spaced; \
             keep one stretch"
        );
    }
    Ok(())
}

/// `None` for a single tone.
fn even_spacing(frequencies: &[f64]) -> Result<Option<f64>> {
    let [first, .., last] = frequencies else { return Ok(None) };
    let spacing = (last - first) / (frequencies.len() - 1) as f64;
    let is_in_place =
        |(k, f): (usize, &f64)| ((f - first) / spacing - k as f64).abs() < SPACING_TOLERANCE;
    ensure!(
        spacing > 0.0 && frequencies.iter().enumerate().all(is_in_place),
        "the frequencies are not evenly spaced; keep a stretch that is with --select"
    );
    Ok(Some(spacing))
}

/// Leaves out the antenna pairs that have nothing, and then each `record` of so many responses
/// that holds a value that is not finite.
fn usable_matrices(array: &Array, record: usize, job: &mut Job) -> Result<MatrixBatch> {
    let bins = array.length(Axis::Freq) * array.length(Axis::Delay);
    let pairs = array.length(Axis::Rx) * array.length(Axis::Tx);
    let live = live_pairs(array, pairs, job)?;

    let mut values = Vec::new();
    for record in array.values().chunks_exact(record * bins * pairs) {
        let matrices = record.chunks_exact(pairs);
        let kept = matrices.flat_map(|matrix| live.iter().map(|&pair| matrix[pair]));
        if kept.clone().all(|z| z.is_finite()) {
            values.extend(kept);
        }
    }
    ensure!(
        !values.is_empty(),
        "every record holds NaN or infinite values; \
         keep a clean, evenly spaced stretch with --select"
    );
    let all = array.values().len() / pairs / bins * live.len();
    if let dropped @ 1.. = all - values.len() / bins {
        let message = format!("dropped {dropped} of {all} responses for NaN or infinite values");
        job.notice(NoticeCode::NotFinite, message);
    }
    // With pairs left out there is no matrix any more, only a column of links.
    let columns = if live.len() == pairs { array.length(Axis::Tx) } else { 1 };
    Ok(MatrixBatch::new((live.len() / columns, columns), values)?)
}

fn live_pairs(array: &Array, pairs: usize, job: &mut Job) -> Result<Vec<usize>> {
    let is_signal = |z: &Complex64| z.is_finite() && *z != Complex64::ZERO;
    let is_live = |&pair: &usize| array.values()[pair..].iter().step_by(pairs).any(is_signal);
    let live = Vec::from_iter((0..pairs).filter(is_live));
    ensure!(!live.is_empty(), "the values are all zeros, NaN or infinite");
    if let dead @ 1.. = pairs - live.len() {
        let message =
            format!("left out {dead} of {pairs} antenna pairs, which hold only zeros or NaN");
        job.notice(NoticeCode::DeadAntenna, message);
    }
    Ok(live)
}

fn check_tones(batch: &MatrixBatch, tones: usize, taps: usize, job: &mut Job) {
    let is_empty =
        |&tone: &usize| batch.iter().skip(tone).step_by(tones * taps).all(|h| h.norm_max() == 0.0);
    if tones > 1
        && let Some(tone) = (0..tones).find(is_empty)
    {
        let message = format!(
            "tone {tone} holds only zeros, which distorts every figure; \
             keep a stretch without such tones with --select"
        );
        job.notice(NoticeCode::EmptyTones, message);
    }
}

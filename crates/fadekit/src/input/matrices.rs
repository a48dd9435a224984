//! Reads a job's data as an ensemble of channel matrices.

use fadekit_core_math::MatrixBatch;
use fadekit_estimation::mimo::{Grid, Levels};
use fadekit_io::{Array, Axis, Layout};

use super::arrays::read_array;
use super::data::Data;
use super::options::ArrayOptions;
use super::tones::are_tones_unused;
use crate::error::{Context, Result};
use crate::job::Job;
use crate::notice::NoticeCode;

pub struct Matrices {
    /// At unit mean power an entry.
    pub batch: MatrixBatch,
    pub grid: Grid,
    /// The matrices that were left out: those with NaN or an infinity, and those of unused tones.
    pub dropped: usize,
    /// Of the tones of each packet, if the data are a Wi-Fi capture.
    pub packet_frequencies: Option<Vec<f64>>,
}

/// The rx × tx matrices over all other axes.
pub fn read_matrices(data: Data, options: &ArrayOptions, job: &mut Job) -> Result<Matrices> {
    let source = data.source();
    let mut matrices = match data {
        Data::Matrices(batch) if !options.any_given() => {
            Matrices { batch, grid: Grid::default(), dropped: 0, packet_frequencies: None }
        }
        _ => gather(data, options, job)?,
    };
    matrices.batch.normalise().within(source)?;
    check_levels(Levels::of(&matrices.batch), job);
    Ok(matrices)
}

fn gather(data: Data, options: &ArrayOptions, job: &mut Job) -> Result<Matrices> {
    let input = read_array(data, options, Layout::guess_matrices, job)?;
    let is_unused = are_tones_unused(&input, options, job)?;
    let packet_frequencies = input.frequencies.filter(|_| input.is_wifi_capture);
    let array = input.array;
    if array.length(Axis::Delay) > 1 {
        job.notice(
            NoticeCode::TapsAsRealisations,
            "each tap of the delay axis counts as a realisation; \
             transform to frequency for the mutual information of the link",
        );
    }
    if !array.is_complex() && array.values().iter().any(|z| z.re != 0.0) {
        job.notice(
            NoticeCode::RealArray,
            "the array is real, but channel matrices are complex; for parts that are kept apart \
             there are --imag-var, --imag-file and the axis 'part'",
        );
    }
    Ok(Matrices { packet_frequencies, ..in_use(array, &is_unused, job)? })
}

/// The finite matrices of an `array`, less those of each tone that `is_unused`.
fn in_use(array: Array, is_unused: &[bool], job: &mut Job) -> Result<Matrices> {
    let pairs = array.length(Axis::Rx) * array.length(Axis::Tx);
    let mut missing = Vec::new();
    let mut are_kept = Vec::new();
    let mut blemished = 0;
    for (index, matrix) in array.values().chunks_exact(pairs).enumerate() {
        let is_finite = matrix.iter().all(|z| z.is_finite());
        let is_used = !is_unused[index % is_unused.len()];
        if is_finite {
            are_kept.push(is_used);
        }
        if !(is_finite && is_used) {
            missing.push(index);
        }
        blemished += usize::from(is_used && !is_finite);
    }
    let dropped = missing.len();
    // Taps stand in the place of tones, since noise shows among them in the same way.
    let bins = array.length(Axis::Freq) * array.length(Axis::Delay);
    let grid = Grid::new(array.length(Axis::Time), bins)?.with_missing(missing);

    let (mut batch, _) = array.into_matrices()?;
    if are_kept.contains(&false) {
        let matrices = batch.entries().chunks_exact(pairs).zip(are_kept);
        let kept = matrices.filter(|&(_, is_kept)| is_kept).flat_map(|(matrix, _)| matrix);
        batch = MatrixBatch::new(batch.shape(), kept.copied().collect())?;
    }
    if blemished > 0 {
        let all = blemished + batch.count();
        let message =
            format!("dropped {blemished} of {all} matrices that hold NaN or infinite values");
        job.notice(NoticeCode::NotFinite, message);
    }
    Ok(Matrices { batch, grid, dropped, packet_frequencies: None })
}

fn check_levels(levels: Levels, job: &mut Job) {
    if let zeros @ 1.. = levels.zero_matrices {
        let message = format!(
            "{zeros} matrices are all zeros and count as outages; \
             if they are guard tones, name the freq axis in --axes, or leave them out with --select"
        );
        job.notice(NoticeCode::Zeros, message);
    }
    if let Some(shortfall_db) = levels.typical_shortfall_db {
        let message = format!(
            "the typical matrix is {shortfall_db:.1} dB below the mean power, to which the SNR \
             refers; look for outliers, steps of gain or path loss"
        );
        job.notice(NoticeCode::UnevenLevels, message);
    }
    if let Some((rx, tx)) = levels.silent_pair {
        let message = format!(
            "rx {rx} has only zeros from tx {tx}; if an antenna is dead, leave it out with --select"
        );
        job.notice(NoticeCode::DeadAntenna, message);
    }
}

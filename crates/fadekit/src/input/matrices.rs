//! Reads a job's data as an ensemble of channel matrices.

use fadekit_core_math::MatrixBatch;
use fadekit_estimation::mimo::{Grid, Levels};
use fadekit_io::{Array, Axis, Layout};

use super::arrays::read_array;
use super::data::Data;
use super::options::ArrayOptions;
use crate::error::{Context, Result};
use crate::job::Job;
use crate::notice::NoticeCode;

pub struct Matrices {
    /// At unit mean power an entry.
    pub batch: MatrixBatch,
    pub grid: Grid,
    /// The matrices that were left out for holding NaN or an infinity.
    pub dropped: usize,
}

/// The rx × tx matrices over all other axes.
pub fn read_matrices(data: Data, options: &ArrayOptions, job: &mut Job) -> Result<Matrices> {
    let source = data.source();
    let mut matrices = match data {
        Data::Matrices(batch) if !options.any_given() => {
            Matrices { batch, grid: Grid::default(), dropped: 0 }
        }
        _ => gather(data, options, job)?,
    };
    matrices.batch.normalise().within(source)?;
    check_levels(Levels::of(&matrices.batch), job);
    Ok(matrices)
}

/// Taps stand in the place of tones, since noise shows among them in the same way.
fn grid_of(array: &Array) -> Result<Grid> {
    let bins = array.length(Axis::Freq) * array.length(Axis::Delay);
    let matrices = array.values().chunks_exact(array.length(Axis::Rx) * array.length(Axis::Tx));
    let blemished =
        matrices.enumerate().filter(|(_, matrix)| matrix.iter().any(|z| !z.is_finite()));
    let missing = blemished.map(|(index, _)| index).collect();
    Ok(Grid::new(array.length(Axis::Time), bins)?.with_missing(missing))
}

fn gather(data: Data, options: &ArrayOptions, job: &mut Job) -> Result<Matrices> {
    let array = read_array(data, options, Layout::guess_matrices, job)?.array;
    if array.length(Axis::Delay) > 1 {
        job.notice(
            NoticeCode::TapsAsRealisations,
            "each tap of the delay axis counts as a realisation; \
             transform to frequency for the mutual information of the link",
        );
    }
    if !array.is_complex() {
        job.notice(
            NoticeCode::RealArray,
            "the array is real, but channel matrices are complex; for parts that are kept apart \
             there are --imag-var, --imag-file and the axis 'part'",
        );
    }
    let grid = grid_of(&array)?;
    let (batch, dropped) = array.into_matrices()?;
    if dropped > 0 {
        let all = dropped + batch.count();
        let message =
            format!("dropped {dropped} of {all} matrices that hold NaN or infinite values");
        job.notice(NoticeCode::NotFinite, message);
    }
    Ok(Matrices { batch, grid, dropped })
}

fn check_levels(levels: Levels, job: &mut Job) {
    if let zeros @ 1.. = levels.zero_matrices {
        let message = format!(
            "{zeros} matrices are all zeros and count as outages; \
             if they are guard tones, leave them out with --select"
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

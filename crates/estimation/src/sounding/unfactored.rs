//! Inner products of paths that are not one spatial column times one spectral one.
//!
//! That is so if each row has its own delay, or if the whitening differs from row to row. Their
//! signals are then written out, for a few rows at a time, so that they stay in cache.

use std::ops::Range;

use fadekit_core_math::{Complex64, Mat, MatRef};

use super::least_squares::Problem;
use super::parameters::Parameters;
use super::subspace::{add_lower_gram, mirrored};
use super::whitening::series_of;

/// The entries of one signal that are written out at a time, unless the whitening needs more.
const BLOCK: usize = 2048;

/// A path's signal, or a derivative of it: (level + slope · f) times the path's tones, in each row.
#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    /// An index among the paths. The columns of one follow each other.
    pub path: usize,
    pub levels: &'a [Complex64],
    pub slopes: Option<&'a [Complex64]>,
}

/// Of some columns: with each other, and with the data.
pub(super) struct Products {
    pub gram: Mat<Complex64>,
    pub correlations: Vec<Complex64>,
}

/// The rows in one block.
pub(super) fn block_rows(problem: Problem<'_>) -> usize {
    let mixed = problem.whitening.map_or(1, |whitening| whitening.mixed_rows());
    (BLOCK / problem.tones.count()).max(1).next_multiple_of(mixed)
}

fn blocks(problem: Problem<'_>) -> impl Iterator<Item = Range<usize>> {
    let rows = problem.data.nrows();
    let step = block_rows(problem);
    (0..rows).step_by(step).map(move |first| first..rows.min(first + step))
}

/// Writes the tones of rows with these `delays` into `series`, one row after another.
fn fill(problem: Problem<'_>, delays: &[f64], series: &mut [Complex64]) {
    let count = problem.tones.count();
    for (row, &delay) in delays.iter().enumerate() {
        if row > 0 && delay == delays[row - 1] {
            series.copy_within((row - 1) * count..row * count, row * count);
        } else {
            problem.tones.fill(delay, &mut series[row * count..][..count]);
        }
    }
}

fn whitened(problem: Problem<'_>, series: Vec<Complex64>) -> Vec<Complex64> {
    match problem.whitening {
        Some(whitening) => whitening.whiten_series(&series),
        None => series,
    }
}

/// Of the `columns` of these `paths`.
pub(super) fn products(
    problem: Problem<'_>,
    paths: &[Parameters],
    columns: &[Column<'_>],
) -> Products {
    let frequencies = &problem.tones.frequencies;
    let delays = Vec::from_iter(paths.iter().map(|path| problem.signal.row_delays(path)));
    let count = columns.len();
    // The data are one more column.
    let mut lower = Mat::<Complex64>::zeros(count + 1, count + 1);
    let mut tones = Vec::new();
    let mut series = Vec::new();
    for rows in blocks(problem) {
        series.clear();
        tones.resize(rows.len() * frequencies.len(), Complex64::ZERO);
        for of_path in columns.chunk_by(|a, b| a.path == b.path) {
            fill(problem, &delays[of_path[0].path][rows.clone()], &mut tones);
            for column in of_path {
                for (row, tones) in rows.clone().zip(tones.chunks(frequencies.len())) {
                    let level = column.levels[row];
                    match column.slopes.map(|slopes| slopes[row]) {
                        None => series.extend(tones.iter().map(|z| z * level)),
                        Some(slope) => series.extend(
                            tones.iter().zip(frequencies).map(|(z, f)| z * (level + slope * f)),
                        ),
                    }
                }
            }
        }
        series = whitened(problem, series);
        series.extend(series_of(problem.data.subrows(rows.start, rows.len())));
        let block = MatRef::from_column_major_slice(&series, series.len() / (count + 1), count + 1);
        add_lower_gram(&mut lower, block);
    }
    let all = mirrored(lower);
    Products {
        gram: all.submatrix(0, 0, count, count).to_owned(),
        correlations: all.col_as_slice(count)[..count].to_vec(),
    }
}

/// Adds the signals of `paths` with these spatial `columns`, times a `factor`, to the `target`.
pub(super) fn add(
    problem: Problem<'_>,
    paths: &[Parameters],
    columns: &Mat<Complex64>,
    factor: f64,
    target: &mut Mat<Complex64>,
) {
    let count = problem.tones.count();
    let delays = Vec::from_iter(paths.iter().map(|path| problem.signal.row_delays(path)));
    for rows in blocks(problem) {
        let mut tones = vec![Complex64::ZERO; rows.len() * count];
        let mut sum = tones.clone();
        for (path, delays) in delays.iter().enumerate() {
            fill(problem, &delays[rows.clone()], &mut tones);
            for ((row, tones), sum) in
                rows.clone().zip(tones.chunks(count)).zip(sum.chunks_mut(count))
            {
                let level = factor * columns[(row, path)];
                sum.iter_mut().zip(tones).for_each(|(sum, z)| *sum += z * level);
            }
        }
        let sum = whitened(problem, sum);
        let mut block = target.subrows_mut(rows.start, rows.len());
        block += MatRef::from_row_major_slice(&sum, rows.len(), sum.len() / rows.len());
    }
}
